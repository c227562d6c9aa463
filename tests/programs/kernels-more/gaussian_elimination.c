// Gaussian elimination with pivoting: triangular loops, and a row chosen by a search.
//~ input 6 => ok
//~ bench 700
#include <stdio.h>
#include <stdlib.h>

static unsigned state = 1;
static unsigned next(void) { return (state = state * 1664525u + 1013904223u) >> 8; }

static void solve(int n, double a[n][n + 1], double x[n]) {
    for (int column = 0; column < n; column++) {
        int pivot = column;
        for (int row = column + 1; row < n; row++)
            if (a[row][column] * a[row][column] > a[pivot][column] * a[pivot][column]) pivot = row;
        for (int k = column; k <= n; k++) {
            double cell = a[column][k];
            a[column][k] = a[pivot][k];
            a[pivot][k] = cell;
        }
        for (int row = column + 1; row < n; row++) {
            double factor = a[row][column] / a[column][column];
            for (int k = column; k <= n; k++) a[row][k] -= factor * a[column][k];
        }
    }
    for (int row = n; row-- > 0;) {
        double rest = a[row][n];
        for (int k = row + 1; k < n; k++) rest -= a[row][k] * x[k];
        x[row] = rest / a[row][row];
    }
}

int main(void) {
    int n;
    if (scanf("%d", &n) != 1 || n < 1 || n > 900) return 1;
    double a[n][n + 1], x[n];
    for (int row = 0; row < n; row++)
        for (int k = 0; k <= n; k++) a[row][k] = next() % 2001 / 100.0 - 10;
    solve(n, a, x);
    printf("%.4f %.4f\n", x[0], x[n - 1]);
    return 0;
}
