// A mask makes a number no larger, unless the number is negative.
//~ input 5 7 => ok
//~ input -1 7 => assert
#include <assert.h>
#include <stdio.h>

int main(void) {
    int number, mask;
    if (scanf("%d %d", &number, &mask) != 2 || mask < 0) return 1;
    assert((number & mask) <= mask); //~ proved assert
    assert((number & mask) <= number); //~ kept assert
    return 0;
}
