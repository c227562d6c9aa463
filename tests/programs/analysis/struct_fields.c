// Each field of a struct has facts of its own.
//~ input 3 => ok
//~ input 8 => bounds
#include <stdio.h>

struct ring {
    int cells[8];
    int head, count;
};

static void put(struct ring *ring, int value) {
    ring->cells[ring->head] = value; //~ proved bounds
    ring->head = ring->head == 7 ? 0 : ring->head + 1;
    if (ring->count < 8) ring->count++; //~ proved overflow
}

int main(void) {
    struct ring ring = {{0}, 0, 0};
    int n;
    if (scanf("%d", &n) != 1) return 1;
    for (int i = 0; i < n; i++) put(&ring, i);
    printf("%d\n", ring.cells[ring.count]); //~ kept bounds
    return 0;
}
