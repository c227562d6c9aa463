//! The functions that a program may call without defining them, by name.

use std::ops::RangeInclusive;

use fencepost_ir::MathFunction;

use super::feature::Feature;
use super::types::{Int, Type};

/// A function of the library.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) function: Function,
    pub(super) result: Type,
    /// How many arguments it takes.
    pub(super) arity: RangeInclusive<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Function {
    Verify(Verify),
    Write(Write),
    Read(Read),
    Memory(Memory),
    Text(Text),
    Number(Number),
    Process(Process),
}

/// Inputs, assumptions and assertions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verify {
    Input,
    Assume,
    Assert,
    /// `reach_error` and its kin.
    Fail,
}

/// Output. Those with a flag take a stream if it is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Write {
    Formatted {
        has_stream: bool,
    },
    Character,
    Line,
    String,
    Flush,
    /// `print`.
    Values,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Read {
    Formatted { has_stream: bool },
    Character,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Memory {
    Malloc,
    Calloc,
    Alloca,
    Realloc,
    Free,
    Copy,
    Set,
    Compare,
    Find,
}

/// The `str…` functions and `atoi`. One with a further argument is the `strn…` form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Text {
    Length,
    Copy,
    Append,
    Duplicate,
    Compare,
    FindFirst,
    FindLast,
    FindSubstring,
    FindAny,
    Span { of_members: bool },
    ToInteger,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Number {
    Abs,
    Math(MathFunction),
    /// A function of a `double` or `float`, whose result is then converted to an integer.
    Rounded(MathFunction),
    /// `ldexp`.
    Scale,
    /// `frexp`.
    SplitExponent,
    /// `modf`.
    SplitFraction,
    IsNan,
    IsInfinite,
    IsFinite,
    SignBit,
    /// Whether a character is in one of these ranges.
    IsAmong(&'static [(u8, u8)]),
    /// Moves the letters from the first to the second.
    ChangeCase(u8, u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Process {
    Rand,
    SeedRand,
    Time,
    Clock,
    Exit,
    Abort,
}

const MANY: usize = usize::MAX;

/// The library's function of this name.
pub(super) fn find(name: &str) -> Option<Entry> {
    let name = name.strip_prefix("__builtin_").unwrap_or(name);
    let name = name.strip_prefix("__isoc99_").unwrap_or(name);
    [verify, write, read, memory, text, number, process].iter().find_map(|family| family(name))
}

fn verify(name: &str) -> Option<Entry> {
    let starts_with = |prefix: &str| {
        name.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
    };
    let (function, result, arity) = match name {
        "assume" | "__VERIFIER_assume" => (Verify::Assume, Type::VOID, 1..=1),
        "assert" | "__VERIFIER_assert" => (Verify::Assert, Type::VOID, 1..=1),
        "reach_error" | "__VERIFIER_error" | "__assert_fail" => {
            (Verify::Fail, Type::VOID, 0..=MANY)
        }
        _ if name == "input" || starts_with("unknown") || starts_with("nondet") => {
            (Verify::Input, Type::INT, 0..=0)
        }
        _ => (Verify::Input, input_type(name.strip_prefix("__VERIFIER_nondet_")?), 0..=0),
    };
    Some(Entry { function: Function::Verify(function), result, arity })
}

fn input_type(suffix: &str) -> Type {
    match suffix {
        "bool" | "_Bool" => Type::BOOL,
        "char" => Type::CHAR,
        "uchar" | "u8" | "unsigned_char" => Type::BYTE,
        "short" => Type::int(Int::Short),
        "ushort" | "u16" => Type::int(Int::UnsignedShort),
        "uint" | "unsigned" | "u32" | "unsigned_int" => Type::UNSIGNED,
        "long" | "longlong" | "loff_t" => Type::LONG,
        "ulong" | "ulonglong" | "u64" | "size_t" | "sector_t" => Type::SIZE,
        "float" => Type::FLOAT,
        "double" => Type::DOUBLE,
        _ => Type::INT,
    }
}

fn write(name: &str) -> Option<Entry> {
    let (function, arity) = match name {
        "printf" => (Write::Formatted { has_stream: false }, 1..=MANY),
        "fprintf" => (Write::Formatted { has_stream: true }, 2..=MANY),
        "putchar" => (Write::Character, 1..=1),
        "putc" | "fputc" => (Write::Character, 2..=2),
        "puts" => (Write::Line, 1..=1),
        "fputs" => (Write::String, 2..=2),
        "fflush" => (Write::Flush, 1..=1),
        "print" => (Write::Values, 0..=MANY),
        _ => return None,
    };
    Some(Entry { function: Function::Write(function), result: Type::INT, arity })
}

fn read(name: &str) -> Option<Entry> {
    let (function, arity) = match name {
        "scanf" => (Read::Formatted { has_stream: false }, 1..=MANY),
        "fscanf" => (Read::Formatted { has_stream: true }, 2..=MANY),
        "getchar" => (Read::Character, 0..=0),
        "getc" | "fgetc" => (Read::Character, 1..=1),
        _ => return None,
    };
    Some(Entry { function: Function::Read(function), result: Type::INT, arity })
}

fn memory(name: &str) -> Option<Entry> {
    let (function, result, count) = match name {
        "malloc" => (Memory::Malloc, Type::VOID_POINTER, 1),
        "calloc" => (Memory::Calloc, Type::VOID_POINTER, 2),
        "alloca" => (Memory::Alloca, Type::VOID_POINTER, 1),
        "realloc" => (Memory::Realloc, Type::VOID_POINTER, 2),
        "free" => (Memory::Free, Type::VOID, 1),
        "memcpy" | "memmove" => (Memory::Copy, Type::VOID_POINTER, 3),
        "memset" => (Memory::Set, Type::VOID_POINTER, 3),
        "memcmp" => (Memory::Compare, Type::INT, 3),
        "memchr" => (Memory::Find, Type::VOID_POINTER, 3),
        _ => return None,
    };
    Some(Entry { function: Function::Memory(function), result, arity: count..=count })
}

fn text(name: &str) -> Option<Entry> {
    let (function, result, count) = match name {
        "strlen" => (Text::Length, Type::SIZE, 1),
        "strnlen" => (Text::Length, Type::SIZE, 2),
        "strcpy" => (Text::Copy, Type::STRING, 2),
        "strncpy" => (Text::Copy, Type::STRING, 3),
        "strcat" => (Text::Append, Type::STRING, 2),
        "strncat" => (Text::Append, Type::STRING, 3),
        "strdup" => (Text::Duplicate, Type::STRING, 1),
        "strndup" => (Text::Duplicate, Type::STRING, 2),
        "strcmp" => (Text::Compare, Type::INT, 2),
        "strncmp" => (Text::Compare, Type::INT, 3),
        "strchr" => (Text::FindFirst, Type::STRING, 2),
        "strrchr" => (Text::FindLast, Type::STRING, 2),
        "strstr" => (Text::FindSubstring, Type::STRING, 2),
        "strpbrk" => (Text::FindAny, Type::STRING, 2),
        "strspn" => (Text::Span { of_members: true }, Type::SIZE, 2),
        "strcspn" => (Text::Span { of_members: false }, Type::SIZE, 2),
        "atoi" => (Text::ToInteger, Type::INT, 1),
        "atol" | "atoll" => (Text::ToInteger, Type::LONG, 1),
        _ => return None,
    };
    Some(Entry { function: Function::Text(function), result, arity: count..=count })
}

fn number(name: &str) -> Option<Entry> {
    let (function, result) = match name {
        "abs" => (Number::Abs, Type::INT),
        "labs" | "imaxabs" => (Number::Abs, Type::LONG),
        "llabs" => (Number::Abs, Type::int(Int::LongLong)),
        "lround" | "llround" | "lroundf" | "llroundf" => {
            (Number::Rounded(MathFunction::Round), Type::LONG)
        }
        "lrint" | "llrint" | "lrintf" | "llrintf" => {
            (Number::Rounded(MathFunction::Rint), Type::LONG)
        }
        "ldexp" | "scalbn" => (Number::Scale, Type::DOUBLE),
        "ldexpf" | "scalbnf" => (Number::Scale, Type::FLOAT),
        "frexp" => (Number::SplitExponent, Type::DOUBLE),
        "frexpf" => (Number::SplitExponent, Type::FLOAT),
        "modf" => (Number::SplitFraction, Type::DOUBLE),
        "modff" => (Number::SplitFraction, Type::FLOAT),
        "isnan" => (Number::IsNan, Type::INT),
        "isinf" | "isinf_sign" => (Number::IsInfinite, Type::INT),
        "isfinite" => (Number::IsFinite, Type::INT),
        "signbit" => (Number::SignBit, Type::INT),
        "tolower" => (Number::ChangeCase(b'A', b'a'), Type::INT),
        "toupper" => (Number::ChangeCase(b'a', b'A'), Type::INT),
        _ => character_class(name).map(|set| (Number::IsAmong(set), Type::INT)).or(math(name))?,
    };
    let count = match function {
        Number::Math(function) => function.arity(),
        Number::Scale | Number::SplitExponent | Number::SplitFraction => 2,
        _ => 1,
    };
    Some(Entry { function: Function::Number(function), result, arity: count..=count })
}

fn math(name: &str) -> Option<(Number, Type)> {
    let named = |name: &str| {
        let name = if name == "nearbyint" { "rint" } else { name };
        MathFunction::ALL.iter().copied().find(|function| function.name() == name).map(Number::Math)
    };
    let single = || Some((named(name.strip_suffix('f')?)?, Type::FLOAT));
    named(name).map(|function| (function, Type::DOUBLE)).or_else(single)
}

/// The characters that `isspace` accepts.
pub(super) const SPACES: &[(u8, u8)] = &[(b'\t', b'\r'), (b' ', b' ')];

/// The characters that `isdigit` accepts.
pub(super) const DIGITS: &[(u8, u8)] = &[(b'0', b'9')];

fn character_class(name: &str) -> Option<&'static [(u8, u8)]> {
    Some(match name {
        "isalnum" => &[(b'0', b'9'), (b'A', b'Z'), (b'a', b'z')],
        "isalpha" => &[(b'A', b'Z'), (b'a', b'z')],
        "isascii" => &[(0, 127)],
        "isblank" => &[(b'\t', b'\t'), (b' ', b' ')],
        "iscntrl" => &[(0, 31), (127, 127)],
        "isdigit" => DIGITS,
        "isgraph" => &[(b'!', b'~')],
        "islower" => &[(b'a', b'z')],
        "isprint" => &[(b' ', b'~')],
        "ispunct" => &[(b'!', b'/'), (b':', b'@'), (b'[', b'`'), (b'{', b'~')],
        "isspace" => SPACES,
        "isupper" => &[(b'A', b'Z')],
        "isxdigit" => &[(b'0', b'9'), (b'A', b'F'), (b'a', b'f')],
        _ => return None,
    })
}

/// Whether `name` is a function by which glibc's `<ctype.h>` macros find their tables.
pub(super) fn is_character_table(name: &str) -> bool {
    matches!(name, "__ctype_b_loc" | "__ctype_tolower_loc" | "__ctype_toupper_loc")
}

fn process(name: &str) -> Option<Entry> {
    let (function, result, arity) = match name {
        "rand" => (Process::Rand, Type::INT, 0..=2),
        "srand" => (Process::SeedRand, Type::VOID, 1..=1),
        "time" => (Process::Time, Type::LONG, 1..=1),
        "clock" => (Process::Clock, Type::LONG, 0..=0),
        "exit" | "_Exit" | "_exit" => (Process::Exit, Type::VOID, 1..=1),
        "abort" | "trap" | "unreachable" => (Process::Abort, Type::VOID, 0..=0),
        _ => return None,
    };
    Some(Entry { function: Function::Process(function), result, arity })
}

/// Why a standard function that the library leaves out cannot be called.
///
/// The built-in headers declare no functions, so without this a call would pass for an implicit
/// declaration, and draw errors about its `int` result.
pub(super) fn left_out(name: &str) -> Option<Feature> {
    const OTHERS: &str = "aligned_alloc atexit atof clearerr div fclose feof ferror fgets fopen \
        fread freopen fseek ftell fwrite getenv getline gets gmtime ldiv localtime longjmp \
        mktime perror posix_memalign raise remove rename rewind setbuf setjmp setlocale \
        setvbuf signal snprintf sprintf sscanf strerror strftime strtod strtof strtok strtol \
        strtoll strtoul strtoull system tmpfile ungetc";
    let name = name.strip_prefix("__builtin_").unwrap_or(name);
    match name {
        "qsort" | "bsearch" => Some(Feature::FunctionPointers),
        "va_start" | "va_arg" | "va_end" | "va_copy" | "vprintf" | "vfprintf" | "vsprintf"
        | "vsnprintf" => Some(Feature::Varargs),
        _ if ["pthread_", "thrd_", "mtx_"].iter().any(|&family| name.starts_with(family)) => {
            Some(Feature::Threads)
        }
        _ if name.strip_suffix('l').and_then(math).is_some() => Some(Feature::LongDouble),
        _ => OTHERS.split(' ').find(|&other| other == name).map(Feature::LibraryFunction),
    }
}
