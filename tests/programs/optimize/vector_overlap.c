// Vectorised loops whose accesses overlap at every small distance.
//~ input 40 => ok
#include <stdio.h>

static unsigned cells[128];

static void rising(int n, unsigned *to, const unsigned *from) {
    for (int i = 0; i < n; i++) to[i] = from[i] * 3 + 1;
}

static void falling(int n, unsigned *to, const unsigned *from) {
    for (int i = n - 1; i >= 0; i--)
        if (from[i] + 5 > to[i]) to[i] = from[i] + 5;
}

static void pivoting(int n, unsigned *to, const unsigned *from) {
    for (int i = 0; i < n; i++) to[i] += from[0];
}

static void show(void) {
    unsigned hash = 0;
    for (int i = 0; i < 128; i++) hash = hash * 31 + cells[i], cells[i] = hash >> 20;
    printf("%u\n", hash);
}

int main(void) {
    int n;
    if (scanf("%d", &n) != 1 || n < 1 || n > 60) return 1;
    for (int gap = -18; gap <= 18; gap++) {
        rising(n, cells + 20, cells + 20 + gap), show();
        falling(n, cells + 20, cells + 20 + gap), show();
        pivoting(n, cells + 20, cells + 20 + gap), show();
    }
    return 0;
}
