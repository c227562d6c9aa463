// A function that is not defined here may call an external one, which may write what is static.
void elsewhere(void);

static int table[4], moved, fixed;

void move(void) { moved = 4; }

int read_both(void) {
    moved = fixed = 3;
    elsewhere();
    int first = table[fixed]; //~ proved bounds
    return first ^ table[moved]; //~ kept bounds
}
