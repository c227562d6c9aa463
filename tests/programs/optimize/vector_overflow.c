// A vectorised loop stops at the same overflow as a plain one, even if the total would fit.
//~ input 5 -5 0 => ok
//~ input 2000000000 -2000000000 0 => ok
//~ input 2147483647 -2147483647 0 => overflow
//~ input 0 0 50000 => overflow
#include <stdio.h>

int main(void) {
    int a[64], b[64], up, down, scale, sum = 0;
    if (scanf("%d %d %d", &up, &down, &scale) != 3) return 1;
    for (int i = 0; i < 64; i++) a[i] = b[i] = 1;
    a[21] = up, a[22] = down, b[43] = scale;
    for (int i = 0; i < 64; i++) sum += a[i]; //~ kept overflow
    printf("%d\n", sum);
    for (int i = 0; i < 64; i++) a[i] = b[i] * b[i] - i; //~ kept overflow
    printf("%d\n", a[43]);
    return 0;
}
