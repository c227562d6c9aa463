// Whatever type a `void *` is cast to, an access stays inside the object.
//~ input 0 0 => ok
//~ output 1
//~ input 0 1 => bounds
//~ input 1 4 => ok
//~ output 0
//~ input 1 1 => bounds
//~ input 2 0 => bounds
//~ input 3 7 => ok
//~ output 1
#include <stdio.h>
#include <stdlib.h>

struct wide { long first, second; };

int main(void) {
    int which, i;
    if (scanf("%d %d", &which, &i) != 2) return 1;
    char bytes[11] = {1};
    void *start = bytes, *inside = bytes + (i & 7);
    switch (which) {
    case 0: printf("%ld\n", ((long *)start)[i]); break; //~ kept bounds
    case 1: printf("%d\n", *(int *)inside); break; //~ kept bounds
    case 2: ((struct wide *)malloc(15))->first = 1; break; //~ kept bounds
    default: bytes[0] = i; printf("%d\n", *(_Bool *)start);
    }
    return 0;
}
