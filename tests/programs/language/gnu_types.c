// The widths that `mode` gives, as in files preprocessed with older glibc; and `typeof`.
//~ input => ok
#include <stdio.h>

typedef int tiny __attribute__((__mode__(__QI__)));
typedef unsigned int __attribute__((mode(HI))) half;
typedef int wide __attribute__((__mode__(__DI__)));
typedef int unused __attribute__((mode(TI)));

int main(void) {
    int n = 3, grid[2][3];
    tiny small = n * 100;
    half medium = -n;
    wide large = n;
    printf("%d %d %ld\n", small, medium, large << 40);

    __typeof__(*(int (*)[n])grid) row;
    __typeof__(n++) same = 2;
    row[same] = n;
    printf("%zu %d\n", sizeof row, row[2]);
    return 0;
}
