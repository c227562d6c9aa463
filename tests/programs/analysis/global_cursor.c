// A global keeps its range across the calls that move it.
//~ input 3 1 1 0 => ok
//~ input 5 1 1 1 1 1 => bounds
#include <stdio.h>

static int stack[4], depth;

static void push(int value) {
    if (depth < 4) stack[depth++] = value; //~ proved bounds,overflow
}

static int pop(void) {
    return depth > 0 ? stack[--depth] : 0; //~ proved bounds,overflow
}

int main(void) {
    int count, command;
    if (scanf("%d", &count) != 1) return 1;
    for (int i = 0; i < count && scanf("%d", &command) == 1; i++)
        if (command) push(i);
        else printf("%d\n", pop());
    printf("%d\n", stack[depth]); //~ kept bounds
    return 0;
}
