// A cell that was tested is the same when read again, until a store may have changed it.
//~ input 1 2 5 => ok
//~ input 1 1 5 => bounds
#include <stdio.h>

int main(void) {
    int keys[4] = {0}, table[10] = {0};
    unsigned i, j;
    if (scanf("%u %u", &i, &j) != 2 || i > 3 || j > 3 || scanf("%d", &keys[i]) != 1) return 1;
    if (keys[i] < 0 || keys[i] > 9) return 1;
    table[keys[i]] = 1; //~ proved bounds
    keys[j] = 10;
    printf("%d\n", table[keys[i]]); //~ kept bounds
    return 0;
}
