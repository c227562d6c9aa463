//! The reserved words of C, with their GNU spellings.

use fencepost_ir::SecondaryMap;

use crate::c::check::Storage;
use crate::token::{Interner, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keyword {
    Specifier(Specifier),
    If,
    Else,
    While,
    Do,
    For,
    Switch,
    Case,
    Default,
    Break,
    Continue,
    Goto,
    Return,
    Sizeof,
    Alignof,
    Offsetof,
    Generic,
    StaticAssert,
    Asm,
    /// What the preprocessor leaves of the attribute `mode`.
    Mode,
}

/// A word that may start a declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Specifier {
    Storage(Storage),
    Word(Word),
    Const,
    Volatile,
    /// A qualifier that changes nothing in a program of one thread.
    Hint,
    Inline,
    Alignas,
    Struct,
    Union,
    Enum,
    Typeof,
}

/// A word of a basic type, in the order in which they are sorted to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Word {
    Complex,
    Signed,
    Unsigned,
    Short,
    Long,
    Int,
    Char,
    Int128,
    Bool,
    Float,
    Double,
    Float128,
    VaList,
    Void,
}

const SPECIFIERS: &[(&str, Specifier)] = &[
    ("typedef", Specifier::Storage(Storage::Typedef)),
    ("extern", Specifier::Storage(Storage::Extern)),
    ("static", Specifier::Storage(Storage::Static)),
    ("auto register", Specifier::Storage(Storage::Automatic)),
    ("_Complex __complex__", Specifier::Word(Word::Complex)),
    ("signed __signed __signed__", Specifier::Word(Word::Signed)),
    ("unsigned", Specifier::Word(Word::Unsigned)),
    ("short", Specifier::Word(Word::Short)),
    ("long", Specifier::Word(Word::Long)),
    ("int", Specifier::Word(Word::Int)),
    ("char", Specifier::Word(Word::Char)),
    ("__int128 __int128_t __uint128_t", Specifier::Word(Word::Int128)),
    ("_Bool", Specifier::Word(Word::Bool)),
    ("float", Specifier::Word(Word::Float)),
    ("double", Specifier::Word(Word::Double)),
    ("__float128", Specifier::Word(Word::Float128)),
    ("__builtin_va_list", Specifier::Word(Word::VaList)),
    ("void", Specifier::Word(Word::Void)),
    ("const __const __const__", Specifier::Const),
    ("volatile __volatile __volatile__", Specifier::Volatile),
    ("restrict __restrict __restrict__ _Atomic _Noreturn _Thread_local __thread", Specifier::Hint),
    ("inline __inline __inline__", Specifier::Inline),
    ("_Alignas", Specifier::Alignas),
    ("struct", Specifier::Struct),
    ("union", Specifier::Union),
    ("enum", Specifier::Enum),
    ("typeof __typeof __typeof__", Specifier::Typeof),
];

const OTHERS: &[(&str, Keyword)] = &[
    ("if", Keyword::If),
    ("else", Keyword::Else),
    ("while", Keyword::While),
    ("do", Keyword::Do),
    ("for", Keyword::For),
    ("switch", Keyword::Switch),
    ("case", Keyword::Case),
    ("default", Keyword::Default),
    ("break", Keyword::Break),
    ("continue", Keyword::Continue),
    ("goto", Keyword::Goto),
    ("return", Keyword::Return),
    ("sizeof", Keyword::Sizeof),
    ("_Alignof __alignof __alignof__", Keyword::Alignof),
    ("__builtin_offsetof", Keyword::Offsetof),
    ("_Generic", Keyword::Generic),
    ("_Static_assert", Keyword::StaticAssert),
    ("asm __asm __asm__", Keyword::Asm),
    ("__mode__", Keyword::Mode),
];

/// The keyword that each symbol is.
pub(super) fn table(names: &mut Interner) -> SecondaryMap<Symbol, Option<Keyword>> {
    let specifiers =
        SPECIFIERS.iter().map(|&(words, specifier)| (words, Keyword::Specifier(specifier)));
    let mut table = SecondaryMap::new();
    for (spellings, keyword) in specifiers.chain(OTHERS.iter().copied()) {
        spellings.split(' ').for_each(|spelling| table[names.intern(spelling)] = Some(keyword));
    }
    table
}
