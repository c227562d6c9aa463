//! The parts of C that are outside the language, and are refused by name where they are reached.

use std::fmt;

/// A part of C that is parsed and typed, but never lowered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Feature {
    PointersInArrays,
    PointersInStructs,
    PointersToPointers,
    PointerCasts,
    PointerIntegerCasts,
    FunctionPointers,
    Unions,
    BitFields,
    FlexibleArrays,
    Varargs,
    LongDouble,
    WideIntegers,
    Complex,
    Threads,
    Assembly,
    ComputedGoto,
    HalfVoidConditionals,
    /// What glibc's `<ctype.h>` macros expand to.
    CharacterTables,
    /// A function of the C library that the language leaves out.
    LibraryFunction(&'static str),
}

impl fmt::Display for Feature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let subject = match self {
            Self::PointersInArrays => "pointers stored in arrays are",
            Self::PointersInStructs => "pointers stored in structs are",
            Self::PointersToPointers => "pointers to pointers are",
            Self::PointerCasts => "pointer casts between different types are",
            Self::PointerIntegerCasts => "casts between pointers and integers are",
            Self::FunctionPointers => "function pointers are",
            Self::Unions => "`union` is",
            Self::BitFields => "bit-fields are",
            Self::FlexibleArrays => "flexible array members are",
            Self::Varargs => "variadic functions (varargs) are",
            Self::LongDouble => "`long double` is",
            Self::WideIntegers => "`__int128` is",
            Self::Complex => "`_Complex` is",
            Self::Threads => "threads are",
            Self::Assembly => "inline assembly is",
            Self::ComputedGoto => "computed `goto` is",
            Self::HalfVoidConditionals => "`?:` with only one `void` side is",
            Self::CharacterTables => {
                "glibc's `<ctype.h>` tables, which `gcc -E -D__NO_CTYPE` avoids, are"
            }
            Self::LibraryFunction(name) => &format!("the library function `{name}` is"),
        };
        write!(f, "{subject} not supported")
    }
}
