// Floating point, and <math.h>.
//~ input => ok
#include <float.h>
#include <math.h>
#include <stdio.h>

static const float third = 1.0f / 3;
static const double folded = third * 3 + 16777217 / 1.0f;

int main(void) {
    double zero = 0, nan = zero / zero;
    printf("%d %d %d %d\n", isinf(-1 / zero), isinf(1 / zero), isinf(zero - 1), isinf(nan));
    printf("%.10f %.1f %d %d %d\n", third, folded, nan == nan, nan != nan, !nan);
    printf("%d %u %g %g\n", (int)-2.9, (unsigned)-0.9, -zero, (double)18446744073709551615u);
    printf("%g %g %g %ld\n", sqrt(2), powf(2, 0.5f), fmod(7, 4), lround(-2.5));
    printf("%d %d %d\n", isnan(nan) != 0, isinf(1 / zero) != 0, signbit(-zero) != 0);
    printf("%a %a %a %a\n", ldexp(3, 4), ldexp(DBL_MAX, -2097), ldexp(5e-324, 2097), ldexpf(1, 200));

    double samples[] = {0, 1, -0.3, 5e-324, DBL_MAX, HUGE_VAL}, whole;
    for (int i = 0, exponent; i < 6; i++) {
        double mantissa = frexp(samples[i], &exponent), fraction = modf(samples[i], &whole);
        printf("%a %d %a %a\n", mantissa, exponent, whole, fraction);
    }
    return 0;
}
