//! Integer values as linear expressions over other values, on mathematical integers.
//!
//! An expression looks through the operations that cannot wrap. That includes those that only
//! promise not to, so it equals its value in executions that have computed the value.

use fencepost_analysis::domains::{Interval, LinExpr, Operator, Var};
use fencepost_ir::{BinaryOp, Block, Comparison, Op, Type, UnaryOp, Value, Wrap};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::body::Body;
use crate::range::{negated, unwrapped};

/// How many definitions an expression looks through. It bounds the recursion.
const MAX_DEPTH: usize = 48;

/// A longer sum is no index, and would cost more to rebuild than to keep.
const MAX_TERMS: usize = 6;

/// What a variable of an expression stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Atom {
    Value(Value),
    Product(LinExpr, LinExpr),
    /// A quotient by a positive number, truncated.
    Quotient(LinExpr, i128),
}

/// A condition on an expression.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    NonNegative(LinExpr),
    NonZero(LinExpr),
}

pub(crate) fn var(value: Value) -> Var {
    Var(value.as_u32())
}

/// The atoms that are not values. Their variables are numbered down from the last.
#[derive(Default)]
pub(crate) struct Atoms(Vec<Atom>);

impl Atoms {
    pub(crate) fn get(&self, var: Var) -> Atom {
        let derived = self.0.get((u32::MAX - var.0) as usize).cloned();
        derived.unwrap_or_else(|| Atom::Value(Value::from_u32(var.0)))
    }

    /// The value that `var` stands for, unless it is derived.
    pub(crate) fn value(&self, var: Var) -> Option<Value> {
        ((u32::MAX - var.0) as usize >= self.0.len()).then(|| Value::from_u32(var.0))
    }

    /// `a · b`. Constant terms are multiplied out, so that `n·i` and `n·(i + 1)` differ by `n`.
    pub(crate) fn product(&mut self, a: &LinExpr, b: &LinExpr) -> Option<LinExpr> {
        if a.as_constant().or(b.as_constant()).is_some() {
            return combine(BinaryOp::Mul, a, b);
        }
        let (x, y) = (a.without_offset(), b.without_offset());
        let cross = b.scaled(a.offset())?.plus_scaled(&x, b.offset())?;
        // With signs taken out, the two halves of a check share their product.
        let signs = [&x, &y].map(|factor| factor.terms()[0].1.signum());
        let mut factors = [x.scaled(signs[0])?, y.scaled(signs[1])?];
        factors.sort();
        let [x, y] = factors;
        cross.plus_scaled(&self.derive(Atom::Product(x, y)), signs[0] * signs[1])
    }

    /// `dividend / divisor`, truncated, for a positive divisor.
    pub(crate) fn quotient(&mut self, dividend: &LinExpr, divisor: i128) -> LinExpr {
        match dividend.as_constant().and_then(|value| LinExpr::constant(value / divisor)) {
            Some(constant) => constant,
            None if divisor == 1 => dividend.clone(),
            None => self.derive(Atom::Quotient(dividend.clone(), divisor)),
        }
    }

    pub(crate) fn range(&self, body: &Body, expr: &LinExpr) -> Interval {
        let terms =
            expr.terms().iter().map(|&(var, factor)| self.range_of(body, var).scaled(factor));
        terms.fold(Interval::point(expr.offset()), Interval::plus)
    }

    pub(crate) fn range_of(&self, body: &Body, var: Var) -> Interval {
        let range = match self.get(var) {
            Atom::Value(value) => {
                Some(Interval::between(body.range(value).lo, body.range(value).hi))
            }
            Atom::Product(a, b) => self.range(body, &a).apply(Operator::Mul, self.range(body, &b)),
            Atom::Quotient(a, b) => self.range(body, &a).apply(Operator::Div, Interval::point(b)),
        };
        range.unwrap_or(Interval::ALL)
    }

    fn derive(&mut self, atom: Atom) -> LinExpr {
        let place = self.0.iter().position(|known| *known == atom).unwrap_or_else(|| {
            self.0.push(atom);
            self.0.len() - 1
        });
        Var(u32::MAX - place as u32).into()
    }
}

/// The expressions of the values of one function.
pub(crate) struct Linear<'b> {
    pub(crate) body: &'b Body<'b>,
    pub(crate) atoms: Atoms,
    /// Operations that may wrap, but which the caller will show not to.
    assumed_exact: FxHashSet<Value>,
    known: FxHashMap<Value, LinExpr>,
}

impl<'b> Linear<'b> {
    pub(crate) fn new(body: &'b Body<'b>) -> Self {
        Self::assuming(body, FxHashSet::default())
    }

    /// The expressions, if none of the operations that define `assumed_exact` wraps.
    pub(crate) fn assuming(body: &'b Body<'b>, assumed_exact: FxHashSet<Value>) -> Self {
        Self { body, assumed_exact, atoms: Atoms::default(), known: FxHashMap::default() }
    }

    pub(crate) fn of(&mut self, value: Value) -> LinExpr {
        self.within(value, MAX_DEPTH)
    }

    /// The mathematical result of `a op b`, if that is linear.
    pub(crate) fn of_binary(&mut self, op: BinaryOp, a: Value, b: Value) -> Option<LinExpr> {
        combine(op, &self.of(a), &self.of(b))
    }

    /// What it means for `condition` to be `truth`, if it is an inequality of integers.
    pub(crate) fn of_test(&mut self, condition: Value, truth: bool) -> Option<Test> {
        let (condition, truth) = match self.body.op(condition)? {
            &Op::Unary(UnaryOp::Not, opposite) => (opposite, !truth),
            _ => (condition, truth),
        };
        let &Op::Compare(comparison, a, b) = self.body.op(condition)? else { return None };
        self.body.type_of(a).limits()?;
        let excess = self.of_binary(BinaryOp::Sub, a, b)?;
        Some(match if truth { comparison } else { negated(comparison) } {
            Comparison::Ge => Test::NonNegative(excess),
            Comparison::Gt => Test::NonNegative(excess.shifted(-1)?),
            Comparison::Le => Test::NonNegative(excess.negated()),
            Comparison::Lt => Test::NonNegative(excess.negated().shifted(-1)?),
            Comparison::Ne => Test::NonZero(excess),
            Comparison::Eq => return None,
        })
    }

    pub(crate) fn range(&self, expr: &LinExpr) -> Interval {
        self.atoms.range(self.body, expr)
    }

    /// Whether `expr >= 0` whatever its atoms are.
    pub(crate) fn is_non_negative(&self, expr: &LinExpr) -> bool {
        self.range(expr).lo() >= Some(0)
    }

    /// Whether the ranges of the atoms show that `weaker` holds wherever `stronger` does.
    pub(crate) fn implies(&self, stronger: &Test, weaker: &Test) -> bool {
        match (stronger, weaker) {
            (Test::NonNegative(a), Test::NonNegative(b)) => {
                b.minus(a).is_some_and(|excess| self.is_non_negative(&excess))
            }
            _ => stronger == weaker,
        }
    }

    /// Whether the arithmetic or the conversion that defines `value` gives its mathematical result.
    pub(crate) fn is_exact(&self, value: Value) -> bool {
        let (body, ty) = (self.body, self.body.type_of(value));
        let Some(op @ &(Op::Binary(_, wrap, a, _) | Op::Convert(wrap, a))) = body.op(value) else {
            return false;
        };
        let fits = || unwrapped(op, ty, |operand| body.range(operand)).fits(ty);
        let is_integer = ty.is_integer() && body.type_of(a).is_integer();
        is_integer && (wrap == Wrap::Exact || self.assumed_exact.contains(&value) || fits())
    }

    fn within(&mut self, value: Value, depth: usize) -> LinExpr {
        if let Some(known) = self.known.get(&value) {
            return known.clone();
        }
        let expr = depth.checked_sub(1).and_then(|depth| self.expand(value, depth));
        let expr =
            expr.filter(|e| e.terms().len() <= MAX_TERMS).unwrap_or_else(|| var(value).into());
        self.known.insert(value, expr.clone());
        expr
    }

    fn expand(&mut self, value: Value, depth: usize) -> Option<LinExpr> {
        match *self.body.op(value)? {
            Op::Int(constant) => LinExpr::constant(constant),
            Op::Convert(_, a) if self.is_exact(value) => Some(self.within(a, depth)),
            Op::Binary(op, _, a, b) if is_linear(op) && self.is_exact(value) => {
                combine(op, &self.within(a, depth), &self.within(b, depth))
            }
            _ => None,
        }
    }
}

/// Whether `op` is linear when its second operand is a constant.
pub(crate) fn is_linear(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Shl)
}

fn combine(op: BinaryOp, a: &LinExpr, b: &LinExpr) -> Option<LinExpr> {
    match (op, a.as_constant(), b.as_constant()) {
        (BinaryOp::Add, ..) => a.plus(b),
        (BinaryOp::Sub, ..) => a.minus(b),
        (BinaryOp::Mul, Some(factor), _) => b.scaled(factor),
        (BinaryOp::Mul, _, Some(factor)) => a.scaled(factor),
        (BinaryOp::Shl, _, Some(amount @ 0..64)) => a.scaled(1 << amount),
        _ => None,
    }
}

/// Appends to `block` the low 64 bits of `expr`, where `atom` gives those of each variable.
pub(crate) fn emit_sum(
    body: &mut Body,
    block: Block,
    expr: &LinExpr,
    mut atom: impl FnMut(&mut Body, Var) -> Value,
) -> Value {
    let mut terms = expr.terms().to_vec();
    terms.sort_by_key(|&(_, factor)| factor < 0);
    let mut total = body.int(Type::I64, 0);
    for (var, factor) in terms {
        let atom = atom(body, var);
        let term = body.binary_with(block, BinaryOp::Mul, atom, factor.abs());
        total = match factor {
            ..0 => body.binary(block, BinaryOp::Sub, total, term),
            _ => body.binary(block, BinaryOp::Add, term, total),
        };
    }
    body.binary_with(block, BinaryOp::Add, total, expr.offset())
}
