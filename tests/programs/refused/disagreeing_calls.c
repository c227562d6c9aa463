// A call is held to the definition, whatever its declaration says.
//~ with support/narrow.c
long first_of(char *bytes);
long *all_cells(void);

int main(void) {
    char byte = 0;
    first_of(&byte); //~ error pointer casts
    all_cells(); //~ error returns `char *`
    return pair(1); //~ error defined with 2 parameters
}
