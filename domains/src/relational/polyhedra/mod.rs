//! Convex polyhedra (Cousot and Halbwachs, 1978).
//!
//! A state is stored as constraints alone, and the simplex answers questions about it. Generators,
//! of which there can be exponentially many, exist only during a join.

mod cone;
mod group;
mod join;
mod rows;
mod system;
mod widen;

pub(super) use self::join::axes;
pub(super) use self::system::System;
pub(super) use self::widen::at_threshold;
use super::{Empty, convex, linearise};
use crate::{
    Budget, Congruence, Constraint, Context, Domain, Interval, LinExpr, Operator, Thresholds, Var,
};

/// Conjunctions of any linear equalities and inequalities.
///
/// Operations are exact over the rationals, and round each constraint to the integers. Past a
/// limit on size or steps they drop constraints, and call [`Budget::note_lost_precision`].
#[derive(Clone, Debug)]
pub struct Polyhedra {
    /// `None` for the empty state.
    pub(super) system: Option<System>,
}

impl Polyhedra {
    fn update(&mut self, change: impl FnOnce(&mut System) -> Result<(), Empty>) {
        self.system.take_if(|system| change(system).is_err());
    }

    /// Applies an upper bound operator, for which the empty state is neutral.
    pub(super) fn merge(
        &self,
        other: &Self,
        merge: impl FnOnce(&System, &System) -> System,
    ) -> Self {
        match (&self.system, &other.system) {
            (Some(own), Some(theirs)) => Self { system: Some(merge(own, theirs)) },
            (Some(_), None) => self.clone(),
            (None, _) => other.clone(),
        }
    }
}

impl Default for Polyhedra {
    fn default() -> Self {
        Self { system: Some(System::new(Budget::default())) }
    }
}

impl Domain for Polyhedra {
    fn top(&self, context: &Context) -> Self {
        Self { system: Some(System::new(context.budget.clone())) }
    }

    fn is_bottom(&self) -> bool {
        self.system.is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        match (&self.system, &other.system) {
            (Some(own), Some(theirs)) => own.is_within(theirs),
            (own, _) => own.is_none(),
        }
    }

    fn join(&self, other: &Self) -> Self {
        self.merge(other, System::join)
    }

    fn meet(&self, other: &Self) -> Self {
        if other.leq(self) {
            return other.clone();
        }
        let mut met = self.clone();
        met.update(|own| own.meet(other.system.as_ref().ok_or(Empty)?));
        met
    }

    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        self.merge(next, |own, next| own.widen(next, thresholds))
    }

    fn assume(&mut self, constraint: &Constraint) {
        match constraint {
            Constraint::NonNegative(row) => self.update(|own| own.assume(row)),
            Constraint::Zero(row) => self.update(|own| own.assume_zero(row)),
            _ => convex::trim_ends(self, constraint),
        }
    }

    /// Wide limits would make every polyhedron a box, with two corners for each variable.
    fn assume_limits(&mut self, var: Var, limits: Interval) {
        self.assume_within(&var.into(), limits.without_wide_ends());
    }

    fn assign(&mut self, var: Var, value: &LinExpr) {
        if value.coefficient(var) != 0 {
            let in_use = |state: &Self, var| state.system.iter().any(|own| own.mentions(var));
            return convex::reassign(self, var, value, in_use);
        }
        self.update(|own| own.assign(var, value));
    }

    fn apply(&mut self, var: Var, operator: Operator, lhs: &LinExpr, rhs: &LinExpr) {
        linearise::apply(self, var, operator, lhs, rhs);
    }

    fn forget(&mut self, vars: &[Var]) {
        self.update(|own| own.forget(vars));
    }

    fn bounds(&self, expr: &LinExpr) -> Option<Interval> {
        self.system.as_ref()?.bounds(expr)
    }

    fn congruence(&self, expr: &LinExpr) -> Congruence {
        match (self.bounds(expr).and_then(Interval::as_point), &self.system) {
            (Some(value), _) => Congruence::point(value),
            (None, Some(own)) => own.equalities.congruence(expr),
            (None, None) => Congruence::ALL,
        }
    }

    fn constraints(&self) -> Vec<Constraint> {
        self.system.as_ref().map_or_else(|| vec![Constraint::never()], System::constraints)
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        match (constraint, &self.system) {
            (Constraint::NonNegative(row), Some(own)) => own.entails(row),
            _ => convex::entails(self, constraint),
        }
    }
}
