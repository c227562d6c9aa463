// Every statement, with jumps past declarations and into loops.
//~ input => ok
#include <stdio.h>

static int duff(int count) {
    int rounds = (count + 3) / 4, steps = 0;
    switch (count % 4) {
    case 0: do { steps++;
    case 3: steps++;
    case 2: steps++;
    case 1: steps++;
            } while (--rounds > 0);
    }
    return steps;
}

static int past_declarations(int which) {
    switch (which) {
        int cells[2], *cursor;
    case 1 ... 3:
        cursor = cells;
        cursor[1] = which;
        return cells[1];
    default:
        goto inside;
    }
    {
        int more[3] = {7, 8, 9};
    inside:
        more[2] = 4;
        return more[2];
    }
}

static int same_object_again(void) {
    int *first = 0, turns = 0;
again:;
    int cell[2] = {turns};
    cell[1] += 5;
    if (!first) first = cell;
    if (++turns < 3) goto again;
    return first[0] + first[1];
}

int main(void) {
    printf("%d %d %d %d\n", duff(7), past_declarations(2), past_declarations(9), same_object_again());
    for (int i = 0; i < 6; i++) {
        switch (i) {
        case 1: continue;
        case 4: break;
        default: if (i == 2) putchar('a'); else if (i == 3) putchar('b'); else putchar('c');
        }
        putchar(({ int digit = '0' + i; if (i == 5) break; digit; }));
    }
    int n = 0;
    do if (++n % 2) continue; else putchar('.'); while (n < 5 && !(n == 9 || n < 0));
    return puts("") < 0;
}
