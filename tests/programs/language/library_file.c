// With no `main`, each external function is an entry with arbitrary arguments.
int elsewhere(int *cell);

int last(int n, int a[n]) {
    return n > 0 ? a[n - 1] : 0; //~ proved bounds,overflow
}

int last_of_any(int n, int a[n]) {
    return a[n - 1]; //~ kept bounds
}

int first(const int *p) {
    return *p; //~ kept bounds
}

//@ requires 0 <= i && i < 8;
int at(int a[8], int i) {
    return a[i]; //~ proved bounds
}

//@ requires divisor > 0;
int share(int total, int divisor);

int share(int amount, int parts) {
    return amount / parts; //~ proved division,overflow
}

int aliased(int a[1], int b[1]) {
    a[0] = 1;
    b[0] = 0;
    return 1 / a[0]; //~ kept division
}

int written_elsewhere(void) {
    int cell = 1;
    elsewhere(&cell);
    return 1 / cell; //~ kept division
}
