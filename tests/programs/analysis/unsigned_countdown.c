// An unsigned counter that is tested before it wraps, and one that is tested after.
//~ input 3 => ok
//~ input 0 => bounds
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    size_t n;
    if (scanf("%zu", &n) != 1 || n > 1000) return 1;
    int *a = calloc(n, sizeof(int));
    for (size_t i = n; i-- > 0;) a[i] = 1; //~ proved bounds
    for (size_t i = n - 1; i < n; i--) a[i] = 2; //~ proved bounds
    for (size_t i = 0; i < n - 1; i++) printf("%d\n", a[i]); //~ kept bounds
    return 0;
}
