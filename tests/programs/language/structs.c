// Structs are values: they are copied when assigned, passed and returned.
//~ input => ok
#include <stddef.h>
#include <stdio.h>

typedef struct { char tag; double weight; _Bool is_set; } small;
typedef struct { small head; int cells[40]; } large;

static small heavier(small s) { s.weight *= 2; return s; }
static large filled(int with) {
    large l = {{'l', 1.5, 1}};
    for (int i = 0; i < 40; i++) l.cells[i] = with + i;
    return l;
}
static int drain(large l) { int last = l.cells[39]; l.cells[39] = 0; return last; }

int main(void) {
    small a = {'a', 2, 0}, b = heavier(a), c;
    c = a = b.weight > 3 ? b : a;
    large all[3] = {filled(1), filled(100)}, *p = &all[1];
    all[2] = *p;
    p->cells[39]++;
    p[1].head = heavier(p->head);
    printf("%g %g %d %d\n", c.weight, all[2].head.weight, drain(*p), all[1].cells[39]);
    printf("%d %d %d\n", filled(7).cells[3], all[2].cells[39], all[2].head.is_set);
    printf("%zu %zu %zu\n", sizeof(large), offsetof(large, cells[2]), _Alignof(small));
    printf("%d %d\n", (void *)&p->head == (void *)p, &p->cells[0] < &p->cells[1]);
    return 0;
}
