// Schoolbook multiplication in base 10000: an index that is the sum of two counters.
//~ input 7 5 => ok
//~ bench 8000 9000
#include <stdio.h>
#include <stdlib.h>

static unsigned state = 1;
static unsigned next(void) { return (state = state * 1664525u + 1013904223u) >> 8; }

enum { BASE = 10000 };

static void multiply(const int *a, int a_length, const int *b, int b_length, int *product) {
    for (int i = 0; i < a_length; i++) {
        int carry = 0;
        for (int j = 0; j < b_length; j++) {
            int sum = product[i + j] + a[i] * b[j] + carry;
            product[i + j] = sum % BASE;
            carry = sum / BASE;
        }
        product[i + b_length] = carry % BASE;
    }
}

int main(void) {
    int m, n;
    if (scanf("%d %d", &m, &n) != 2 || m < 1 || m > 1000000 || n < 1 || n > 1000000) return 1;
    int *a = calloc(m, sizeof(int)), *b = calloc(n, sizeof(int)), *product = calloc(m + n, sizeof(int));
    for (int i = 0; i < m; i++) a[i] = next() % BASE;
    for (int i = 0; i < n; i++) b[i] = next() % BASE;
    multiply(a, m, b, n, product);
    int top = m + n - 1;
    while (top > 0 && product[top] == 0) top--;
    printf("%d %d %d\n", top, product[top], product[top / 2]);
    return 0;
}
