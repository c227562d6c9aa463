// Running out of stack or memory is a clean error, and a size that would wrap does not.
//~ input 0 1000 => ok
//~ input 0 -1 => stack
//~ input 1 -1 => memory
//~ input 1 4611686018427387905 => memory
//~ input 2 4294967296 => memory
//~ input 3 4294967296 => memory
//~ input 3 0 => ok
#include <stdio.h>
#include <stdlib.h>

static unsigned descend(unsigned long depth) { return depth ? descend(depth - 1) / 2 + printf("%s", "") : 0; }

int main(void) {
    int which;
    long n;
    if (scanf("%d %ld", &which, &n) != 2) return 1;
    switch (which) {
    case 0: return descend(n);
    case 1: { int *cells = malloc(n * sizeof *cells); return cells[0] = 0; }
    case 2: return calloc(n, n) == NULL;
    default: { char square[n][n]; return sizeof square != 0; }
    }
}
