// `memset` gives a value to the cells that it covers, and to no others.
//~ input 5 => ok
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct stack { int top, items[4], spare; };

int main(void) {
    int n, table[2] = {0};
    if (scanf("%d", &n) != 1 || n < 1 || n > 1000) return 1;
    int *all = malloc(n * sizeof *all), *most = malloc(n * sizeof *most), bytes[2] = {0};
    memset(all, -1, n * sizeof *all);
    memset(most, 0, (n - 1) * sizeof *most);
    memset(bytes, n > 5, sizeof bytes);
    for (int i = 0; i < n; i++) {
        table[all[i] + 1]++; //~ proved bounds
        if (n > 5) table[most[i]]++; //~ kept bounds
    }
    table[bytes[n & 1]]++; //~ kept bounds

    struct stack stack;
    memset(&stack, 0, sizeof stack - sizeof stack.spare);
    stack.items[stack.top] = 1; //~ proved bounds
    if (n > 5) stack.items[stack.spare] = 2; //~ kept bounds
    printf("%d\n", table[0]);
    return 0;
}
