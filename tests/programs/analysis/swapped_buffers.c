// Buffers that change places have only the length that they share.
//~ input 4 2 => ok
//~ input 4 3 => bounds
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int n, rounds;
    if (scanf("%d %d", &n, &rounds) != 2 || n < 1 || n > 1000) return 1;
    unsigned *from = calloc(n + 1, sizeof(unsigned)), *to = calloc(n, sizeof(unsigned));
    for (int round = 0; round < rounds; round++) {
        for (int i = 0; i < n; i++) to[i] = from[n - 1 - i] + i; //~ proved bounds
        unsigned *written = to;
        to = from;
        from = written;
    }
    printf("%u\n", from[n]); //~ kept bounds
    return 0;
}
