// Unrolling stops before nested loops multiply it, and what is left of them is solved as usual.
//~ options --domain interval --unroll 10000
#include <stdio.h>

int main(void) {
    int table[16] = {0};
    while (getchar() == '(') {
        for (unsigned j = 0; getchar() == '.'; j++) table[j & 15] = 1;
    }
    for (int i = 0; i < 16; i++) printf("%d\n", table[i]); //~ proved bounds
    for (int i = 0; i <= 16; i++) printf("%d\n", table[i]); //~ kept bounds
    return 0;
}
