struct stack { int size, cells[3]; };
int pushed[3];
static int count;

struct stack *shared_stack(void) {
    static struct stack stack;
    return &stack;
}

void push(struct stack *stack, int value) {
    pushed[count++] = stack->cells[stack->size++] = value;
}
