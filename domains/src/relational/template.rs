//! Template polyhedra (Sankaranarayanan, Sipma and Manna, 2005).
//!
//! A join asks the simplex for the bound of each row on each side, and never finds a new slope.
//! Between joins the constraints are kept exactly, so that a row about one SSA value is carried to
//! the values that are computed from it. Rows carried in this way are joined too.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::Polyhedra;
use super::polyhedra::{System, at_threshold, axes};
use super::scaling::tightened;
use crate::{
    Budget, Congruence, Constraint, Context, Domain, Interval, LinExpr, Operator, Thresholds, Var,
};

/// The most rows taken from the program. Each costs four linear programs at every join.
const MAX_ROWS: usize = 64;

/// Bounds on each variable, and on each expression in [`Context::rows`].
#[derive(Clone, Debug, Default)]
pub struct Template {
    polyhedron: Polyhedra,
    /// The rows of the template, with both signs and no constants.
    directions: Rc<[LinExpr]>,
    /// The rows that the last widening kept. The next one starts from these, and not from bounds
    /// that they imply, which could creep upwards for ever.
    widened: Option<Rc<[LinExpr]>>,
    budget: Budget,
}

impl Template {
    fn with(&self, polyhedron: Polyhedra, widened: Option<Rc<[LinExpr]>>) -> Self {
        Self { polyhedron, widened, ..self.clone() }
    }

    fn system_of(&self, rows: impl IntoIterator<Item = LinExpr>) -> System {
        let mut system = System::new(self.budget.clone());
        system.extend(rows);
        system
    }

    /// The directions in which `system` is measured: the template's, its variables' and its own.
    fn directions_for(&self, system: &System) -> BTreeSet<LinExpr> {
        let own = system.rows().into_iter().map(|row| tightened(row.without_offset()));
        own.chain(axes(&system.vars())).chain(self.directions.iter().cloned()).collect()
    }

    /// A polyhedron that was too large has dropped rows that the last widening still holds.
    fn mentions(&self, var: Var) -> bool {
        let mut widened = self.widened.iter().flat_map(|rows| rows.iter());
        self.polyhedron.system.iter().any(|own| own.mentions(var))
            || widened.any(|row| row.coefficient(var) != 0)
    }

    fn changed(&mut self) -> &mut Polyhedra {
        self.widened = None;
        &mut self.polyhedron
    }
}

impl Domain for Template {
    fn top(&self, context: &Context) -> Self {
        if context.rows.len() > MAX_ROWS {
            context.budget.note_lost_precision();
        }
        let rows = context.rows.iter().filter(|row| !row.terms().is_empty()).take(MAX_ROWS);
        let rows = rows.map(|row| tightened(row.without_offset()));
        Self {
            polyhedron: self.polyhedron.top(context),
            directions: rows.flat_map(|row| [row.negated(), row]).collect(),
            widened: None,
            budget: context.budget.clone(),
        }
    }

    fn is_bottom(&self) -> bool {
        self.polyhedron.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.polyhedron.leq(&other.polyhedron)
    }

    fn join(&self, other: &Self) -> Self {
        let joined = self.polyhedron.merge(&other.polyhedron, |own, theirs| {
            let directions = &self.directions_for(own) | &self.directions_for(theirs);
            self.system_of(own.weak_join(theirs, directions))
        });
        self.with(joined, None)
    }

    fn meet(&self, other: &Self) -> Self {
        self.with(self.polyhedron.meet(&other.polyhedron), None)
    }

    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        let (Some(own), Some(theirs)) = (&self.polyhedron.system, &next.polyhedron.system) else {
            return if self.is_bottom() {
                self.with(next.polyhedron.clone(), None)
            } else {
                self.clone()
            };
        };
        let start = self.widened.clone().unwrap_or_else(|| {
            let limits = thresholds.constraints().iter().map(|row| tightened(row.without_offset()));
            let mut directions = self.directions_for(own);
            directions.extend(limits);
            own.weak_join(own, directions).into()
        });
        let relax = |row: &LinExpr| {
            if theirs.entails(row) {
                return Some(row.clone());
            }
            let direction = row.without_offset();
            let needed = theirs.maximum(&direction, -1)?.max(row.offset().checked_add(1)?);
            let limits = thresholds.constraints().iter();
            let listed =
                limits.filter(|limit| limit.terms() == row.terms() && limit.offset() >= needed);
            listed.cloned().chain(at_threshold(&direction, needed, thresholds)).min()
        };
        let rows: Rc<[LinExpr]> = start.iter().filter_map(relax).collect();
        self.with(Polyhedra { system: Some(self.system_of(rows.iter().cloned())) }, Some(rows))
    }

    fn assume(&mut self, constraint: &Constraint) {
        if self.widened.is_none() || !self.entails(constraint) {
            self.changed().assume(constraint);
        }
    }

    /// The widened rows still hold the state, and limits cannot creep, so the rows are kept.
    fn assume_limits(&mut self, var: Var, limits: Interval) {
        self.polyhedron.assume_limits(var, limits);
    }

    fn assign(&mut self, var: Var, value: &LinExpr) {
        self.changed().assign(var, value);
    }

    fn apply(&mut self, var: Var, operator: Operator, lhs: &LinExpr, rhs: &LinExpr) {
        self.changed().apply(var, operator, lhs, rhs);
    }

    fn forget(&mut self, vars: &[Var]) {
        if vars.iter().any(|&var| self.mentions(var)) {
            self.changed().forget(vars);
        }
    }

    fn bounds(&self, expr: &LinExpr) -> Option<Interval> {
        self.polyhedron.bounds(expr)
    }

    fn congruence(&self, expr: &LinExpr) -> Congruence {
        self.polyhedron.congruence(expr)
    }

    fn constraints(&self) -> Vec<Constraint> {
        self.polyhedron.constraints()
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        self.polyhedron.entails(constraint)
    }
}
