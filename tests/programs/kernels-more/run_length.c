// Run-length coding: an output cursor that moves at most twice as fast as the input's.
//~ input 200 1 => ok
//~ bench 1000000 40
#include <stdio.h>
#include <stdlib.h>

static unsigned state = 1;
static unsigned next(void) { return (state = state * 1664525u + 1013904223u) >> 8; }

static int encode(const unsigned char *text, int length, unsigned char *code) {
    int out = 0;
    for (int at = 0; at < length;) {
        int run = 1;
        while (at + run < length && run < 255 && text[at + run] == text[at]) run++;
        code[out++] = run;
        code[out++] = text[at];
        at += run;
    }
    return out;
}

static int decode(const unsigned char *code, int size, unsigned char *text, int room) {
    int out = 0;
    for (int at = 0; at + 1 < size; at += 2) {
        int run = code[at];
        if (run > room - out) return -1;
        while (run-- > 0) text[out++] = code[at + 1];
    }
    return out;
}

int main(void) {
    int n, rounds;
    if (scanf("%d %d", &n, &rounds) != 2 || n < 1 || n > 100000000) return 1;
    unsigned char *text = malloc(n), *code = malloc(2 * n);
    for (int i = 0; i < n; i++) text[i] = i > 0 && next() % 4 ? text[i - 1] : next() % 8;
    int size = 0;
    for (int round = 0; round < rounds; round++) {
        size = encode(text, n, code);
        if (decode(code, size, text, n) != n) return 2;
    }
    printf("%d %d\n", size, text[n - 1]);
    return 0;
}
