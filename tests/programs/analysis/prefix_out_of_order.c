// As many stores as cells fill an array only if each is to the next cell.
//~ input 1 => ok
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int n;
    if (scanf("%d", &n) != 1 || n < 1 || n > 1000) return 1;
    int *in_order = malloc(n * sizeof(int)), *halved = malloc(n * sizeof(int));
    int *seen = calloc(n, sizeof(int));
    for (int i = 0; i < n; i++) in_order[i] = i;
    for (int i = 0; i < n; i++) halved[i / 2] = i;
    for (int i = 0; i < n; i++) seen[in_order[i]] = 1; //~ proved bounds
    for (int i = 0; i < n; i++) seen[halved[i]] = 2; //~ kept bounds
    printf("%d\n", seen[0]);
    return 0;
}
