// What is not initialised is zero at run time and arbitrary to the analysis, as is a volatile read.
//~ input => ok
//~ output 0 0 0 0 0 0
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

int global;

int main(void) {
    int *block = malloc(sizeof *block), *cleared = calloc(1, sizeof *cleared);
    volatile int port = 0;
    assert(global == 0 && *cleared == 0); //~ proved assert
    assert(*block == 0); //~ kept assert
    assert(port == 0); //~ kept assert
    for (int turn = 0; turn < 3; turn++) {
        int scalar, cells[2];
        assert(scalar == 0); //~ kept assert
        assert(cells[1] == 0); //~ kept assert
        printf("%d %d%c", scalar++, cells[1]++, turn < 2 ? ' ' : '\n');
        if (turn == 1) goto next;
    next:;
    }
    return 0;
}
