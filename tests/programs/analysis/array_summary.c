// Every element is below n in one array, and only at most n in the other.
//~ input 5 3 => ok
//~ input 5 4 => bounds
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int n, at;
    if (scanf("%d %d", &n, &at) != 2 || at < 0 || at >= n || n > 1000) return 1;
    int *mirror = calloc(n, sizeof(int)), *after = calloc(n, sizeof(int));
    for (int i = 0; i < n; i++) {
        mirror[i] = n - 1 - i;
        after[i] = i + 1;
    }
    printf("%d\n", after[mirror[at]]); //~ proved bounds
    printf("%d\n", mirror[after[at]]); //~ kept bounds
    return 0;
}
