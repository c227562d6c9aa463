// A scalar is followed through a pointer to it, unless the pointer may refer to another.
//~ input 20 1 => ok
//~ input 20 0 => bounds
#include <stdio.h>

static void clamp(int *value, int limit) {
    if (*value < 0) *value = 0;
    if (*value > limit) *value = limit;
}

int main(void) {
    int table[10] = {0}, i, which;
    if (scanf("%d %d", &i, &which) != 2) return 1;
    int j = i, k = i;
    clamp(&i, 9);
    printf("%d\n", table[i]); //~ proved bounds
    clamp(which ? &j : &k, 9);
    printf("%d\n", table[j]); //~ kept bounds
    return 0;
}
