//! Checks, and the places in the source that they and branches come from.

use std::fmt;

use cranelift_entity::entity_impl;

use crate::{BinaryOp, Type, Value};

/// A source file, by its place in [`Module::files`](crate::Module::files).
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);
entity_impl!(FileId, "file");

/// An operation of the source that has a check. Copies of an instruction keep its site.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SiteId(u32);
entity_impl!(SiteId, "site");

/// A condition of the source. Copies of a branch keep it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BranchId(u32);
entity_impl!(BranchId, "cond");

/// A place in a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// The file.
    pub file: FileId,
    /// The line, from 1.
    pub line: u32,
    /// The character in the line, from 1.
    pub column: u32,
}

/// What a user calls a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum CheckKind {
    /// An access outside its array or object, or a negative length.
    Bounds,
    /// A result outside its type.
    Overflow,
    /// A zero divisor.
    Division,
    /// A shift amount that is negative or not below the width.
    Shift,
    /// A false assertion.
    Assert,
    /// A false assumption. It blames the input: the exit status is 65, reports do not list it,
    /// and it is removed only when it is proved.
    Assume,
}

impl fmt::Display for CheckKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bounds => "bounds",
            Self::Overflow => "overflow",
            Self::Division => "division",
            Self::Shift => "shift",
            Self::Assert => "assert",
            Self::Assume => "assume",
        })
    }
}

/// An operation of the source with a check. Any number of instructions may test it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Site {
    /// What can go wrong.
    pub kind: CheckKind,
    /// Where the operation starts.
    pub position: Position,
    /// The function that it is written in.
    pub function: String,
    /// The operation as written, on one line, such as `a[i + 1]`.
    pub text: String,
}

impl Site {
    /// A site with these fields.
    pub fn new(kind: CheckKind, position: Position, function: String, text: String) -> Self {
        Self { kind, position, function, text }
    }
}

/// A condition of the source, below any `&&`, `||` and `!` that joins conditions.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BranchSite {
    /// Where the condition starts.
    pub position: Position,
    /// The function that it is written in.
    pub function: String,
    /// The condition as written, on one line.
    pub text: String,
}

impl BranchSite {
    /// A site with these fields.
    pub fn new(position: Position, function: String, text: String) -> Self {
        Self { position, function, text }
    }
}

/// A condition on mathematical values, which must hold for the program to go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Check {
    /// `0 <= index && index < length`.
    Index {
        /// An `i64`.
        index: Value,
        /// An `i64`, promised not to be negative.
        length: Value,
    },
    /// `0 <= start && start + count <= length`.
    Span {
        /// An `i64`.
        start: Value,
        /// A `u64`.
        count: Value,
        /// An `i64`, promised not to be negative.
        length: Value,
    },
    /// The length of a new array, of any integer type, is not negative.
    Length(Value),
    /// The result of an `Add`, `Sub`, `Mul` or `Div` fits the signed type of its operands.
    /// For `Div`, which also guards a remainder, that is `lhs != MIN || rhs != -1`.
    Fits(BinaryOp, Value, Value),
    /// The float, once truncated, is a value of the integer type.
    Converts(Value, Type),
    /// The integer is not zero.
    Divisor(Value),
    /// The amount, of any integer type, is not negative and is below the width.
    Shift(Value, u32),
    /// The `bool` is true.
    Holds(Value),
}

impl Check {
    /// Calls `visit` on each operand, in order.
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        match self {
            Self::Index { index: a, length: b } | Self::Fits(_, a, b) => {
                [a, b].into_iter().for_each(visit);
            }
            Self::Span { start, count, length } => {
                [start, count, length].into_iter().for_each(visit)
            }
            Self::Length(a)
            | Self::Converts(a, _)
            | Self::Divisor(a)
            | Self::Shift(a, _)
            | Self::Holds(a) => visit(a),
        }
    }
}
