// A label may stand before a declaration, or at the end of a block.
//~ input 0 => ok
//~ output 1 2 10 5
//~ input 1 => ok
//~ output 1 2 20 5
//~ input 2 => bounds
#include <stdio.h>

int main(void) {
    int choice = input(), size = 1;
again:
    int cells[size];
    cells[size - 1] = size;
    printf("%d ", cells[size - 1]);
    if (++size < 3) goto again;
    switch (choice) {
    case 0:
        int small = 10, *p = &small;
        printf("%d ", *p);
        break;
    case 1:
        int large[2] = {20};
        printf("%d ", large[0]);
        break;
    case 2:
        return *p;
    default:
    }
    for (int i = 0; i < 6; i++) {
        if (i < 5) goto next;
        printf("%d\n", i);
    next:
    }
    return 0;
}
