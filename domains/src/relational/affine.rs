//! Affine equalities (Karr, 1976).

use super::equalities::{Equalities, Reduced};
use super::{Empty, convex, linearise};
use crate::integer::quotient;
use crate::{
    Budget, Congruence, Constraint, Context, Domain, Interval, LinExpr, Operator, Thresholds, Var,
};

/// Conjunctions of equalities such as `j == 2*i + 3`.
///
/// Every strict increase loses an equality, so the join is already a widening.
#[derive(Clone, Debug)]
pub struct Affine {
    /// `None` for the empty state.
    equalities: Option<Equalities>,
    budget: Budget,
}

impl Affine {
    fn update<T>(&mut self, change: impl FnOnce(&mut Equalities) -> Result<T, Empty>) {
        let Some(equalities) = &mut self.equalities else { return };
        self.budget.spend(1 + equalities.len() as u64 / 4);
        if change(equalities).is_err() {
            self.equalities = None;
        }
    }
}

impl Default for Affine {
    fn default() -> Self {
        Self { equalities: Some(Equalities::default()), budget: Budget::default() }
    }
}

impl Domain for Affine {
    fn top(&self, context: &Context) -> Self {
        Self { budget: context.budget.clone(), ..Self::default() }
    }

    fn is_bottom(&self) -> bool {
        self.equalities.is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        match (&self.equalities, &other.equalities) {
            (Some(own), Some(other)) => other.rows_not_in(own).all(|row| own.implies_zero(row)),
            (own, _) => own.is_none(),
        }
    }

    fn join(&self, other: &Self) -> Self {
        let (Some(own), Some(theirs)) = (&self.equalities, &other.equalities) else {
            return if self.is_bottom() { other } else { self }.clone();
        };
        self.budget.spend(1 + own.len() as u64);
        Self { equalities: Some(own.join(theirs)), budget: self.budget.clone() }
    }

    fn meet(&self, other: &Self) -> Self {
        let mut met = self.clone();
        for constraint in other.constraints() {
            met.assume(&constraint);
        }
        met
    }

    fn widen(&self, next: &Self, _: &Thresholds) -> Self {
        self.join(next)
    }

    fn assume(&mut self, constraint: &Constraint) {
        match constraint {
            Constraint::Zero(expr) => self.update(|own| own.add(expr, |_, a| a.abs() == 1)),
            Constraint::NonNegative(expr) => {
                if self.bounds(expr).is_none_or(|range| range.hi().is_some_and(|hi| hi < 0)) {
                    self.equalities = None;
                }
            }
            _ => convex::trim_ends(self, constraint),
        }
    }

    fn assume_within(&mut self, expr: &LinExpr, range: Interval) {
        let point = range.as_point().and_then(|point| expr.shifted(point.checked_neg()?));
        if let Some(difference) = point {
            self.assume(&Constraint::Zero(difference));
        } else if self.bounds(expr).and_then(|own| own.intersection(range)).is_none() {
            self.equalities = None;
        }
    }

    fn assign(&mut self, var: Var, value: &LinExpr) {
        if value.coefficient(var) != 0 {
            let in_use = |state: &Self, var| state.equalities.iter().any(|own| own.mentions(var));
            return convex::reassign(self, var, value, in_use);
        }
        self.update(|own| own.forget(&[var]).map(|_| own.define(var, value)));
    }

    fn apply(&mut self, var: Var, operator: Operator, lhs: &LinExpr, rhs: &LinExpr) {
        linearise::apply(self, var, operator, lhs, rhs);
    }

    fn forget(&mut self, vars: &[Var]) {
        self.update(|own| own.forget(vars));
    }

    fn bounds(&self, expr: &LinExpr) -> Option<Interval> {
        let reduced = self.equalities.as_ref()?.reduce(expr);
        let value = |Reduced { expr, scale }| Some(quotient(expr.as_constant()?, scale));
        Some(reduced.and_then(value).map_or(Interval::ALL, Interval::point))
    }

    fn congruence(&self, expr: &LinExpr) -> Congruence {
        match self.bounds(expr).and_then(Interval::as_point) {
            Some(value) => Congruence::point(value),
            None => self.equalities.as_ref().map_or(Congruence::ALL, |own| own.congruence(expr)),
        }
    }

    fn constraints(&self) -> Vec<Constraint> {
        match &self.equalities {
            Some(own) => own.rows().cloned().map(Constraint::Zero).collect(),
            None => vec![Constraint::never()],
        }
    }

    fn exports(&self, var: Var) -> Vec<Constraint> {
        let rows = self.equalities.iter().flat_map(Equalities::rows);
        rows.filter(|row| row.coefficient(var) != 0).cloned().map(Constraint::Zero).collect()
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        convex::entails(self, constraint)
    }
}
