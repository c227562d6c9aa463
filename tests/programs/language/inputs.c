// Inputs, assumptions, `print`, and the parameters of `main`.
//~ input 5 200 3 4 => ok
//~ output 5 200 3 4 1.5 done
//~ input 5 256 3 4 => input error
//~ input 5 200 7 4 => input error
//~ input -5 200 3 4 => input error
//~ input 5 200 3 => input error
//~ input 5 200 3 0 => assert
//@ requires size > 0;
int main(int size) {
    unsigned char byte = __VERIFIER_nondet_uchar();
    int die = rand(1, 6), any = Nondet_value();
    assert(any != 0 && "zero"); //~ kept assert
    assert(size > 0 && !(die < 1 || die > 6)); //~ proved assert
    assert(byte < 256 || any == 7); //~ proved assert
    print(size, byte, die, any, 1.5, "done");
    return 0;
}
