// A loop that skips cells fills no prefix.
//~ input 4 2 => ok
//~ input 4 1 => division
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int n, at;
    if (scanf("%d %d", &n, &at) != 2 || at < 0 || at >= n || n > 1000) return 1;
    int *all = calloc(n, sizeof(int)), *some = calloc(n, sizeof(int));
    for (int i = 0; i < n; i++) all[i] = 7;
    for (int i = 0; i < n; i += 2) some[i] = 7;
    printf("%d\n", 100 / all[at]); //~ proved division
    printf("%d\n", 100 / some[at]); //~ kept division
    return 0;
}
