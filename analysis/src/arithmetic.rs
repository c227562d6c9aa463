//! Between the IR's values and machine integers, and the domains' variables and plain integers.

use fencepost_domains::{Constraint, Interval, LinExpr, Operator, Var};
use fencepost_ir::{BinaryOp, Type, Value};

/// Bounds from here on are taken to come from a type, and not from the program. Relational
/// domains get them only as limits.
const HUGE: i128 = (1 << 30) - (1 << 16);

/// Variables from here on stand for no value.
const FIRST_AUXILIARY: u32 = 1 << 31;

/// The exact product that an overflow check is about, or another short-lived result.
pub(crate) const SCRATCH: Var = Var(FIRST_AUXILIARY);

/// The kinds of variable that stand for no value. Each has its own numbers.
#[derive(Clone, Copy)]
pub(crate) enum Auxiliary {
    /// A value that is passed to a block or a function, or shown to the user.
    Passed = 1,
    /// Something about memory.
    Ghost,
    /// A quotient or product in one proof.
    Lemma,
}

impl Auxiliary {
    pub(crate) fn var(self, number: usize) -> Var {
        Var(FIRST_AUXILIARY + ((self as u32) << 28) + number as u32)
    }

    /// The number of `var`, if it is of this kind.
    pub(crate) fn number(self, var: Var) -> Option<usize> {
        var.0.checked_sub(self.var(0).0).filter(|&number| number < 1 << 28).map(|n| n as usize)
    }
}

pub(crate) fn var(value: Value) -> Var {
    Var(value.as_u32())
}

pub(crate) fn value(var: Var) -> Option<Value> {
    (var.0 < FIRST_AUXILIARY).then(|| Value::from_u32(var.0))
}

/// The values among `vars`.
pub(crate) fn values(vars: impl Iterator<Item = Var>) -> impl Iterator<Item = Value> {
    vars.filter_map(value)
}

/// The numbers that a value of the type may be. A `ptr` counts as 0 if it is null, and else as 1.
pub(crate) fn limits(ty: Type) -> Option<Interval> {
    let (lo, hi) = if ty == Type::Ptr { (0, 1) } else { ty.limits()? };
    Some(Interval::between(lo, hi))
}

/// The value of an integer type that has the low bits of `exact`.
pub(crate) fn wrapped(exact: i128, ty: Type) -> Option<i128> {
    let (lo, hi) = ty.limits()?;
    Some(exact.checked_sub(lo)?.rem_euclid(hi - lo + 1) + lo)
}

/// `expr / divisor`, if that leaves no remainder whatever the variables are.
pub(crate) fn divided(expr: &LinExpr, divisor: i128) -> Option<LinExpr> {
    if expr.content().checked_rem(divisor)? != 0 || expr.offset() % divisor != 0 {
        return None;
    }
    let terms = expr.terms().iter().map(|&(var, factor)| (var, factor / divisor));
    LinExpr::new(terms, expr.offset() / divisor)
}

pub(crate) fn is_huge(bound: i128) -> bool {
    bound.unsigned_abs() >= HUGE.unsigned_abs()
}

pub(crate) fn operator(op: BinaryOp) -> Option<Operator> {
    Some(match op {
        BinaryOp::Mul => Operator::Mul,
        BinaryOp::Div => Operator::Div,
        BinaryOp::Rem => Operator::Rem,
        BinaryOp::Shl => Operator::Shl,
        BinaryOp::Shr => Operator::Shr,
        BinaryOp::And => Operator::And,
        BinaryOp::Or => Operator::Or,
        BinaryOp::Xor => Operator::Xor,
        _ => return None,
    })
}

/// Bounds on `expr`, from bounds on each variable.
pub(crate) fn evaluate(expr: &LinExpr, mut range: impl FnMut(Var) -> Interval) -> Interval {
    let constant = Interval::point(expr.offset());
    expr.terms().iter().fold(constant, |sum, &(var, factor)| sum.plus(range(var).scaled(factor)))
}

/// The expression that a constraint is about, if it is linear.
pub(crate) fn expression(constraint: &Constraint) -> Option<&LinExpr> {
    use Constraint::{Multiple, NonNegative, NonZero, Zero};
    match constraint {
        NonNegative(e) | Zero(e) | NonZero(e) | Multiple(e, _) => Some(e),
        _ => None,
    }
}

/// Whether `constraint` is false whenever its expression is within what `bounds` gives.
pub(crate) fn is_excluded(
    constraint: &Constraint,
    bounds: impl FnOnce(&LinExpr) -> Interval,
) -> bool {
    let Some(range) = expression(constraint).map(bounds) else { return false };
    match constraint {
        Constraint::NonNegative(_) => range.is_within(Interval::at_most(-1)),
        Constraint::Zero(_) => !range.contains(0),
        Constraint::NonZero(_) => range.as_point() == Some(0),
        Constraint::Multiple(_, modulus) => range.as_point().is_some_and(|n| n % modulus != 0),
        _ => false,
    }
}

/// `expr` with all its variables replaced at once.
pub(crate) fn rewritten(
    expr: &LinExpr,
    mut by: impl FnMut(Var) -> Option<LinExpr>,
) -> Option<LinExpr> {
    let constant = LinExpr::constant(expr.offset())?;
    expr.terms().iter().try_fold(constant, |sum, &(var, factor)| sum.plus_scaled(&by(var)?, factor))
}

/// `constraint` with all its variables replaced at once, if a constraint can say that.
pub(crate) fn substituted(
    constraint: &Constraint,
    mut by: impl FnMut(Var) -> Option<LinExpr>,
) -> Option<Constraint> {
    Some(match constraint {
        Constraint::NonNegative(e) => Constraint::NonNegative(rewritten(e, by)?),
        Constraint::Zero(e) => Constraint::Zero(rewritten(e, by)?),
        Constraint::NonZero(e) => Constraint::NonZero(rewritten(e, by)?),
        Constraint::Multiple(e, modulus) => Constraint::Multiple(rewritten(e, by)?, *modulus),
        Constraint::OneOf(var, values) => Constraint::OneOf(by(*var)?.as_var()?, values.clone()),
        &Constraint::Bits { var, mask, value } => {
            Constraint::Bits { var: by(var)?.as_var()?, mask, value }
        }
        _ => return None,
    })
}

/// `expr >= bound`.
pub(crate) fn at_least(expr: &LinExpr, bound: i128) -> Option<Constraint> {
    expr.shifted(bound.checked_neg()?).map(Constraint::NonNegative)
}

/// `expr <= bound`.
pub(crate) fn at_most(expr: &LinExpr, bound: i128) -> Option<Constraint> {
    expr.negated().shifted(bound).map(Constraint::NonNegative)
}

/// The variable and the range that `constraint` gives it, if it is a bound on one variable.
pub(crate) fn as_bound(constraint: &Constraint) -> Option<(Var, Interval)> {
    let Constraint::NonNegative(e) = constraint else { return None };
    let &[(var, factor)] = e.terms() else { return None };
    let slack = e.offset().div_euclid(factor.abs());
    Some((var, if factor > 0 { Interval::at_least(-slack) } else { Interval::at_most(slack) }))
}

/// Whether `constraint` has no variable and does not hold.
pub(crate) fn is_false(constraint: &Constraint) -> bool {
    constraint.vars().next().is_none() && constraint.holds_at(|_| 0) == Some(false)
}
