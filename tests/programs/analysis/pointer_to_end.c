// A pointer that steps by one meets the end of its array. One that steps by two may pass it.
//~ input 4 => ok
//~ input 3 => bounds
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int n;
    if (scanf("%d", &n) != 1 || n < 0 || n > 1000) return 1;
    int *a = calloc(n, sizeof *a), *end = a + n;
    for (int *p = a; p != end; p++) *p = 1; //~ proved bounds
    for (int *p = a; p != end; p += 2) *p = 2; //~ kept bounds
    return 0;
}
