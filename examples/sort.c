// Reads a count, and sorts that many scattered numbers by insertion.
#include <stdio.h>
#include <stdlib.h>

static void sort(int *a, int n) {
    for (int i = 1; i < n; i++) {
        int key = a[i];
        int j = i;
        while (j > 0 && a[j - 1] > key) {
            a[j] = a[j - 1];
            j--;
        }
        a[j] = key;
    }
}

int main(void) {
    int n;
    if (scanf("%d", &n) != 1 || n < 1 || n > 100000) return 1;
    int *numbers = malloc(n * sizeof(int));
    for (int i = 0; i < n; i++) numbers[i] = (37 * i + 11) % 100;
    sort(numbers, n);
    for (int i = 0; i < n; i++) printf("%d%c", numbers[i], i + 1 < n ? ' ' : '\n');
    return 0;
}
