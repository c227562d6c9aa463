// `isdigit(c)`, as `gcc -E` leaves it with glibc.
extern const unsigned short int **__ctype_b_loc(void) __attribute__((__const__));

int main(int c) {
    return (*__ctype_b_loc())[(int)(c)] & (unsigned short int)2048; //~ error -D__NO_CTYPE
}
