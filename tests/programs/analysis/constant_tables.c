// The entries of a table that is never written, and of one that is.
//~ input 2 0 => ok
//~ input 2 1 => bounds
#include <stdio.h>

static const int fixed[4] = {3, 0, 5, 1};
static int patched[4] = {3, 0, 5, 1};

int main(void) {
    int cells[6] = {0}, i, patch;
    if (scanf("%d %d", &i, &patch) != 2) return 1;
    if (patch) patched[2] = 6;
    printf("%d\n", cells[fixed[i & 3]]); //~ proved bounds
    printf("%d\n", cells[patched[i & 3]]); //~ kept bounds
    return 0;
}
