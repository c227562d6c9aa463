#include <stdio.h>

int main(int argc, char **argv) {
    long wide;
    printf("%d\n", 1.5); //~ error this is `double`, but is printed as `int`
    printf("%s\n", 1); //~ error printed as `char *`
    printf("%d %d\n", 1); //~ error needs more arguments
    printf("%n", &argc); //~ error `%n` is not supported
    printf(argv[0]); //~ error not a string literal
    scanf("%d", &wide); //~ error expects a pointer to `int`
    fprintf(stdin, "text"); //~ error streams other than
    argv[0] = "name"; //~ error read-only
}
