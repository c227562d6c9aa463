// A string that ends in zero and is never written can be measured. So can an argument that exists.
//~ input 0 => ok
//~ input 1 => bounds
//~ input 2 => bounds
//~ input 3 => bounds
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char greeting[] = "hello", overwritten[] = "hello", unterminated[5] = "hello";

int main(int argc, char **argv) {
    int which, total = 0;
    if (scanf("%d", &which) != 1) return 1;
    total ^= strlen(argv[0]) > 0; //~ proved bounds
    if (argc > 1) total ^= atoi(argv[1]); //~ proved bounds
    for (int i = 1; i < argc; i++) total ^= strcmp(argv[i], "-v"); //~ proved bounds
    total ^= strlen(greeting + (which & 3)); //~ proved bounds
    overwritten[5] = which == 1;
    total ^= strlen(overwritten); //~ kept bounds
    if (which == 2) total ^= strlen(unterminated); //~ kept bounds
    if (which == 3) total ^= strlen(argv[argc]); //~ kept bounds
    printf("%d\n", total);
    return 0;
}
