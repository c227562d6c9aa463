// A variable that only some iterations assign stays within what they assign.
//~ input 13 => ok
#include <stdio.h>

int main(void) {
    int exponent;
    if (scanf("%d", &exponent) != 1 || exponent < 0) return 1;
    long power = 1, base = 3, larger = 1;
    for (; exponent; exponent >>= 1) {
        if (exponent & 1) power = power * base % 1000000007; //~ proved overflow
        if (exponent & 1) larger = larger * base % 100000000003; //~ kept overflow
        base = base * base % 1000000007; //~ proved overflow
    }
    printf("%ld %ld\n", power, larger);
    return 0;
}
