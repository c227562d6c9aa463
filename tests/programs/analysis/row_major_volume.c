// A flat index into three dimensions, nested or multiplied out.
//~ input 2 3 4 0 => ok
//~ input 2 3 4 1 => bounds
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int d, h, w, skew;
    if (scanf("%d %d %d %d", &d, &h, &w, &skew) != 4 || skew < 0 || skew > 1) return 1;
    if (d < 1 || d > 200 || h < 1 || h > 200 || w < 1 || w > 200) return 1;
    int *cells = calloc(d * h * w, sizeof(int));
    for (int z = 0; z < d; z++)
        for (int y = 0; y < h; y++)
            for (int x = 0; x < w; x++) {
                cells[(z * h + y) * w + x] = x; //~ proved bounds,overflow
                cells[z * h * w + y * w + x] = y; //~ proved bounds,overflow
                cells[(z * h + y + skew) * w + x] = z; //~ kept bounds
            }
    printf("%d\n", cells[0]);
    return 0;
}
