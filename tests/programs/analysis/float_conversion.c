// A float that came from a small integer converts back; one that was scaled up may not.
//~ input 100 => ok
//~ input 1000 => overflow
#include <stdio.h>

int main(void) {
    int n;
    if (scanf("%d", &n) != 1 || n < 0) return 1;
    n %= 1001;
    printf("%d\n", (int)(n * 0.5 + 1.0)); //~ proved overflow
    printf("%d\n", (int)(n * 2147484.0)); //~ kept overflow
    return 0;
}
