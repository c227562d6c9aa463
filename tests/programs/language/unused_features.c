// What the program cannot reach may use any feature of C.
//~ input => ok
#include <stdarg.h>

union word { int whole; char bytes[4]; };
struct node { struct node *next; unsigned flag : 1, rest : 31; int (*visit)(void); };
static const char *names[] = {"a", "b"};
static long address = (long)&names;

static long double never_called(int count, ...) {
    va_list args;
    va_start(args, count);
    union word word = {va_arg(args, int)};
    return word.bytes[0] + 1.0L;
}

int main(int argc, char **argv, char **environment) {
    union word unused;
    _Static_assert(sizeof(struct node) == 24 && sizeof unused == 4, "sizes are known");
    __typeof__(argc) status = _Generic(argc, int: 0, default: 1);
    return __builtin_expect(status, 0);
}
