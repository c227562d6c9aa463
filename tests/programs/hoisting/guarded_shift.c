// The shift leaves the loop, and then runs with amounts that its `if` excluded. The test before the
// loop must not take its result to be positive, or the second subscript would cover the first.
//~ input 50 3 => ok
//~ input 64 -1 => ok
//~ input 65 -1 => bounds
//~ input 60 3 => bounds
#include <stdio.h>

int main(void) {
    int a[64] = {0}, n, s;
    if (scanf("%d %d", &n, &s) != 2 || s > 3) return 1;
    for (int i = 0; i < n; i++) {
        a[i] = i; //~ kept bounds
        if (s >= 0) a[i + (1L << s)] = 1; //~ kept bounds
    }
    printf("%d\n", a[5]);
    return 0;
}
