// The conversions of `printf` and `scanf`, and what each returns.
//~ input 12 ff,-3 2.5 word x]y 123456 tail => ok
//~ input 12 zz => ok
//~ input => ok
#include <stdio.h>

int main(void) {
    int a = 0, pair[2] = {0};
    unsigned hex = 0;
    signed char tiny = 0;
    float real = 0;
    char word[8] = "", set[8] = "", letter = '?';
    int count = scanf("%d %x,%hhd%f%7s %7[]x-y]%3d%d %c%*s", &a, &hex, &tiny, &real, word, set, pair, &pair[1], &letter);
    printf("%d: %d %u %d %g %s %s %d %d %c\n", count, a, hex, tiny, real, word, set, pair[0], pair[1], letter);

    count = printf("[%5d|%-5d|%05d|%+d|%#x|%#o|%hhu|%lld|%%]\n", a, a, a, a, hex, hex, 257, -1LL);
    printf("[%*d|%.*f|%8.2e|%G|%3c]\n", -4, count, 1, 2.25, 1234.5, 1e-10, 'c');
    printf("[%6s|%-6s|%.2s|%*.*s|%.s]\n", word, word, word, -5, -1, word, word);
    for (int i = 0; i < 2; i++) printf(i ? ", %d %s\n" : "%x", i + 10, word);
    fputs("out", stdout), putc('!', stdout), fflush(stdout), fprintf(stderr, "%d\n", a);
    return putchar('\n') != '\n';
}
