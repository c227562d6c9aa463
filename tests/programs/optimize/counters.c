// Unrolled loops whose counters run up to the ends of their types.
//~ input 0 => ok
//~ input 3 => ok
//~ input 21 => ok
#include <limits.h>
#include <stdio.h>

int main(void) {
    int n;
    if (scanf("%d", &n) != 1 || n < 0 || n > 100) return 1;
    unsigned long hash = 0;
    for (int i = INT_MAX - n; i < INT_MAX; i++) hash = hash * 31 + i;
    for (int i = INT_MIN; i < INT_MIN + n; i++) hash = hash * 31 + i;
    for (long i = LONG_MIN + n; i > LONG_MIN; i--) hash = hash * 31 + i;
    for (unsigned i = n; i-- > 0;) hash = hash * 31 + i;
    for (unsigned i = -n; i != 9; i++) hash = hash * 31 + i;
    for (unsigned long i = 0; i + 2 <= n; i += 3) hash = hash * 31 + i;
    for (unsigned i = UINT_MAX - 2 * n - 2; i <= UINT_MAX - 2; i += 2) hash = hash * 31 + i;
    int i = n;
    do hash = hash * 31 + i;
    while (++i < 10);
    printf("%lu\n", hash);
    return 0;
}
