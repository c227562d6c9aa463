// A sum of bytes cannot overflow if it starts low enough for the number of terms.
//~ input 100 0 => ok
//~ input 100 2147463647 => ok
//~ input 100 2147463648 => overflow
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
    int n, sum;
    if (scanf("%d %d", &n, &sum) != 2 || n < 0 || n > 100000) return 1;
    unsigned char *bytes = malloc(n);
    memset(bytes, 200, n);
    for (int i = 0; i < n; i++)
        sum += bytes[i]; //~ kept overflow
    printf("%d\n", sum);
    return 0;
}
