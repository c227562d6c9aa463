// A jump into the scope of a variable-length array would find no array there.
int main(int n) {
    goto inside; //~ error jumps into the scope of a variable-length array
    goto within; //~ error statement expression
    goto nowhere; //~ error no label `nowhere`
    n = 1 + ({ within: n; 2; });
    switch (n) {
    case 1:
    case 2 - 1: //~ error already has a case for 1
        n++;
        int first[n];
    default: //~ error jumps into the scope
        continue; //~ error outside any loop
    }
    int second[n];
inside:
    return second[0];
}
