// The `mem…` and `str…` functions, <ctype.h> and `atoi`.
//~ input => ok
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int sign(int n) { return (n > 0) - (n < 0); }
static long place(const char *found, const char *text) { return found ? found - text : -1; }

int main(void) {
    char text[16], padded[6] = "xxxxx", unended[2] = {'o', 'n'};
    strncat(strcat(strcpy(text, "one"), " two"), " three", 2);
    strncpy(padded, "ab", 4);
    printf("%s %zu %zu %d %d %c\n", text, strlen(text), strnlen(unended, 2), padded[2], padded[3], padded[4]);
    printf("%d %d %d %d\n", sign(strcmp(text, "one")), sign(strcmp("a", "\xff")), strncmp(text, unended, 2), strncmp("", "", 9));
    printf("%ld %ld %ld %ld\n", place(strchr(text, 't'), text), place(strrchr(text, 't'), text), place(strchr(text, 0), text), place(strrchr(text, 'z'), text));
    printf("%ld %ld %ld %ld\n", place(strstr(text, "o t"), text), place(strstr(text, ""), text), place(strstr(text, "one two three"), text), place(strpbrk(text, "wt"), text));
    printf("%zu %zu %ld\n", strspn(text, "eno"), strcspn(text, "w"), place(memchr(text, 'e', 99), text));
    printf("%d %d %d %ld\n", atoi(" \t-12x"), atoi("+7"), atoi(""), atol("12345678901"));

    int cells[5] = {1, 2, 3, 4, 5}, *copy = calloc(2, sizeof *copy);
    memmove(cells + 1, cells, 3 * sizeof *cells);
    memcpy(copy, cells + 2, 2 * sizeof *copy);
    copy = realloc(copy, sizeof cells);
    memset(copy + 2, 0xff, sizeof *copy);
    printf("%d %d %d %d %s\n", cells[3], copy[1], copy[2], memcmp(cells, cells + 1, sizeof(int)), strdup(text + 4));

    unsigned digest = 0;
    for (int c = -1; c < 256; c++) {
        int classes[] = {isalnum(c), isalpha(c), isblank(c), iscntrl(c), isdigit(c), isgraph(c),
                         islower(c), isprint(c), ispunct(c), isspace(c), isupper(c), isxdigit(c)};
        for (int i = 0; i < 12; i++) digest = digest * 3 + !classes[i];
        digest += tolower(c) * 7 + toupper(c);
    }
    printf("%u\n", digest);
    return 0;
}
