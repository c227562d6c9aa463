// External names are shared between files, and `static` ones are not.
//~ with support/stack.c
//~ input 2 => ok
//~ input 3 => bounds
#include <stdio.h>

struct stack;
struct stack *shared_stack(void);
void push(struct stack *stack, int value);
extern int pushed[];
static int count = 100;

int main(void) {
    int i;
    if (scanf("%d", &i) != 1) return 1;
    void *handle = shared_stack();
    push(handle, 4), push(handle, count);
    printf("%d\n", pushed[i] + pushed[1]); //~ kept bounds
    return 0;
}
