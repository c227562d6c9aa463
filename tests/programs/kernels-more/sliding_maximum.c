// The maximum of a sliding window: a queue of indices with a cursor at each end.
//~ input 100 7 => ok
//~ bench 20000000 1000
#include <stdio.h>
#include <stdlib.h>

static unsigned state = 1;
static unsigned next(void) { return (state = state * 1664525u + 1013904223u) >> 8; }

static long sum_of_maxima(const int *a, int n, int window, int *queue) {
    int head = 0, tail = 0;
    long sum = 0;
    for (int i = 0; i < n; i++) {
        if (head < tail && queue[head] <= i - window) head++;
        while (head < tail && a[queue[tail - 1]] <= a[i]) tail--;
        queue[tail++] = i;
        if (i + 1 >= window) sum += a[queue[head]];
    }
    return sum;
}

int main(void) {
    int n, window;
    if (scanf("%d %d", &n, &window) != 2 || n < 1 || n > 100000000 || window < 1) return 1;
    int *a = malloc(n * sizeof(int)), *queue = calloc(n, sizeof(int));
    for (int i = 0; i < n; i++) a[i] = next();
    printf("%ld\n", sum_of_maxima(a, n, window, queue));
    return 0;
}
