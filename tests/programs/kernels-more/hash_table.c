// Open addressing: a mask that is one below a length known only at run time.
//~ input 6 100 => ok
//~ bench 20 30000000
#include <stdio.h>
#include <stdlib.h>

static unsigned state = 1;
static unsigned next(void) { return (state = state * 1664525u + 1013904223u) >> 8; }

// The slot that holds the key or is free for it, or -1 if the table is full.
static int probe(const unsigned *keys, unsigned capacity, unsigned key) {
    unsigned slot = (key * 2654435761u >> 4) & (capacity - 1);
    for (unsigned tries = 0; tries < capacity; tries++) {
        if (keys[slot] == key || keys[slot] == 0) return slot;
        slot = (slot + 1) & (capacity - 1);
    }
    return -1;
}

int main(void) {
    int bits, inserts;
    if (scanf("%d %d", &bits, &inserts) != 2 || bits < 1 || bits > 24) return 1;
    unsigned capacity = 1u << bits;
    unsigned *keys = calloc(capacity, sizeof(unsigned)), *counts = calloc(capacity, sizeof(unsigned));
    for (int i = 0; i < inserts; i++) {
        unsigned key = 1 + next() % (capacity / 2);
        int slot = probe(keys, capacity, key);
        if (slot < 0) return 2;
        keys[slot] = key;
        counts[slot]++;
    }
    unsigned most = 0;
    for (unsigned slot = 0; slot < capacity; slot++)
        if (counts[slot] > most) most = counts[slot];
    printf("%u\n", most);
    return 0;
}
