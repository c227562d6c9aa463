// The constant in the subscript, times the 12 bytes of an element, does not fit an address. Both
// stores are still to the same member.
//~ input -2305843009213693951 1 => ok
//~ output 2
#include <stdio.h>

struct { int x, y, z; } points[10];

int main(void) {
    long k, j;
    if (scanf("%ld %ld", &k, &j) != 2) return 1;
    points[j].x = 1;
    points[k + 0x2000000000000000].x = 2;
    printf("%d\n", points[j].x);
    return 0;
}
