// Implicit `int`, implicit declarations, old-style definitions and a missing `return`.
//~ input => ok
//~ output 7 2.5 3 44
static counter;
double halve();

void main() {
    register total = add(3, 4L);
    bump(), bump(), bump();
    printf("%d %g %d %d\n", total, halve(5), counter, narrow(300));
}

add(a, b) long b; { return a + b; }
double halve(x) float x; { return x / 2; }
bump() { counter++; }
narrow(c) char c; { return c; }
