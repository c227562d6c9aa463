// A subscript is held to its own dimension, and a pointer to its own object.
//~ input 0 2 => ok
//~ input 0 3 => bounds
//~ input 1 5 => ok
//~ input 1 6 => bounds
//~ input 2 -1 => bounds
//~ input 2 0 => ok
//~ input 3 0 => bounds
//~ input 4 1 => ok
//~ input 4 2 => bounds
//~ input 5 0 => bounds
//~ input 6 4294967296 => bounds
#include <stdio.h>

int main(void) {
    int which, grid[2][3] = {{0}}, *flat = grid[0], (*rows)[3] = grid, *null = NULL, none[0];
    long i;
    if (scanf("%d %ld", &which, &i) != 2) return 1;
    switch (which) {
    case 0: return grid[0][i]; //~ kept bounds
    case 1: return flat[i]; //~ kept bounds
    case 2: { int sized[i]; return sizeof sized; } //~ kept bounds
    case 3: return none[i]; //~ kept bounds
    case 4: return rows[i][2]; //~ kept bounds
    case 5: return *null; //~ kept bounds
    default: return flat[i]; //~ kept bounds
    }
}
