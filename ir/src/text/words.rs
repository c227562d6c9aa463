//! The words of the text form, in tables that the printer and the reader share.

use crate::{
    BinaryOp, Builtin, CheckKind, Comparison, Contents, Lifetime, Stream, Type, UnaryOp, VectorOp,
};

/// An enum whose variants are written as single words.
pub(super) trait Word: Sized + PartialEq + Clone + 'static {
    /// What to call such a word in an error.
    const WHAT: &str;
    const TABLE: &[(Self, &str)];

    fn word(&self) -> &'static str {
        Self::TABLE.iter().find(|(item, _)| item == self).map_or("?", |(_, word)| word)
    }

    fn from_word(word: &str) -> Option<Self> {
        Self::TABLE.iter().find(|(_, known)| *known == word).map(|(item, _)| item.clone())
    }
}

macro_rules! words {
    ($($ty:ident, $what:literal: $($variant:ident $word:literal),*;)*) => {$(
        impl Word for $ty {
            const WHAT: &str = $what;
            const TABLE: &[(Self, &str)] = &[$((Self::$variant, $word)),*];
        }
    )*};
}

words! {
    Type, "a type": Bool "bool", I8 "i8", U8 "u8", I16 "i16", U16 "u16", I32 "i32", U32 "u32",
        I64 "i64", U64 "u64", F32 "f32", F64 "f64", Ptr "ptr", I8x16 "i8x16", U8x16 "u8x16",
        I16x8 "i16x8", U16x8 "u16x8", I32x4 "i32x4", U32x4 "u32x4", I64x2 "i64x2", U64x2 "u64x2",
        F32x4 "f32x4", F64x2 "f64x2";
    UnaryOp, "an operation": Negate "neg", Not "not";
    BinaryOp, "an operation": Add "add", Sub "sub", Mul "mul", Div "div", Rem "rem", Shl "shl",
        Shr "shr", And "and", Or "or", Xor "xor";
    Comparison, "a comparison": Eq "eq", Ne "ne", Lt "lt", Le "le", Gt "gt", Ge "ge";
    CheckKind, "a kind of check": Bounds "bounds", Overflow "overflow", Division "division",
        Shift "shift", Assert "assert", Assume "assume";
    Lifetime, "`local` or `heap`": Local "local", Heap "heap";
    Contents, "`zero` or `arbitrary`": Zero "zero", Arbitrary "arbitrary";
    Stream, "`out` or `err`": Out "out", Err "err";
    // Only the vector operations and the builtins without fields.
    VectorOp, "an operation on vectors": Splat "splat", Min "min", Max "max", Negate "neg",
        Abs "abs", Sqrt "sqrt", Select "select", Any "any", Cast "cast", ToFloat "to_float",
        WidenLow "widen_low", WidenHigh "widen_high", Narrow "narrow", AddPairs "add_pairs";
    Builtin, "an operation": InputBetween "input_between", GetChar "get_char",
        CopyBytes "copy_bytes", FillBytes "fill_bytes", FindByte "find_byte",
        CompareBytes "compare_bytes", Free "free", Rand "rand", SeedRand "seed_rand", Time "time",
        Clock "clock", ArgumentCount "argument_count", Argument "argument", Exit "exit",
        Abort "abort";
}

/// Whether `name` can be written without quotes.
pub(super) fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// The source name in the label of a value: `i` in `i` and in `i.3`, and none in `v3`.
pub(super) fn name_in(label: &str) -> Option<&str> {
    let is_number = |digits: &str| !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit());
    match label.split_once('.') {
        Some((name, _)) => Some(name),
        None => (!label.strip_prefix('v').is_some_and(is_number)).then_some(label),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::MathFunction;

    /// A new word needs a new stored file here, so that later releases must go on reading it.
    const STORED: &[&str] = &[include_str!("../../tests/stored/version-1.ssa")];

    fn words<T: Word>() -> Vec<&'static str> {
        T::TABLE.iter().map(|&(_, word)| word).collect()
    }

    #[test]
    fn every_word_is_in_a_stored_file() {
        let is_break = |c: char| !c.is_ascii_alphanumeric() && c != '_';
        let stored: Vec<&str> = STORED.iter().flat_map(|text| text.split(is_break)).collect();
        let tables = [
            words::<Type>(),
            words::<UnaryOp>(),
            words::<BinaryOp>(),
            words::<Comparison>(),
            words::<CheckKind>(),
            words::<Lifetime>(),
            words::<Contents>(),
            words::<Stream>(),
            words::<VectorOp>(),
            words::<Builtin>(),
            MathFunction::ALL.iter().map(|function| function.name()).collect(),
        ];
        for word in tables.concat() {
            assert!(stored.contains(&word), "no stored file has `{word}`");
        }
    }
}
