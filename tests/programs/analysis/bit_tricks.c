// Tests and counts that are written with bits.
int both_signs(int n, int a[n], int i, int j) {
    return (i | j) >= 0 && i < n && j < n ? a[i] ^ a[j] : 0; //~ proved bounds
}
int one_sign(int n, int a[n], int i, int j) {
    return (i & j) >= 0 && i < n ? a[i] : 0; //~ kept bounds
}

void whole_groups(int n, int a[n]) {
    for (int i = 0; i < (n & ~7); i += 8) a[i + 7] = 0; //~ proved bounds
    for (int i = 0; i < (n & ~3); i += 8) a[i + 7] = 0; //~ kept bounds
}

void bit_length(unsigned x) {
    int enough[33], too_few[32], length = 0;
    for (; x; x >>= 1) length++;
    enough[length] = 0; //~ proved bounds
    too_few[length] = 0; //~ kept bounds
}
