// A window that is clamped at both ends, and one that is clamped a cell too far.
//~ input 10 3 2 => ok
//~ input 10 9 2 => bounds
#include <stdio.h>
#include <stdlib.h>

static int min(int a, int b) { return a < b ? a : b; }
static int max(int a, int b) { return a > b ? a : b; }

int main(void) {
    int n, centre, radius;
    if (scanf("%d %d %d", &n, &centre, &radius) != 3 || n < 1 || n > 1000) return 1;
    if (centre < 0 || centre > 5000 || radius < 0 || radius > 5000) return 1;
    int *a = calloc(n, sizeof(int));
    for (int i = max(centre - radius, 0); i <= min(centre + radius, n - 1); i++)
        a[i] = i; //~ proved bounds
    printf("%d\n", a[min(centre + radius, n)]); //~ kept bounds
    return 0;
}
