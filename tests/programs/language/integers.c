// Promotions, conversions and the operations that wrap.
//~ input => ok
#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

enum colour { RED, GREEN = 5, BLUE };
enum sign { MINUS = -1, PLUS = 1 };

int main(void) {
    printf("%d %ld\n", 0 > -9223372036854775808, (long)(-9223372036854775808 / 2));
    char c = CHAR_MAX;
    unsigned short s = USHRT_MAX;
    c++, s++;
    printf("%d %d %d\n", c, s, (uint8_t)300 + (int8_t)200);
    printf("%d %d %d\n", -1 < 1u, -1L < 1u, -1LL < 1ul);
    printf("%d %d %d %d\n", -7 / 2, -7 % 2, -7 >> 1, 1 << 31);
    printf("%lu %u %ld\n", ULONG_MAX + 2, -1u / 2, (long)INT_MIN - 1);

    bool flag = 256;
    flag += 2;
    printf("%d %d", flag, (bool)0.5);
    flag--, flag--;
    printf(" %d\n", flag);

    enum colour colour = RED;
    enum sign sign = MINUS;
    printf("%d %d %d\n", BLUE, colour - 1 > 0, sign < 0);

    c = 100;
    c += 100, c >>= 1, s -= 1, s *= 0.5;
    printf("%d %d %zu %zu %zu\n", c, s, sizeof 'a', sizeof(c + c), sizeof 4294967296);
    return 0;
}
