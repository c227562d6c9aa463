// A flat index needs the stride of its own row.
//~ input 3 3 => ok
//~ input 3 2 => bounds
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int height, width;
    if (scanf("%d %d", &height, &width) != 2) return 1;
    if (height < 1 || height > 1000 || width < 1 || width > 1000) return 1;
    int *cells = calloc(height * width, sizeof(int));
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++) {
            cells[y * width + x] = x; //~ proved bounds,overflow
            cells[x * height + y] = y; //~ proved bounds,overflow
            cells[y * height + x] = 0; //~ kept bounds
        }
    printf("%d\n", cells[0]);
    return 0;
}
