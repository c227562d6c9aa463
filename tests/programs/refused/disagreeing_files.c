// A file that disagrees with another about a type could reach outside the object.
//~ with support/narrow.c
extern long cells[4]; //~ error but not elsewhere

int main(void) { return cells[3]; }
