// Rows and columns of a flat matrix, and rows whose starts are stored, with sizes that may be wrong.
//~ input 4 5 20 => ok
//~ input 0 5 0 => ok
//~ input 4 5 19 => bounds
//~ input 4 2 8 => bounds
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int height, width, cells;
    if (scanf("%d %d %d", &height, &width, &cells) != 3) return 1;
    if (height < 0 || height > 100 || width < 0 || cells < 0 || cells > 10000) return 1;
    unsigned *flat = calloc(cells, sizeof(unsigned));
    int *starts = calloc(height, sizeof(int));
    for (int y = 0; y < height; y++) starts[y] = 3 * y;
    for (int x = 0; x < width; x++)
        for (int y = 0; y < height; y++)
            flat[y * width + x] = x + y; //~ kept bounds
    unsigned sum = 0;
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            sum += flat[starts[y] + x]; //~ kept bounds
    printf("%u\n", sum);
    return 0;
}
