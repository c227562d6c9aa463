// A test on a converted value says something of the original only if no bits were lost.
//~ input 10 3 3 => ok
//~ input 10 3 4294967299 => bounds
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int n, i;
    long wide;
    if (scanf("%d %d %ld", &n, &i, &wide) != 3 || n < 1 || n > 1000) return 1;
    int *a = calloc(n, sizeof(int)), bytes[256] = {0};
    if ((unsigned)i < (unsigned)n) a[i] = 1; //~ proved bounds
    if ((unsigned long)wide < (unsigned long)n) a[(int)wide] = 2; //~ proved bounds
    bytes[(unsigned char)wide] = 3; //~ proved bounds
    if ((unsigned)wide < (unsigned)n) printf("%d\n", a[wide]); //~ kept bounds
    return 0;
}
