// A quotient and a remainder split a flat index into its row and column.
//~ input 3 4 11 => ok
//~ input 3 4 12 => bounds
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int height, width, at;
    if (scanf("%d %d %d", &height, &width, &at) != 3) return 1;
    if (height < 1 || height > 1000 || width < 1 || width > 1000) return 1;
    int *rows = calloc(height, sizeof(int)), *columns = calloc(width, sizeof(int));
    for (int cell = 0; cell < height * width; cell++) {
        rows[cell / width] = cell; //~ proved bounds,division
        columns[cell % width] = cell; //~ proved bounds,division
    }
    if (at >= 0 && at <= height * width) printf("%d\n", rows[at / width]); //~ kept bounds
    return 0;
}
