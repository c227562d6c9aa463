// What holds on entry to functions that call each other.
//~ input 5 => ok
//~ input 6 => bounds
#include <stdio.h>
#include <stdlib.h>

static int odd(const int *a, int i, int n);

static int even(const int *a, int i, int n) {
    if (i >= n) return 0;
    return a[i] ^ odd(a, i + 1, n); //~ proved bounds,overflow
}

static int odd(const int *a, int i, int n) {
    if (i >= n) return 0;
    return a[i + 1] ^ even(a, i + 1, n); //~ kept bounds
}

int main(void) {
    int n;
    if (scanf("%d", &n) != 1 || n < 1 || n > 1000) return 1;
    printf("%d\n", even(calloc(n, sizeof(int)), 0, n));
    return 0;
}
