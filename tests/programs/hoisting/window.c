// Nothing ties the window to the array, so its checks are tested once before each loop.
// A window that leaves the array stops at the same element, after the same output.
//~ input 10 2 9 => ok
//~ input 10 0 10 => ok
//~ input 10 7 3 => ok
//~ input 10 8 11 => bounds
//~ output 64
//~ output 81
//~ input 10 -1 4 => bounds
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int n, from, to;
    if (scanf("%d %d %d", &n, &from, &to) != 3 || n < 0 || n > 1000) return 1;
    int *squares = calloc(n, sizeof(int));
    for (int i = 0; i < n; i++) squares[i] = i * i;
    for (int i = from; i < to; i++)
        printf("%d\n", squares[i]); //~ kept bounds
    return 0;
}
