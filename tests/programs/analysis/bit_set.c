// A shift picks the word of a bit set, and a mask the bit.
//~ input 64 63 => ok
//~ input 65 64 => bounds
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int n, bit;
    if (scanf("%d %d", &n, &bit) != 2 || bit < 0 || bit >= n || n > 100000) return 1;
    unsigned *enough = calloc((n + 31) >> 5, 4), *short_of_one = calloc(n >> 5, 4);
    enough[bit >> 5] |= 1u << (bit & 31); //~ proved bounds,shift
    printf("%u\n", short_of_one[bit >> 5]); //~ kept bounds
    return 0;
}
