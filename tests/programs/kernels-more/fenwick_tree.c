// Prefix sums in a Fenwick tree: steps of the lowest set bit.
//~ input 100 50 => ok
//~ bench 100000 5000000
#include <stdio.h>
#include <stdlib.h>

static unsigned state = 1;
static unsigned next(void) { return (state = state * 1664525u + 1013904223u) >> 8; }

static void add(unsigned *tree, int n, int position, unsigned amount) {
    for (int i = position + 1; i <= n; i += i & -i) tree[i] += amount;
}

static unsigned sum_before(const unsigned *tree, int end) {
    unsigned sum = 0;
    for (int i = end; i > 0; i &= i - 1) sum += tree[i];
    return sum;
}

int main(void) {
    int n, rounds;
    if (scanf("%d %d", &n, &rounds) != 2 || n < 1 || n > 100000000) return 1;
    unsigned *tree = calloc(n + 1, sizeof(unsigned)), total = 0;
    for (int round = 0; round < rounds; round++) {
        add(tree, n, next() % n, round);
        total ^= sum_before(tree, next() % (n + 1));
    }
    printf("%u\n", total);
    return 0;
}
