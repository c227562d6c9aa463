//! The run-time library: what a program can do besides computing.
//!
//! A *span* is three arguments: a `ptr`, an `i64` byte offset from it and a `u64` byte count.
//! It is promised to lie inside its object.

use crate::Type;

/// Where output goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stream {
    /// Standard output.
    Out,
    /// Standard error.
    Err,
}

/// A function of the run-time library. Each variant gives its arguments and results.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Builtin {
    /// `() -> T`: the next number on standard input, or a drawn one under a seed. The program
    /// stops with status 65 if there is none, or if it is no value of `T`.
    Input(Type),
    /// `(lo: i64, hi: i64) -> i64`: an input that must be within `lo..=hi`.
    InputBetween,
    /// `() -> (status: i32, T)`: one numeric conversion of `scanf`, with its letter and its field
    /// width (0 for none). The status is 1 for a match, 0 for none and -1 at the end of input;
    /// without a match the value is zero. A number that is no value of `T` stops the program
    /// with status 65.
    ScanNumber(Type, char, u32),
    /// `(span) -> (status: i32, count: u64)`: reads the longest run of bytes in the set, up to
    /// the width (0 for none), as `%s`, `%c` and `%[` do. It stores those that fit the span, and
    /// counts them all.
    ScanBytes(Vec<u8>, u32),
    /// `() -> status: i32`: matches these bytes of a `scanf` format, where a space skips any
    /// white space.
    ScanText(Vec<u8>),
    /// `() -> i32`: the next byte of standard input, or -1.
    GetChar,
    /// `() -> i32`: writes these bytes, and counts them.
    PrintText(Stream, Vec<u8>),
    /// `(width: i32, precision: i32, value) -> i32`: one conversion of `printf`, by its flags
    /// and letter, which counts the bytes written. The value is an `i64` for `d`, `i` and `c`,
    /// a `u64` for `u`, `o`, `x` and `X`, and an `f64` for `f`, `e`, `g`, `a` and their capitals.
    /// Width and precision are as for `*`: 0 and -1 stand for none.
    PrintNumber(Stream, String, char),
    /// `(width: i32, span) -> i32`: writes the span, padded as `%*s` pads, and counts the bytes.
    PrintBytes(Stream),
    /// `()`: flushes the stream.
    Flush(Stream),
    /// `(to: ptr, offset: i64, from: span)`: copies bytes, as `memmove` does.
    CopyBytes,
    /// `(span, byte: u8)`: sets each byte.
    FillBytes,
    /// `(span, byte: u8) -> u64`: how many bytes come before the first such byte; all, if none.
    FindByte,
    /// `(left: ptr, offset: i64, right: span) -> i32`: the difference of the first unsigned
    /// bytes that differ, or zero.
    CompareBytes,
    /// `(ptr)`: if this is a heap object of at least
    /// [`Module::RELEASED_BYTES`](crate::Module::RELEASED_BYTES), makes its bytes zero, which
    /// lets the system take its pages back. The object stays valid.
    Free,
    /// `(T, …) -> T`: a function of `<math.h>` on `f32` or `f64`.
    Math(MathFunction, Type),
    /// `() -> i32`: the C library's `rand`, in `0..=i32::MAX`.
    Rand,
    /// `(seed: u32)`: the C library's `srand`.
    SeedRand,
    /// `() -> i64`: seconds since 1970.
    Time,
    /// `() -> i64`: microseconds of processor time.
    Clock,
    /// `() -> i32`: the number of the program's arguments, its name included; at least 1.
    ArgumentCount,
    /// `(index: i64) -> (ptr, length: i64)`: a program argument with its final zero byte. Any
    /// other index gives null and 0.
    Argument,
    /// `(status: i32)`: flushes output and ends the program.
    Exit,
    /// `()`: flushes output and ends the program with status 134, as a shell reports `abort`.
    Abort,
}

macro_rules! math_functions {
    ($($variant:ident $name:literal $arity:literal,)*) => {
        /// A function of `<math.h>` whose arguments and result have one floating-point type.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum MathFunction {
            $(#[doc = concat!("`", $name, "`")] $variant,)*
        }

        impl MathFunction {
            /// Every function.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The C name of the `double` form.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The number of arguments.
            pub fn arity(self) -> usize {
                match self { $(Self::$variant => $arity,)* }
            }
        }
    };
}

math_functions! {
    Acos "acos" 1, Asin "asin" 1, Atan "atan" 1, Atan2 "atan2" 2, Cbrt "cbrt" 1, Ceil "ceil" 1,
    Copysign "copysign" 2, Cos "cos" 1, Cosh "cosh" 1, Exp "exp" 1, Exp2 "exp2" 1, Expm1 "expm1" 1,
    Fabs "fabs" 1, Floor "floor" 1, Fma "fma" 3, Fmax "fmax" 2, Fmin "fmin" 2, Fmod "fmod" 2,
    Hypot "hypot" 2, Log "log" 1, Log10 "log10" 1, Log1p "log1p" 1, Log2 "log2" 1, Pow "pow" 2,
    Rint "rint" 1, Round "round" 1, Sin "sin" 1, Sinh "sinh" 1, Sqrt "sqrt" 1, Tan "tan" 1,
    Tanh "tanh" 1, Trunc "trunc" 1, Acosh "acosh" 1, Asinh "asinh" 1, Atanh "atanh" 1, Erf "erf" 1,
    Erfc "erfc" 1, Fdim "fdim" 2, Lgamma "lgamma" 1, Logb "logb" 1, Nextafter "nextafter" 2,
    Remainder "remainder" 2, Tgamma "tgamma" 1,
}

impl Builtin {
    /// The types of the arguments and of the results.
    pub fn signature(&self) -> (Vec<Type>, Vec<Type>) {
        use Type::{F64, I32, I64, Ptr, U8, U32, U64};
        match self {
            Self::Input(ty) => (vec![], vec![*ty]),
            Self::InputBetween => (vec![I64, I64], vec![I64]),
            Self::ScanNumber(ty, ..) => (vec![], vec![I32, *ty]),
            Self::ScanBytes(..) => (vec![Ptr, I64, U64], vec![I32, U64]),
            Self::ScanText(_)
            | Self::GetChar
            | Self::PrintText(..)
            | Self::Rand
            | Self::ArgumentCount => (vec![], vec![I32]),
            Self::PrintNumber(_, _, 'd' | 'i' | 'c') => (vec![I32, I32, I64], vec![I32]),
            Self::PrintNumber(_, _, 'u' | 'o' | 'x' | 'X') => (vec![I32, I32, U64], vec![I32]),
            Self::PrintNumber(..) => (vec![I32, I32, F64], vec![I32]),
            Self::PrintBytes(_) => (vec![I32, Ptr, I64, U64], vec![I32]),
            Self::Flush(_) | Self::Abort => (vec![], vec![]),
            Self::CopyBytes => (vec![Ptr, I64, Ptr, I64, U64], vec![]),
            Self::FillBytes => (vec![Ptr, I64, U64, U8], vec![]),
            Self::FindByte => (vec![Ptr, I64, U64, U8], vec![U64]),
            Self::CompareBytes => (vec![Ptr, I64, Ptr, I64, U64], vec![I32]),
            Self::Free => (vec![Ptr], vec![]),
            Self::Math(function, ty) => (vec![*ty; function.arity()], vec![*ty]),
            Self::SeedRand => (vec![U32], vec![]),
            Self::Time | Self::Clock => (vec![], vec![I64]),
            Self::Argument => (vec![I64], vec![Ptr, I64]),
            Self::Exit => (vec![I32], vec![]),
        }
    }

    /// Whether a call must run even if its results are unused.
    pub fn has_effect(&self) -> bool {
        !matches!(
            self,
            Self::FindByte
                | Self::CompareBytes
                | Self::Math(..)
                | Self::ArgumentCount
                | Self::Argument
        )
    }

    /// Whether it may write to the object of its first argument. No builtin writes to another.
    pub(crate) fn writes_first_argument(&self) -> bool {
        matches!(self, Self::ScanBytes(..) | Self::CopyBytes | Self::FillBytes | Self::Free)
    }
}
