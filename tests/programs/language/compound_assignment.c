// `x += f()` reads `x` after the call, so what the call wrote is not lost.
//~ input => ok
#include <stdio.h>

static int total, sizes[2], cells[4] = {1, 2, 3, 4}, *cursor = cells;

static int visit(int depth) {
    if (depth > 0) total += visit(depth - 1);
    if (depth > 0) sizes[1] += visit(depth - 1);
    return 1;
}
static int skip(void) { return *cursor++; }
static int triple(int *n) { return *n *= 3; }

int main(void) {
    int local = 2;
    visit(4);
    cursor += skip();
    local -= triple(&local);
    printf("%d %d %d %d\n", total, sizes[1], *cursor, local);
    return 0;
}
