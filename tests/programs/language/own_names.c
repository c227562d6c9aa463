// Library names are ordinary identifiers, and a program's own definition wins.
//~ input => ok
//~ output 42 3 1 checked
typedef char bool;
int size_t = 3;

static int input(void) { return 40; }
static int strlen(int n) { return n + 2; }
static void assert(int holds) { printf("%d ", holds); }

int main(void) {
    bool static_assert = 1, rand = size_t;
    printf("%d %d ", strlen(input()), rand);
    assert(static_assert); //~ proved assert
    puts("checked");
}
