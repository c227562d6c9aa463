// Pointer arithmetic never stops the program, however far it goes.
//~ input => ok
#include <stdio.h>
#include <stdlib.h>

static int *kept;

static int sum(const int *from, const int *to) {
    int total = 0;
    while (from != to) total += *from++;
    return total;
}
static void *same(void *p) { return p; }
static int trace(int n, int square[n][n]) {
    int total = 0;
    for (int i = 0; i < n; i++) total += square[i][i];
    return total;
}

int main(void) {
    int cells[6] = {1, 2, 3, 4, 5, 6}, other = 0, n = 3;
    int *far = cells + 1000, *back = same(&cells[2]);
    kept = far - 999;
    printf("%d %d %d %td\n", sum(cells, cells + 6), *kept, back[-1], back - cells);
    printf("%d %d %d %d\n", kept == &cells[1], cells == &other, !kept, 2[cells]);

    int (*rows)[n] = malloc(sizeof(int[n][n])), (*row)[n] = rows;
    for (int i = 0; i < n * n; i++) rows[i / n][i % n] = i;
    row += 2;
    printf("%d %d %td %zu\n", trace(n, rows), **row, row - rows, sizeof *row);

    char text[] = "\xff";
    printf("%d %d\n", *(unsigned char *)text, *text);
    free(rows);
    free(NULL);
    return 0;
}
