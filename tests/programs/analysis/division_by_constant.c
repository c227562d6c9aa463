// Halving an index needs half the length, rounded up.
//~ input 6 => ok
//~ input 7 => bounds
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int n;
    if (scanf("%d", &n) != 1 || n < 0 || n > 1000) return 1;
    int *up = calloc((n + 1) / 2, sizeof(int)), *down = calloc(n / 2, sizeof(int));
    for (int i = 0; i < n; i++) {
        up[i / 2] = i; //~ proved bounds
        printf("%d\n", down[i / 2]); //~ kept bounds
    }
    return 0;
}
