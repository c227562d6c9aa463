// An argument whose final zero may have been overwritten has to be searched with a check.
//~ input 0 => ok
#include <stdio.h>
#include <string.h>

int main(int argc, char **argv) {
    int last;
    if (scanf("%d", &last) != 1) return 1;
    argv[0][strlen(argv[0])] = last;
    printf("%d\n", strlen(argv[0]) > 0); //~ kept bounds
    return 0;
}
