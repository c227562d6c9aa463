//! Scaling linear constraints: to their least terms, and so that a variable cancels.

use crate::integer::{cancelling_factors, gcd, quotient};
use crate::{LinExpr, Var};

/// `row >= 0` with coprime coefficients and the same integer solutions: `2x - 1` becomes `x - 1`.
pub(super) fn tightened(row: LinExpr) -> LinExpr {
    let divisor = row.content();
    divided(row, divisor)
}

/// `e` and `f` scaled and added so that `var` cancels. `e` keeps its sign.
pub(super) fn cancel(var: Var, e: &LinExpr, f: &LinExpr) -> Option<LinExpr> {
    let (scale, factor) = cancelling_factors(e.coefficient(var), f.coefficient(var));
    combination(scale, e, factor, f)
}

/// `s·e + t·f`.
pub(super) fn combination(s: i128, e: &LinExpr, t: i128, f: &LinExpr) -> Option<LinExpr> {
    if s == 1 { e.plus_scaled(f, t) } else { e.scaled(s)?.plus_scaled(f, t) }
}

/// `expr` divided by whatever divides all its numbers, which keeps its rational solutions.
pub(super) fn primitive(expr: LinExpr) -> LinExpr {
    let divisor = gcd(expr.content(), expr.offset());
    divided(expr, divisor)
}

fn divided(expr: LinExpr, divisor: i128) -> LinExpr {
    if divisor <= 1 {
        return expr;
    }
    let terms = expr.terms().iter().map(|&(var, a)| (var, quotient(a, divisor)));
    LinExpr::new(terms, quotient(expr.offset(), divisor)).unwrap_or(expr)
}
