// A length of type size_t is related to a counter that wraps as the loop ends.
#include <stddef.h>

void down(size_t n, int a[n]) {
    for (size_t i = n; i--;) a[i] = 0; //~ proved bounds
}
void down_from_past_the_end(size_t n, int a[n]) {
    for (size_t i = n + 1; i--;) a[i] = 0; //~ kept bounds
}
