// Reads marks from 0 to 100, and shows which bands of ten they fall in. It has two bugs.
#include <stdio.h>

int main(void) {
    int bands[10] = {0};
    int n, mark;
    if (scanf("%d", &n) != 1 || n < 0 || n > 1000) return 1;
    int total = 0;
    for (int i = 0; i < n; i++) {
        if (scanf("%d", &mark) != 1 || mark < 0 || mark > 100) return 1;
        bands[mark / 10] = 1;
        total += mark;
    }
    for (int band = 0; band < 10; band++) putchar(bands[band] ? '#' : '.');
    printf(" mean %d\n", total / n);
    return 0;
}
