//! `<math.h>` and `rand`.

use libm::Libm;

use crate::MathFunction;

/// Defines the functions for one floating-point type. Rust's methods call the C library's.
macro_rules! evaluator {
    ($name:ident, $float:ty) => {
        pub(super) fn $name(function: MathFunction, [x, y, z]: [$float; 3]) -> $float {
            match function {
                MathFunction::Acos => x.acos(),
                MathFunction::Asin => x.asin(),
                MathFunction::Atan => x.atan(),
                MathFunction::Atan2 => x.atan2(y),
                MathFunction::Cbrt => x.cbrt(),
                MathFunction::Ceil => x.ceil(),
                MathFunction::Copysign => x.copysign(y),
                MathFunction::Cos => x.cos(),
                MathFunction::Cosh => x.cosh(),
                MathFunction::Exp => x.exp(),
                MathFunction::Exp2 => x.exp2(),
                MathFunction::Expm1 => x.exp_m1(),
                MathFunction::Fabs => x.abs(),
                MathFunction::Floor => x.floor(),
                MathFunction::Fma => x.mul_add(y, z),
                MathFunction::Fmax => x.max(y),
                MathFunction::Fmin => x.min(y),
                MathFunction::Fmod => x % y,
                MathFunction::Hypot => x.hypot(y),
                MathFunction::Log => x.ln(),
                MathFunction::Log10 => x.log10(),
                MathFunction::Log1p => x.ln_1p(),
                MathFunction::Log2 => x.log2(),
                MathFunction::Pow => x.powf(y),
                MathFunction::Rint => x.round_ties_even(),
                MathFunction::Round => x.round(),
                MathFunction::Sin => x.sin(),
                MathFunction::Sinh => x.sinh(),
                MathFunction::Sqrt => x.sqrt(),
                MathFunction::Tan => x.tan(),
                MathFunction::Tanh => x.tanh(),
                MathFunction::Trunc => x.trunc(),
                MathFunction::Acosh => Libm::<$float>::acosh(x),
                MathFunction::Asinh => Libm::<$float>::asinh(x),
                MathFunction::Atanh => Libm::<$float>::atanh(x),
                MathFunction::Erf => Libm::<$float>::erf(x),
                MathFunction::Erfc => Libm::<$float>::erfc(x),
                MathFunction::Fdim => Libm::<$float>::fdim(x, y),
                MathFunction::Lgamma => Libm::<$float>::lgamma(x),
                MathFunction::Nextafter => Libm::<$float>::nextafter(x, y),
                MathFunction::Remainder => Libm::<$float>::remainder(x, y),
                MathFunction::Tgamma => Libm::<$float>::tgamma(x),
                MathFunction::Logb if x == 0.0 => <$float>::NEG_INFINITY,
                MathFunction::Logb if !x.is_finite() => x.abs(),
                MathFunction::Logb => Libm::<$float>::ilogb(x) as $float,
            }
        }
    };
}

evaluator!(single, f32);
evaluator!(double, f64);

/// Whether native code may get another result: by the sign of a NaN, by which of two zeros is
/// the greater, or since the function here is not the C library's.
pub(super) fn is_unspecified(function: MathFunction, [x, y, _]: [f64; 3]) -> bool {
    match function {
        MathFunction::Cbrt
        | MathFunction::Acosh
        | MathFunction::Asinh
        | MathFunction::Atanh
        | MathFunction::Erf
        | MathFunction::Erfc
        | MathFunction::Lgamma
        | MathFunction::Tgamma => true,
        MathFunction::Copysign => y.is_nan(),
        MathFunction::Fmax | MathFunction::Fmin => x == y && x.to_bits() != y.to_bits(),
        _ => false,
    }
}

const LONG_LAG: usize = 31;
const SHORT_LAG: usize = 3;

/// The GNU C library's `rand`: each word is the sum of those 3 and 31 places before it.
pub(super) struct Rand {
    words: [u32; LONG_LAG],
    /// The place of the word 3 before the next.
    place: usize,
}

impl Rand {
    /// Whether this is the generator that native code calls.
    pub(super) const IS_NATIVE: bool = cfg!(all(target_os = "linux", target_env = "gnu"));

    /// The state after `srand(seed)`.
    pub(super) fn new(seed: u32) -> Self {
        let mut words = [seed.max(1); LONG_LAG];
        for place in 1..LONG_LAG {
            let previous = i64::from(words[place - 1] as i32);
            words[place] = (16807 * previous).rem_euclid(i32::MAX.into()) as u32;
        }
        let mut rand = Self { words, place: 0 };
        for _ in 0..10 * LONG_LAG {
            rand.next();
        }
        rand
    }

    pub(super) fn next(&mut self) -> u32 {
        let oldest = (self.place + SHORT_LAG) % LONG_LAG;
        self.words[oldest] = self.words[oldest].wrapping_add(self.words[self.place]);
        self.place = (self.place + 1) % LONG_LAG;
        self.words[oldest] >> 1
    }
}
