// A recursive function's result is related to its arguments.
//~ input 8 3 => ok
//~ input 8 9 => bounds
#include <stdio.h>
#include <stdlib.h>

static int search(const int *a, int lo, int hi, int key) {
    if (lo >= hi) return lo;
    int mid = lo + (hi - lo) / 2;
    return a[mid] < key ? search(a, mid + 1, hi, key) : search(a, lo, mid, key); //~ proved bounds,overflow
}

int main(void) {
    int n, key;
    if (scanf("%d %d", &n, &key) != 2 || n < 1 || n > 1000) return 1;
    int *a = calloc(n, sizeof(int)), *gaps = calloc(n + 1, sizeof(int));
    for (int i = 0; i < n; i++) a[i] = i;
    int place = search(a, 0, n, key);
    printf("%d\n", gaps[place]); //~ proved bounds
    printf("%d\n", a[place]); //~ kept bounds
    return 0;
}
