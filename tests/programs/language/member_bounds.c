// A pointer into a struct cannot reach the next member, nor a member of a struct that is not there.
//~ input 0 1 => ok
//~ input 0 2 => bounds
//~ input 1 1 => ok
//~ input 1 2 => bounds
//~ input 2 1 => ok
//~ input 2 2 => bounds
//~ input 3 8 => ok
//~ input 3 9 => bounds
//~ input 4 0 => bounds
//~ input 5 1 => bounds
#include <stdio.h>
#include <string.h>

struct account { int history[2], balance; } accounts[2];
static int *beyond = &accounts[2].balance;

int main(void) {
    int which, i;
    if (scanf("%d %d", &which, &i) != 2) return 1;
    int *history = accounts[0].history, *balance = &accounts[i].balance;
    switch (which) {
    case 0: return accounts[0].history[i]; //~ kept bounds
    case 1: return history[i]; //~ kept bounds
    case 2: return *balance; //~ kept bounds
    case 3: memset(history, 0, i); return 0; //~ kept bounds
    case 4: return *beyond; //~ kept bounds
    default: return (&accounts[0].balance)[-i]; //~ kept bounds
    }
}
