// The library reads and writes nothing outside an object, even if a string has no end.
//~ input 0 => bounds
//~ input 1 => bounds
//~ input 2 => bounds
//~ input 3 => bounds
//~ input 4 => bounds
//~ input 5 => bounds
//~ input 6 => bounds
//~ input 7 abc => ok
//~ input 7 abcd => bounds
//~ input 8 abcd => ok
//~ input 9 => bounds
//~ input 10 => bounds
//~ input 11 5 => bounds
//~ input 12 => bounds
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
    char unended[4] = "1234", small[4] = "ab", large[8] = "", *null = NULL;
    int which, number[1];
    if (scanf("%d", &which) != 1) return 1;
    strcpy(large, "seven!!"); //~ proved bounds
    switch (which) {
    case 0: return strlen(unended); //~ kept bounds
    case 1: return printf("%s", unended); //~ kept bounds
    case 2: strcpy(small, "abcd"); break; //~ kept bounds
    case 3: strcat(small, "cd"); break; //~ kept bounds
    case 4: memcpy(large, small, 5); break; //~ kept bounds
    case 5: memset(large + 1, 0, -1); break; //~ kept bounds
    case 6: return puts(null); //~ kept bounds
    case 7: scanf("%s", small); break; //~ kept bounds
    case 8: scanf("%3s", small); break;
    case 9: return atoi(unended); //~ kept bounds
    case 10: return strcmp(small - 1, "a"); //~ kept bounds
    case 11: return scanf("%d", number + 1); //~ kept bounds
    default: strncpy(small, "a", 5); //~ kept bounds
    }
    return puts(small) < 0;
}
