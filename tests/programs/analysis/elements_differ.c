// One summary stands for all the elements, which need not be equal.
//~ input 4 1 1 => ok
//~ input 4 1 2 => bounds
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int n, i, j;
    if (scanf("%d %d %d", &n, &i, &j) != 3 || n > 1000) return 1;
    if (i < 0 || i >= n || j < 0 || j >= n) return 1;
    int *a = calloc(n, sizeof(int)), *gaps = calloc(2 * n, sizeof(int));
    for (int k = 0; k < n; k++) a[k] = k;
    int first = a[i], second = a[j];
    printf("%d\n", gaps[first - second + n]); //~ proved bounds
    printf("%d\n", gaps[first - second]); //~ kept bounds
    return 0;
}
