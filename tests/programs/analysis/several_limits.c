// Each counter of a loop, or of a recursion, stops at the limit that it is tested against.
//~ input 9 => ok
//~ input 200 => bounds
#include <stdio.h>

static int visited[50], count;

static void visit(int depth) {
    if (depth > 0) visit(depth - 1);
    if (count < 50) visited[count++] = depth;
}

int main(void) {
    int n, small[10] = {0}, medium[40] = {0}, large[100] = {0}, a = 0, b = 0, c = 0, d = 0;
    if (scanf("%d", &n) != 1 || n < 0) return 1;
    for (int i = 0; i < n; i++) {
        if (a < 9) a++;
        if (b < 39) b++;
        if (c < 99) c++;
        if (d < 100) d++;
    }
    visit(n % 1000);
    printf("%d %d %d\n", small[a], medium[b], large[c]); //~ proved bounds
    printf("%d\n", visited[count - 1]); //~ proved bounds
    printf("%d\n", large[d]); //~ kept bounds
    return 0;
}
