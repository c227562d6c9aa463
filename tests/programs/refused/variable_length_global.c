// Only a function can work out a length.
int n = 3;
int table[n]; //~ error must be an integer constant
int main(void) { return 0; }
