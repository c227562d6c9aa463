// One test covers four reads. When it fails, the first read that is outside is the one blamed.
//~ input 4 => ok
//~ input 6 => bounds
//~ output 7
//~ output 8
//~ input -1 => bounds
#include <stdio.h>

int main(void) {
    unsigned char bytes[8] = {1, 2, 3, 4, 5, 6, 7, 8};
    long at;
    if (scanf("%ld", &at) != 1 || at > 1000) return 1;
    printf("%d\n", bytes[at]); //~ kept bounds
    printf("%d\n", bytes[at + 1]); //~ kept bounds
    printf("%d\n", bytes[at + 2]); //~ kept bounds
    printf("%d\n", bytes[at + 3]); //~ kept bounds
    return 0;
}
