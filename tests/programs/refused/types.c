struct point { int x, y; };
int conflicting;
long conflicting; //~ error conflicts with `int`
int early = conflicting + 1; //~ error must be a constant
int sized[early]; //~ error must be an integer constant
unsigned long huge = 18446744073709551615; //~ error write `18446744073709551615u`
int crowded[2] = {1, 2, 3}; //~ error more values

int pair(int a, int b);
int caller(void) { return late(); }
static int late(void) { return 0; } //~ error declared before it is called

int main(void) {
    const int fixed = 1;
    struct point point;
    int cells[2], *p = 1.0; //~ error expected `int *`, but this is `double`
    int cells; //~ error already declared
    fixed = 2; //~ error `const`
    point.z = 0; //~ error no member `z`
    point + 1; //~ error does not apply to `struct point` and `int`
    pair(1); //~ error takes 2 arguments, not 1
    missing++; //~ error `missing` is not declared
    size n = 0; //~ error `size` is not a known type
    return 1.5 % 2; //~ error does not apply
}
