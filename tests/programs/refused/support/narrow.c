char cells[4];

long first_of(long *words) { return *words; }
char *all_cells(void) { return cells; }
int pair(int a, int b) { return a + b; }
