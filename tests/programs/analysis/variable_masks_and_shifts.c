// Masking or shifting by a variable only lowers a natural number, and may leave it as it is.
//~ input 8 100 1 => ok
//~ input 8 100 0 => bounds
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int n, key, amount;
    if (scanf("%d %d %d", &n, &key, &amount) != 3) return 1;
    if (n < 1 || n > 1000 || amount < 0 || amount > 31) return 1;
    int *slots = calloc(n, sizeof(int));
    slots[key & (n - 1)] = 1; //~ proved bounds
    slots[(n - 1) >> amount] = 2; //~ proved bounds,shift
    printf("%d\n", slots[n >> amount]); //~ kept bounds
    return 0;
}
