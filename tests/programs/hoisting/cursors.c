// Walking pointers, a `size_t` that counts down, and a stride that is read.
//~ input 12 12 3 => ok
//~ input 12 0 1 => ok
//~ input 12 13 1 => bounds
//~ input 12 12 -1 => bounds
//~ input 12 12 2147483647 => overflow
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int size, used, stride;
    if (scanf("%d %d %d", &size, &used, &stride) != 3 || size < 0 || size > 1000) return 1;
    if (used < 0 || stride == 0) return 1;
    unsigned char *bytes = calloc(size, 1);
    unsigned hash = 0;
    for (unsigned char *at = bytes, *end = bytes + used; at != end; at++)
        *at = 7; //~ kept bounds
    for (size_t i = used; i-- > 0;)
        hash = hash * 31 + bytes[i];
    for (int i = 1; i < used; i += stride) //~ kept overflow
        hash = hash * 31 + bytes[i]; //~ kept bounds
    printf("%u\n", hash);
    return 0;
}
