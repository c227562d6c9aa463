// A loop that goes on while either cursor has room takes as many steps as both together.
//~ input 2 3 0 => ok
//~ input 2 3 1 => bounds
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int n, m, start;
    if (scanf("%d %d %d", &n, &m, &start) != 3) return 1;
    if (n < 0 || n > 1000 || m < 0 || m > 1000 || start < 0 || start > 1) return 1;
    int *merged = calloc(n + m, sizeof *merged), i = 0, j = 0, k = 0;
    while (i < n || j < m) {
        merged[k] = 1; //~ proved bounds
        merged[k + start] = 2; //~ kept bounds
        k++;
        if (i < n && (j >= m || (i + j) % 3)) i++;
        else j++;
    }
    return 0;
}
