// Each feature outside the language is named, at its position.
union word { int whole; char bytes[4]; };
struct node { struct node *next; };
struct flags { unsigned set : 1; };
struct packet { int size; char data[]; };

static int twice(int n) { return 2 * n; }
static int sum(int count, ...) { return count; } //~ error varargs

int main(void) {
    int n = sum(1, 2), *p = &n;
    union word word = {1}; //~ error `union`
    struct node node = {0}; //~ error pointers stored in structs
    struct flags flags = {1}; //~ error bit-fields
    struct packet packet = {1}; //~ error flexible array
    int *table[2] = {p, p}; //~ error pointers stored in arrays
    int **indirect = &p; //~ error pointers to pointers
    int (*function)(int) = twice; //~ error function pointers
    long double precise = 1; //~ error `long double`
    n = *(char *)p; //~ error pointer casts
    n = (long)p; //~ error casts between pointers and integers
    pthread_exit(0); //~ error threads
    __asm__("nop"); //~ error inline assembly
    fopen("file", "r"); //~ error `fopen`
    return 0;
}
