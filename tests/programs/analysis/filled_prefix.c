// The cells that were written hold divisors that are not zero; the next one may not.
//~ input 4 3 => ok
//~ input 4 4 => division
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int n, at;
    if (scanf("%d %d", &n, &at) != 2 || n < 1 || n > 1000 || at < 0 || at > n) return 1;
    int *divisors = calloc(n + 1, sizeof(int));
    for (int i = 0; i < n; i++) divisors[i] = i + 1;
    for (int i = 0; i < n; i++) printf("%d\n", 1000 / divisors[i]); //~ proved division
    printf("%d\n", 1000 / divisors[at]); //~ kept division
    return 0;
}
