// Conway's Life on a torus: neighbours that wrap around a flat grid.
//~ input 8 12 5 => ok
//~ bench 500 600 200
#include <stdio.h>
#include <stdlib.h>

static unsigned state = 1;
static unsigned next(void) { return (state = state * 1664525u + 1013904223u) >> 8; }

static void step(const unsigned char *from, unsigned char *to, int height, int width) {
    for (int y = 0; y < height; y++) {
        int up = (y + height - 1) % height, down = (y + 1) % height;
        for (int x = 0; x < width; x++) {
            int left = x == 0 ? width - 1 : x - 1, right = x + 1 == width ? 0 : x + 1;
            int around = from[up * width + left] + from[up * width + x] + from[up * width + right]
                + from[y * width + left] + from[y * width + right]
                + from[down * width + left] + from[down * width + x] + from[down * width + right];
            to[y * width + x] = around == 3 || (around == 2 && from[y * width + x]);
        }
    }
}

int main(void) {
    int height, width, generations;
    if (scanf("%d %d %d", &height, &width, &generations) != 3) return 1;
    if (height < 1 || height > 10000 || width < 1 || width > 10000) return 1;
    unsigned char *even = malloc(height * width), *odd = malloc(height * width);
    for (int i = 0; i < height * width; i++) even[i] = next() % 3 == 0;
    for (int generation = 0; generation < generations / 2; generation++) {
        step(even, odd, height, width);
        step(odd, even, height, width);
    }
    int alive = 0;
    for (int i = 0; i < height * width; i++)
        if (even[i]) alive++;
    printf("%d\n", alive);
    return 0;
}
