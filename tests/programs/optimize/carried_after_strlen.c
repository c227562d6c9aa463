// The checks above a carried load are made before the loop too, where the store has not been made.
// So `strlen` would find the old length there.
//~ input 20 2 => ok
//~ input 20 4 => bounds
#include <stdio.h>
#include <string.h>

int main(void) {
    char text[16] = "abcdefghij";
    unsigned weights[4] = {1, 2, 3, 4}, sums[64] = {0};
    int n, end;
    if (scanf("%d %d", &n, &end) != 2 || n > 64 || end < 0 || end > 15) return 1;
    for (int i = 1; i < n; i++) {
        text[end] = 0;
        sums[i] = weights[strlen(text)] + sums[i - 1]; //~ kept bounds
    }
    printf("%u\n", sums[5]);
    return 0;
}
