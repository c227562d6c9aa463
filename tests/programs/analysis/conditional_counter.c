// A counter that moves in only some trips stays behind the loop's own.
//~ input 4 1 0 1 1 => ok
//~ input 2 1 1 => bounds
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int n, value, kept = 0;
    if (scanf("%d", &n) != 1 || n < 1 || n > 1000) return 1;
    int *a = calloc(n, sizeof(int));
    for (int i = 0; i < n && scanf("%d", &value) == 1; i++)
        if (value) a[kept++] = value; //~ proved bounds,overflow
    printf("%d\n", a[kept]); //~ kept bounds
    return 0;
}
