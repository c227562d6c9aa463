// A difference that wraps as unsigned is exact again as an int, but not as a long.
//~ input 7 7 => ok
//~ input 3 7 => bounds
#include <stdio.h>

int main(void) {
    unsigned a, b;
    int table[31] = {0};
    if (scanf("%u %u", &a, &b) != 2 || a > 15 || b > 15) return 1;
    int narrow = a - b;
    long wide = a - b;
    printf("%d\n", table[narrow + 15]); //~ proved bounds
    printf("%d\n", table[wide + 15]); //~ kept bounds
    return 0;
}
