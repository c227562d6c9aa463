// A short loop is followed through every iteration, which bounds a sum of halving steps.
//~ input 0 => ok
//~ input 1 => bounds
#include <stdio.h>

int main(void) {
    int table[16] = {0}, extra;
    if (scanf("%d", &extra) != 1 || extra < 0 || extra > 1) return 1;
    int at = 0;
    for (int i = 0, step = 8; i < 4; i++, step >>= 1) at += step;
    printf("%d\n", table[at]); //~ proved bounds
    printf("%d\n", table[at + extra]); //~ kept bounds
    return 0;
}
