//! The syntax tree. Chains are lists, so only true nesting makes it deep.

use fencepost_ir::{BinaryOp, Comparison};

use crate::source::Span;

pub(super) struct Spanned<T> {
    pub(super) kind: T,
    pub(super) span: Span,
}

pub(super) struct Program<'a> {
    pub(super) statements: Vec<Statement<'a>>,
    pub(super) end: Span,
}

pub(super) type Statement<'a> = Spanned<StatementKind<'a>>;
pub(super) type Expression<'a> = Spanned<ExpressionKind<'a>>;
pub(super) type Condition<'a> = Spanned<ConditionKind<'a>>;

pub(super) enum StatementKind<'a> {
    Skip,
    Block(Vec<Statement<'a>>),
    /// With an operator, it is `+=` or `-=`.
    Assign(&'a str, Option<BinaryOp>, Expression<'a>),
    Input(Vec<&'a str>),
    Print(Vec<Expression<'a>>),
    Assert(Condition<'a>),
    Assume(Condition<'a>),
    /// The arms of `if … else if …`, and the statements of the last `else`.
    If(Vec<(Condition<'a>, Vec<Statement<'a>>)>, Vec<Statement<'a>>),
    While(Condition<'a>, Vec<Statement<'a>>),
}

pub(super) enum ExpressionKind<'a> {
    Number(i64),
    Variable(&'a str),
    Input,
    /// An input between two bounds.
    Between(Box<[Expression<'a>; 2]>),
    Negate(Box<Expression<'a>>),
    /// Operators of one precedence, applied from the left.
    Chain(Box<Expression<'a>>, Vec<(BinaryOp, Expression<'a>)>),
    /// Kept so that an operation's text has both its parentheses, and no others.
    Parenthesised(Box<Expression<'a>>),
}

pub(super) enum ConditionKind<'a> {
    Constant(bool),
    Compare(Comparison, Box<[Expression<'a>; 2]>),
    Not(Box<Condition<'a>>),
    And(Vec<Condition<'a>>),
    Or(Vec<Condition<'a>>),
}
