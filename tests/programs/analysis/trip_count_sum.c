// A sum is at most the number of trips times the largest term.
//~ input 10 => ok
//~ input 1000000 => overflow
#include <stdio.h>

int main(void) {
    int n, fits = 0, overflows = 0;
    if (scanf("%d", &n) != 1 || n > 1000000) return 1;
    for (int i = 0; i < n; i++) {
        fits += i % 2000 ? 2147 : 0; //~ proved overflow
        overflows += i % 20000 ? 2148 : 0; //~ kept overflow
    }
    printf("%d %d\n", fits, overflows);
    return 0;
}
