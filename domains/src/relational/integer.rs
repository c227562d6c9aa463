//! Arithmetic on `i128` that is quick for small numbers, and rounding of linear constraints.

use num_integer::Integer;

use crate::{LinExpr, Var};

/// `a · b`, or `None` if it overflows.
#[inline]
pub(super) fn product(a: i128, b: i128) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Some(i128::from(a) * i128::from(b)),
        _ => a.checked_mul(b),
    }
}

/// `a / b` rounded down, for a positive `b`.
#[inline]
pub(super) fn quotient(a: i128, b: i128) -> i128 {
    match (i64::try_from(a), i64::try_from(b)) {
        (_, Ok(1)) => a,
        (Ok(a), Ok(b)) => a.div_euclid(b).into(),
        _ => a.div_euclid(b),
    }
}

/// The greatest common divisor, or 1 in the place of 2¹²⁷, which does not fit.
#[inline]
pub(super) fn gcd(a: i128, b: i128) -> i128 {
    let (a, b) = (a.unsigned_abs(), b.unsigned_abs());
    match (u64::try_from(a), u64::try_from(b)) {
        _ if a == 1 || b == 1 => 1,
        (Ok(0), Ok(other)) | (Ok(other), Ok(0)) => other.into(),
        // One step of Euclid's algorithm spares the binary one most of its work.
        (Ok(a), Ok(b)) => a.min(b).gcd(&(a.max(b) % a.min(b))).into(),
        _ => a.gcd(&b).try_into().unwrap_or(1),
    }
}

/// The greatest common divisor of all `numbers`; zero if all are zero.
pub(super) fn common_divisor(numbers: impl IntoIterator<Item = i128>) -> i128 {
    let mut divisor = 0;
    for number in numbers {
        divisor = gcd(divisor, number);
        if divisor == 1 {
            break;
        }
    }
    divisor
}

/// The greatest common divisor of the coefficients; zero for a constant.
pub(super) fn content(expr: &LinExpr) -> i128 {
    common_divisor(expr.terms().iter().map(|term| term.1))
}

/// `row >= 0` with coprime coefficients and the same integer solutions: `2x - 1` becomes `x - 1`.
pub(super) fn tightened(row: LinExpr) -> LinExpr {
    let divisor = content(&row);
    divided(row, divisor)
}

/// `e` and `f` scaled and added so that `var` cancels. `e` keeps its sign.
pub(super) fn cancel(var: Var, e: &LinExpr, f: &LinExpr) -> Option<LinExpr> {
    let (scale, factor) = cancelling_factors(e.coefficient(var), f.coefficient(var));
    combination(scale, e, factor, f)
}

/// The least `(s, t)` with `s > 0` and `s·a + t·b == 0`, where `b` is not zero.
pub(super) fn cancelling_factors(a: i128, b: i128) -> (i128, i128) {
    let divisor = gcd(a, b);
    (quotient(b.abs(), divisor), quotient(a, divisor) * -b.signum())
}

/// `s·e + t·f`.
pub(super) fn combination(s: i128, e: &LinExpr, t: i128, f: &LinExpr) -> Option<LinExpr> {
    if s == 1 { e.plus_scaled(f, t) } else { e.scaled(s)?.plus_scaled(f, t) }
}

/// `expr` divided by whatever divides all its numbers, which keeps its rational solutions.
pub(super) fn primitive(expr: LinExpr) -> LinExpr {
    let divisor = gcd(content(&expr), expr.offset());
    divided(expr, divisor)
}

fn divided(expr: LinExpr, divisor: i128) -> LinExpr {
    if divisor <= 1 {
        return expr;
    }
    let terms = expr.terms().iter().map(|&(var, a)| (var, quotient(a, divisor)));
    LinExpr::new(terms, quotient(expr.offset(), divisor)).unwrap_or(expr)
}
