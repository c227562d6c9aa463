// Each call is judged with its own arguments, and one bad call keeps the check.
//~ input 5 4 => ok
//~ input 5 5 => bounds
#include <stdio.h>
#include <stdlib.h>

static int last(const int *a, int n) {
    return a[n - 1]; //~ proved bounds,overflow
}

static int at(const int *a, int i) {
    return a[i]; //~ kept bounds
}

int main(void) {
    int n, i, small[3] = {1, 2, 3};
    if (scanf("%d %d", &n, &i) != 2 || n < 1 || n > 1000 || i < 0 || i > n) return 1;
    int *large = calloc(n, sizeof(int));
    printf("%d %d\n", last(small, 3), last(large, n));
    printf("%d %d\n", at(small, 2), at(large, i));
    return 0;
}
