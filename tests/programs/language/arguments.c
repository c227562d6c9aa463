// `argv` ends in a null pointer, and may be walked and passed on.
//~ input 1 => ok
//~ input 2 => bounds
#include <stdio.h>

static int count(char **words) {
    int n = 0;
    while (*words++) n++;
    return n;
}

int main(int argc, char *argv[]) {
    int i;
    if (scanf("%d", &i) != 1) return 1;
    printf("%d %d %d\n", argc, count(argv), argv[0][0] != 0);
    return argv[i] != NULL; //~ kept bounds
}
