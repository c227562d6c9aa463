// Operands and arguments run from left to right, and a struct argument is copied when it runs.
//~ input => ok
//~ output 1 2 3 4 5 6 7
//~ output 1 10
#include <stdio.h>

struct box { int value; } box = {1};

static int say(int n) {
    if (n > 1) putchar(' ');
    printf("%d", n);
    return 0;
}
static int refill(void) { return box.value = 10; }
static void ignore(int a, int b) {}
static void show(struct box copy, int later) { printf("\n%d %d\n", copy.value, later); }

int main(void) {
    int cells[1] = {say(1) + say(2) * say(3)};
    cells[say(4)] = say(5);
    ignore(say(6), say(7));
    show(box, refill());
    return cells[0];
}
