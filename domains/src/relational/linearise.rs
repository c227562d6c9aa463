//! Linear facts about operations that are not linear (after Miné, 2006), drawn from the ranges of
//! their operands.
//!
//! ```text
//! q = x / 4, x >= 0            4q <= x <= 4q + 3
//! p = x * y, x >= 1, y >= 2    (x - 1)(y - 2) >= 0, which is p >= 2x + y - 2
//! ```

use crate::value::WIDE;
use crate::{Constraint, Domain, Interval, LinExpr, Operator, Var};

/// [`Domain::apply`] for any domain of linear constraints.
pub(super) fn apply(
    state: &mut impl Domain,
    var: Var,
    operator: Operator,
    lhs: &LinExpr,
    rhs: &LinExpr,
) {
    state.forget(&[var]);
    let operand = |expr| Some(Operand { expr, range: state.bounds(expr)? });
    let (Some(x), Some(y)) = (operand(lhs), operand(rhs)) else {
        return state.assume(&Constraint::never());
    };
    let Some(range) = x.range.apply(operator, y.range) else {
        return state.assume(&Constraint::never());
    };
    if let Some(value) = exact_value(state, operator, x, y) {
        return state.assign(var, &value);
    }
    // The range goes first, because weak domains need it to make use of the relations.
    state.assume_within(&var.into(), range);
    if range.as_point().is_some() {
        return;
    }
    let mut facts = Facts { result: var.into(), rows: Vec::new() };
    match operator {
        Operator::Mul => facts.product(x, y),
        Operator::Div => facts.quotient(x, y),
        Operator::Rem => facts.remainder(x, y),
        Operator::Shl => facts.left_shift(x, y),
        Operator::Shr => facts.right_shift(x, y),
        Operator::And | Operator::Or | Operator::Xor => facts.bitwise(operator, x, y),
    }
    for row in facts.rows {
        state.assume(&Constraint::NonNegative(row));
    }
}

#[derive(Clone, Copy)]
struct Operand<'a> {
    expr: &'a LinExpr,
    range: Interval,
}

impl Operand<'_> {
    /// 1 if the operand is never negative, or else -1 if it is never positive.
    fn sign(self) -> Option<i128> {
        let never_positive = self.range.hi().is_some_and(|hi| hi <= 0);
        if self.is_natural() { Some(1) } else { never_positive.then_some(-1) }
    }

    fn is_natural(self) -> bool {
        self.range.lo() >= Some(0)
    }

    /// Each finite end `e`, with the sign `s` for which `s·(operand - e) >= 0`.
    fn ends(self) -> impl Iterator<Item = (i128, i128)> {
        let range = self.range.without_wide_ends();
        [range.lo().zip(Some(1)), range.hi().zip(Some(-1))].into_iter().flatten()
    }

    /// The least and greatest `2ⁿ` for a valid shift amount `n`.
    fn powers(self) -> (i128, i128) {
        let power = |end: Option<i128>, open| 1 << end.unwrap_or(open).clamp(0, 63);
        (power(self.range.lo(), 0), power(self.range.hi(), 63))
    }
}

/// The result as a linear expression, where the state makes it one.
fn exact_value(state: &impl Domain, operator: Operator, x: Operand, y: Operand) -> Option<LinExpr> {
    let is_natural =
        |row: Option<LinExpr>| row.is_some_and(|row| state.entails(&Constraint::NonNegative(row)));
    let is_below_divisor =
        || x.is_natural() && is_natural(y.expr.minus(x.expr).and_then(|gap| gap.shifted(-1)));
    match (operator, x.range.as_point(), y.range.as_point()) {
        (Operator::Mul, _, Some(factor)) | (Operator::Div, _, Some(factor @ (1 | -1))) => {
            x.expr.scaled(factor)
        }
        (Operator::Mul, Some(factor), _) => y.expr.scaled(factor),
        (Operator::Shl, _, Some(amount @ 0..64)) => x.expr.scaled(1 << amount),
        (Operator::Shr | Operator::Or | Operator::Xor, _, Some(0)) => Some(x.expr.clone()),
        (Operator::Xor, _, Some(-1)) => x.expr.negated().shifted(-1),
        (Operator::Rem, ..) if is_below_divisor() => Some(x.expr.clone()),
        (Operator::Div, ..) if is_below_divisor() => Some(LinExpr::default()),
        _ => None,
    }
}

/// Expressions over a result and its operands that are not negative.
struct Facts {
    result: LinExpr,
    rows: Vec<LinExpr>,
}

impl Facts {
    /// Records `a·result + Σ bᵢ·operandᵢ + constant >= 0`, unless a number overflows.
    fn add(&mut self, a: i128, operands: &[(i128, Operand)], constant: i128) {
        let start = self.result.scaled(a).and_then(|row| row.shifted(constant));
        let add = |row: LinExpr, &(b, operand): &(i128, Operand)| row.plus_scaled(operand.expr, b);
        self.rows.extend(start.and_then(|start| operands.iter().try_fold(start, add)));
    }

    /// The distances of two factors from their ends have known signs, and so has their product
    /// (McCormick, 1976). A square is also at least its root.
    fn product(&mut self, x: Operand, y: Operand) {
        for (a, s) in x.ends() {
            for (b, t) in y.ends() {
                // The corner far from zero says little, and makes every later hull larger.
                if x.sign() == Some(-s) && y.sign() == Some(-t) && a * b != 0 {
                    continue;
                }
                let sign = s * t;
                self.add(sign, &[(-sign * b, x), (-sign * a, y)], sign * a * b);
            }
        }
        if x.expr == y.expr {
            self.add(1, &[(-1, x)], 0);
            self.add(1, &[(1, x)], 0);
        }
    }

    /// With `x = y·q + r`, the remainder has the sign of `x` and is smaller than `|y|`.
    fn quotient(&mut self, x: Operand, y: Operand) {
        self.shrinking(x, y.range.lo());
        if let Some(divisor) = y.range.as_point().filter(|&divisor| divisor != i128::MIN) {
            let slack = |sign| if x.sign() == Some(sign) { 0 } else { divisor.abs() - 1 };
            self.add(-divisor, &[(1, x)], slack(1));
            self.add(divisor, &[(-1, x)], slack(-1));
        } else if let (Some(sign), true) = (x.sign(), y.is_natural()) {
            let least = y.range.without_wide_ends().lo().unwrap_or(1).max(1);
            self.add(-sign * least, &[(sign, x)], 0);
            if let Some(greatest) = y.range.without_wide_ends().hi() {
                self.add(sign * greatest, &[(-sign, x)], greatest - 1);
            }
        } else if let Some(sign) = x.sign() {
            self.add(1, &[(sign, x)], 0);
            self.add(-1, &[(sign, x)], 0);
        }
    }

    /// A positive number gets smaller when it is halved, which only rounding shows.
    fn shrinking(&mut self, x: Operand, least_divisor: Option<i128>) {
        if x.range.lo() >= Some(1) && least_divisor >= Some(2) {
            self.add(-1, &[(1, x)], -1);
        }
    }

    /// A remainder lies between zero and the dividend, and is smaller than the divisor.
    fn remainder(&mut self, x: Operand, y: Operand) {
        if let Some(sign) = x.sign() {
            self.add(-sign, &[(sign, x)], 0);
        }
        if let Some(sign) = y.sign() {
            self.add(-1, &[(sign, y)], -1);
            self.add(1, &[(sign, y)], -1);
        }
    }

    fn left_shift(&mut self, x: Operand, amount: Operand) {
        let Some(sign) = x.sign() else { return };
        let (least, greatest) = amount.powers();
        self.add(sign, &[(-sign * least, x)], 0);
        if greatest.unsigned_abs() < WIDE {
            self.add(-sign, &[(sign * greatest, x)], 0);
        }
    }

    /// Rounding down gives `2ⁿ·q <= x < 2ⁿ·(q + 1)`, whatever the sign.
    fn right_shift(&mut self, x: Operand, amount: Operand) {
        let (least, greatest) = amount.powers();
        self.shrinking(x, Some(least));
        if least == greatest || x.is_natural() {
            self.add(-least, &[(1, x)], 0);
        }
        if least == greatest || (x.is_natural() && greatest.unsigned_abs() < WIDE) {
            self.add(greatest, &[(-1, x)], greatest - 1);
        }
    }

    /// These follow from `x + y = (x & y) + (x | y)` and `x ^ y = (x | y) - (x & y)`, and from the
    /// fact that clearing bits of a natural number lowers it.
    fn bitwise(&mut self, operator: Operator, x: Operand, y: Operand) {
        let both_natural = x.is_natural() && y.is_natural();
        for (x, y) in [(x, y), (y, x)] {
            let y_is_negative = y.range.hi().is_some_and(|hi| hi < 0);
            match operator {
                // A negative mask clears no more of `x` than the bits of `!y`, which is `-y - 1`.
                Operator::And if y_is_negative => {
                    self.add(-1, &[(1, x)], 0);
                    self.add(1, &[(-1, x), (-1, y)], -1);
                }
                Operator::And if x.is_natural() => self.add(-1, &[(1, x)], 0),
                Operator::Or if y.is_natural() => {
                    self.add(1, &[(-1, x)], 0);
                    self.add(-1, &[(1, x), (1, y)], 0);
                }
                Operator::Xor if both_natural => {
                    self.add(1, &[(-1, x), (1, y)], 0);
                    self.add(-1, &[(1, x), (1, y)], 0);
                }
                _ => {}
            }
        }
    }
}
