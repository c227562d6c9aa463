// A flag stands for an earlier test, until the value that was tested changes.
//~ input 3 1 => ok
//~ input 50 0 => ok
//~ input 9 1 => bounds
#include <stdio.h>

int main(void) {
    int table[10] = {0}, i, step, valid = 0;
    if (scanf("%d %d", &i, &step) != 2) return 1;
    if (i >= 0 && i < 10) valid = 1;
    printf("%d\n", valid);
    if (valid) table[i] = 1; //~ proved bounds
    if (valid && step) i++;
    if (valid) printf("%d\n", table[i]); //~ kept bounds
    return 0;
}
