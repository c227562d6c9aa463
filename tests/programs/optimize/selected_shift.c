// The `if` becomes a selection, so the shift runs with amounts that it excluded. The overflow
// check must pass whatever the shift then gives.
//~ input 5 2 => ok
//~ input 5 -1 => ok
//~ input 2147483647 2 => overflow
#include <stdio.h>

int main(void) {
    int x, s, y = 0;
    if (scanf("%d %d", &x, &s) != 2 || s > 3) return 1;
    if (s >= 0) y = (1 << s) + x; //~ kept overflow
    printf("%d\n", y);
    return 0;
}
