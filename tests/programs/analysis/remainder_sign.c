// A remainder is an index only once it cannot be negative.
//~ input 5 12 => ok
//~ input 5 -12 => bounds
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int n, key;
    if (scanf("%d %d", &n, &key) != 2 || n < 1 || n > 1000) return 1;
    int *slots = calloc(n, sizeof(int));
    slots[(key % n + n) % n] = 1; //~ proved bounds,overflow,division
    slots[key % n < 0 ? key % n + n : key % n] = 2; //~ proved bounds,overflow
    printf("%d\n", slots[key % n]); //~ kept bounds
    return 0;
}
