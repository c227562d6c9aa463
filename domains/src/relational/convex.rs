//! What all the relational domains do alike, because their states are convex.

use std::collections::BTreeSet;

use crate::{Congruence, Constraint, Domain, Interval, LinExpr, Var};

/// Assumes a constraint that is not linear. It can only move the ends of a range inwards.
pub(super) fn trim_ends(state: &mut impl Domain, constraint: &Constraint) {
    let expr = match constraint {
        Constraint::NonZero(expr) | Constraint::Multiple(expr, _) => expr.clone(),
        Constraint::OneOf(var, _) | Constraint::Bits { var, .. } => LinExpr::from(*var),
        Constraint::NonNegative(_) | Constraint::Zero(_) => return,
    };
    let Some(range) = state.bounds(&expr) else {
        return state.assume(&Constraint::never());
    };
    match trimmed(range, constraint) {
        None => state.assume(&Constraint::never()),
        Some(trimmed) if trimmed != range => state.assume_within(&expr, trimmed),
        Some(_) => {}
    }
}

fn trimmed(range: Interval, constraint: &Constraint) -> Option<Interval> {
    let (lo, hi) = (range.lo(), range.hi());
    match *constraint {
        Constraint::NonZero(_) => Interval::new(
            lo.map(|lo| if lo == 0 { 1 } else { lo }),
            hi.map(|hi| if hi == 0 { -1 } else { hi }),
        ),
        Constraint::Multiple(_, modulus @ 2..) => Interval::new(
            lo.and_then(|lo| lo.checked_add(lo.checked_neg()?.rem_euclid(modulus))),
            hi.and_then(|hi| hi.checked_sub(hi.rem_euclid(modulus))),
        ),
        Constraint::OneOf(_, ref values) => (values.iter().copied())
            .filter(|&value| range.contains(value))
            .map(Interval::point)
            .reduce(Interval::hull),
        Constraint::Bits { mask, value, .. } => {
            range.as_point().is_none_or(|point| point & mask == value).then_some(range)
        }
        _ => Some(range),
    }
}

/// [`Domain::entails`] for a domain whose bounds say as much as assuming the opposite would.
pub(super) fn entails(state: &impl Domain, constraint: &Constraint) -> bool {
    let all = |expr: &LinExpr, test: &dyn Fn(Interval) -> bool| state.bounds(expr).is_none_or(test);
    match constraint {
        Constraint::NonNegative(expr) => all(expr, &|range| range.lo() >= Some(0)),
        Constraint::Zero(expr) => all(expr, &|range| range.as_point() == Some(0)),
        Constraint::NonZero(expr) => {
            all(expr, &|range| !range.contains(0)) || {
                let mut zero = state.clone();
                zero.assume(&Constraint::Zero(expr.clone()));
                zero.is_bottom()
            }
        }
        Constraint::Multiple(expr, modulus) => {
            state.is_bottom() || state.congruence(expr).is_within(Congruence::new(*modulus, 0))
        }
        Constraint::OneOf(var, _) | Constraint::Bits { var, .. } => all(&(*var).into(), &|range| {
            range.as_point().is_some_and(|point| constraint.holds_at(|_| point) == Some(true))
        }),
    }
}

/// `var := value` where `value` mentions `var`, by way of a variable that is not `in_use`.
pub(super) fn reassign<D: Domain>(
    state: &mut D,
    var: Var,
    value: &LinExpr,
    in_use: impl Fn(&D, Var) -> bool,
) {
    let is_spare = |&spare: &Var| value.coefficient(spare) == 0 && !in_use(state, spare);
    let Some(spare) = (0..=u32::MAX).rev().map(Var).find(is_spare) else {
        return state.forget(&[var]);
    };
    state.assign(spare, value);
    state.assign(var, &spare.into());
    state.forget(&[spare]);
}

/// The range of an expression, from an upper bound on it and one on its negation.
pub(super) fn range(upper: Option<i128>, upper_of_negation: Option<i128>) -> Option<Interval> {
    Interval::new(upper_of_negation.and_then(i128::checked_neg), upper)
}

/// Each of `rows` as a constraint that it is not negative, with opposite pairs as one equality.
pub(super) fn as_constraints(rows: BTreeSet<LinExpr>) -> impl Iterator<Item = Constraint> {
    rows.clone().into_iter().filter_map(move |row| {
        if rows.contains(&row.negated()) {
            row.terms().first().is_some_and(|term| term.1 > 0).then_some(Constraint::Zero(row))
        } else {
            Some(Constraint::NonNegative(row))
        }
    })
}
