// An object lives for as long as it can be reached, so a stale pointer meets no other object.
//~ input => ok
//~ output 1 2 3 4
//~ output 0 1 2
//~ output 5 6 0 7
#include <stdio.h>
#include <stdlib.h>

static int *stored;

static int *returned(int value) { int local = value; return &local; }
static void store(int n, int value) { int sized[n]; sized[0] = value; stored = sized; }
static int *on_stack(int value) { int *p = alloca(sizeof *p); *p = value; return p; }
static int scribble(int depth) { volatile int cells[8] = {9, 9, 9, 9}; return depth ? scribble(depth - 1) + cells[0] : 0; }

int main(void) {
    int *first = returned(1), *second = returned(2), *fourth = on_stack(4);
    store(3, 3);
    scribble(5);
    printf("%d %d %d %d\n", *first, *second, *stored, *fourth);

    int *newest = NULL, *older = NULL, *oldest = NULL;
    for (int turn = 0; turn < 3; turn++) {
        int cell = turn;
        oldest = older, older = newest, newest = &cell;
    }
    printf("%d %d %d\n", *oldest, *older, *newest);

    int *freed = malloc(sizeof *freed), *large = malloc(1 << 20), local = 7;
    *freed = 5, *large = 8;
    free(freed), free(freed), free(large), free(large + 1), free(&local);
    int *later = malloc(sizeof *later);
    *later = 6;
    printf("%d %d %d %d\n", *freed, *later, *large, local);
    return 0;
}
