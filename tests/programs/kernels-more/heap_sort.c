// Heap sort: children at twice the index, in a heap that shrinks.
//~ input 100 => ok
//~ bench 2000000
#include <stdio.h>
#include <stdlib.h>

static unsigned state = 1;
static unsigned next(void) { return (state = state * 1664525u + 1013904223u) >> 8; }

static void sift_down(int *heap, int root, int size) {
    for (int child; (child = 2 * root + 1) < size; root = child) {
        if (child + 1 < size && heap[child] < heap[child + 1]) child++;
        if (heap[root] >= heap[child]) return;
        int top = heap[root];
        heap[root] = heap[child];
        heap[child] = top;
    }
}

int main(void) {
    int n;
    if (scanf("%d", &n) != 1 || n < 1 || n > 100000000) return 1;
    int *a = malloc(n * sizeof(int));
    for (int i = 0; i < n; i++) a[i] = next();
    for (int root = n / 2 - 1; root >= 0; root--) sift_down(a, root, n);
    for (int end = n - 1; end > 0; end--) {
        int largest = a[0];
        a[0] = a[end];
        a[end] = largest;
        sift_down(a, 0, end);
    }
    printf("%d %d %d\n", a[0], a[n / 2], a[n - 1]);
    return 0;
}
