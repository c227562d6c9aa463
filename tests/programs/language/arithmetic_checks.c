// Each operation that C leaves undefined stops the program, and its neighbour does not.
//~ input 0 2147483646 1 => ok
//~ input 0 2147483647 1 => overflow
//~ input 1 -2147483648 0 => overflow
//~ input 2 -2147483648 -1 => overflow
//~ input 2 1 0 => division
//~ input 3 1 31 => ok
//~ input 3 1 32 => shift
//~ input 3 1 -1 => shift
//~ input 4 -2147483647 0 => ok
//~ input 4 -2147483648 0 => overflow
//~ input 5 2147483647 1 => ok
//~ input 5 2147483647 2 => overflow
//~ input 6 0 0 => overflow
//~ input 7 2147483647 0 => overflow
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int which, a, b;
    if (scanf("%d %d %d", &which, &a, &b) != 3) return 1;
    switch (which) {
    case 0: a += b; break; //~ kept overflow
    case 1: a = -a; break; //~ kept overflow
    case 2: a %= b; break; //~ kept division,overflow
    case 3: a <<= b; break; //~ kept shift
    case 4: a = abs(a); break; //~ kept overflow
    case 5: a *= (double)b; break; //~ kept overflow
    case 6: a = (double)a / b; break; //~ kept overflow
    case 7: (void)(a + 1); break; //~ kept overflow
    }
    printf("%d\n", a);
    return 0;
}
