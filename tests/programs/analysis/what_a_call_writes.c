// A test on a global outlives a recursive call only if that call cannot write it.
//~ input 3 0 => ok
//~ input 7 1 => bounds
#include <stdio.h>

static int chosen;
static unsigned calls;

static void count(int n) {
    if (n > 0) count(n - 1);
    calls++;
}

static void advance(int n) {
    if (n > 1) advance(n - 1);
    if (n > 0) chosen ^= 8;
}

int main(void) {
    int table[8] = {0}, n;
    if (scanf("%d %d", &chosen, &n) != 2 || chosen < 0 || chosen > 7 || n > 100) return 1;
    count(n);
    printf("%d\n", table[chosen]); //~ proved bounds
    advance(n);
    printf("%d %u\n", table[chosen], calls); //~ kept bounds
    return 0;
}
