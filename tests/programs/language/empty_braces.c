// `= {}` makes any object zero, and the analysis knows it.
//~ input 3 => ok
//~ output 0 0 0 0 1 1
//~ output 0 7 0
//~ output 0 7 0
#include <stdio.h>

struct point { int x, y[2]; };
static int table[4] = {}, *nowhere = {};

int main(void) {
    int n = input(), zero = {}, *none = {};
    double real = {};
    struct point origin = {}, line[2] = {{}, {7, {}}};
    printf("%d %d %g %d %d %d\n", table[3], origin.y[1], real, (struct point){}.x, !none, !nowhere);
    for (int round = 0; round < 2; round++) {
        int counts[n] = {};
        printf("%d %d %d\n", counts[n - 1]++, line[1].x, line[1].y[1]);
    }
    return table[zero]; //~ proved bounds
}
