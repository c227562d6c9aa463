// A flag that a search sets together with the place that it found.
//~ input 5 3 => ok
//~ input 5 7 => bounds
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int n, key, found = 0, place = -1;
    if (scanf("%d %d", &n, &key) != 2 || n < 1 || n > 1000) return 1;
    int *a = calloc(n, sizeof(int));
    for (int i = 0; i < n; i++) a[i] = i;
    for (int i = 0; i < n && !found; i++)
        if (a[i] == key) found = 1, place = i;
    if (found) printf("%d\n", a[place]); //~ proved bounds
    printf("%d\n", a[place]); //~ kept bounds
    return 0;
}
