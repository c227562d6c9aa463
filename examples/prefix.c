// A library, with no main: its callers may pass anything.
unsigned prefix_sum(int n, unsigned a[n], int count) {
    unsigned sum = 0;
    for (int i = 0; i < count; i++) sum += a[i];
    return sum;
}
