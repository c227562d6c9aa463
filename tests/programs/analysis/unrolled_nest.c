// Unrolling stops before nested loops multiply it, and what is left of them is solved as usual.
//~ options --domain interval --unroll 10000
#include <stdio.h>

int main(void) {
    int table[16] = {0}, n;
    if (scanf("%d", &n) != 1 || n > 1000000) return 1;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) table[j & 15] = 1;
    }
    for (int i = 0; i < 16; i++) printf("%d\n", table[i]); //~ proved bounds
    for (int i = 0; i <= 16; i++) printf("%d\n", table[i]); //~ kept bounds
    return 0;
}
