// Vectorised arithmetic in every width, at lengths around a batch, against the C compiler's.
//~ input 0 1 => ok
//~ input 15 2 => ok
//~ input 16 3 => ok
//~ input 67 4 => ok
#include <math.h>
#include <stdio.h>

#define MAX 100
#define EACH for (int i = 0; i < n; i++)

static int n;
static unsigned long state, hash;
static unsigned long next(void) { return state = state * 6364136223846793005u + (state >> 40) + 1; }

#define LANES(name, From, To, formula) \
    static void name(void) { \
        From a[MAX], b[MAX]; \
        To c[MAX]; \
        EACH a[i] = (signed char)(next() >> 9) * (next() >> (state & 63)), b[i] = i % 5 ? next() >> 7 : a[i]; \
        EACH c[i] = formula; \
        EACH hash = hash * 31 + (long)c[i]; \
        printf(#name " %lu\n", hash); \
    }

LANES(average, unsigned char, unsigned char, (a[i] + b[i] + 1) >> 1)
LANES(saturate, unsigned char, unsigned char, a[i] + b[i] > 255 ? 255 : a[i] + b[i])
LANES(byte_product, signed char, signed char, a[i] * b[i])
LANES(byte_shift, signed char, short, (a[i] >> 3) ^ (b[i] >> 9))
LANES(byte_to_long, signed char, long, a[i] - b[i] + i)
LANES(short_product, short, int, a[i] * b[i])
LANES(short_high, unsigned short, unsigned char, (unsigned)a[i] * b[i] >> 20)
LANES(short_less, unsigned short, int, a[i] < b[i])
LANES(mixed_signs, unsigned char, signed char, a[i] > (signed char)b[i])
LANES(int_least, int, int, a[i] < b[i] ? a[i] : b[i])
LANES(unsigned_most, unsigned, unsigned long, a[i] < b[i] ? b[i] : a[i])
LANES(int_shift, unsigned, unsigned short, a[i] << (n & 31) | ~b[i] >> (n & 31))
LANES(long_shift, long, int, (a[i] >> 37) ^ (a[i] == b[i]))
LANES(long_less, unsigned long, long, a[i] <= b[i] ? i : -i)
LANES(long_most, unsigned long, unsigned long, a[i] > b[i] ? a[i] : b[i])
LANES(reversed, int, int, a[i] ^ b[n - 1 - i / 2])
LANES(to_float, short, float, a[i] * 0.5f - b[i])
LANES(to_double, short, double, sqrt(fabs(a[i] * 3.0)) + (a[i] < 0 ? -1.5 : i))

#define TOTAL(name, From, Sum, start, step) \
    static void name(void) { \
        From a[MAX]; \
        Sum sum = start; \
        EACH a[i] = next() >> 11; \
        EACH step; \
        printf(#name " %ld\n", (long)sum); \
    }

TOTAL(count, signed char, int, 3, if (a[i] < 0) sum++)
TOTAL(squares, short, unsigned, 5, sum += (a[i] >> 1) * a[i])
TOTAL(bytes, unsigned char, long, -7, sum -= a[i])
TOTAL(least, int, int, 1000, if (a[i] < sum) sum = a[i])
TOTAL(most, unsigned, unsigned, 9, sum = sum > a[i] ? sum : a[i])
TOTAL(parity, long, long, 11, sum ^= a[i] >> 1)
TOTAL(common, unsigned, unsigned, -1, sum &= a[i] | 0x0f0f)

int main(void) {
    if (scanf("%d %lu", &n, &state) != 2 || n < 0 || n > MAX) return 1;
    average(), saturate(), byte_product(), byte_shift(), byte_to_long(), short_product();
    short_high(), short_less(), mixed_signs(), int_least(), unsigned_most(), int_shift();
    long_shift(), long_less(), long_most(), reversed(), to_float(), to_double();
    count(), squares(), bytes(), least(), most(), parity(), common();
    return 0;
}
