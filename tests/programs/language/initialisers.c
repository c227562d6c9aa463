// Braces, left-out braces, designators and strings, for static and local objects alike.
//~ input => ok
#include <stdio.h>

struct point { char tag; int xy[2]; struct { short low, high; }; };

#define OBJECTS(storage)                                                      \
    storage int grid[][3] = {1, 2, 3, {4}, [3][1] = 5, 6};                    \
    storage struct point points[] = {'a', 1, 2, 3, 4, [2].xy[1] = 7, 8,       \
                                     [0].xy = {9}, [1] = {.high = 2}};        \
    storage char exact[3] = "abc", roomy[] = {"a\0b" "c"}, rows[2][4] = {"x", "yz"};

#define SHOW()                                                                       \
    for (unsigned i = 0; i < sizeof grid / sizeof(int); i++) printf("%d ", grid[i / 3][i % 3]); \
    for (struct point *p = points; p < points + sizeof points / sizeof *p; p++)      \
        printf("(%d %d %d %d %d) ", p->tag, p->xy[0], p->xy[1], p->low, p->high);    \
    printf("%.3s %zu %s %s\n", exact, sizeof roomy, roomy + 2, rows[1]);

OBJECTS(static)
static int *middle = &grid[1][0] + 1, *member = points[2].xy;
static const int twice = 2, four = twice * twice;
static const char *text = "literal" + 3;
static struct point origin = (struct point){.xy = {5, 6}};

#define TEN 1, 2, 3, 4, 5, 6, 7, 8, 9, 10
#define HUNDRED TEN, TEN, TEN, TEN, TEN, TEN, TEN, TEN, TEN, TEN

int main(void) {
    SHOW()
    printf("%d %d %s %d\n", middle[-1], member[1], text, origin.xy[1] + four);
    for (int turn = 0; turn < 2; turn++) {
        OBJECTS(auto)
        SHOW()
        short table[400] = {HUNDRED, HUNDRED, HUNDRED};
        printf("%d %d %d\n", table[299]++, table[399]++, ((int[]){turn, 8})[turn]);
        grid[1][2] = 99;
    }
    return 0;
}
