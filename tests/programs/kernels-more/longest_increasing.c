// The longest increasing subsequence: a binary search over a prefix that grows.
//~ input 100 => ok
//~ bench 5000000
#include <stdio.h>
#include <stdlib.h>

static unsigned state = 1;
static unsigned next(void) { return (state = state * 1664525u + 1013904223u) >> 8; }

static size_t lower_bound(const int *sorted, size_t count, int key) {
    size_t first = 0;
    while (count > 0) {
        size_t half = count / 2;
        if (sorted[first + half] < key) {
            first += half + 1;
            count -= half + 1;
        } else {
            count = half;
        }
    }
    return first;
}

int main(void) {
    int n;
    if (scanf("%d", &n) != 1 || n < 1 || n > 100000000) return 1;
    int *tails = malloc(n * sizeof(int));
    size_t length = 0;
    for (int i = 0; i < n; i++) {
        int value = next();
        size_t place = lower_bound(tails, length, value);
        tails[place] = value;
        if (place == length) length++;
    }
    printf("%d %d\n", (int)length, tails[0]);
    return 0;
}
