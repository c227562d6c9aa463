//! The reduced product (Cousot and Cousot, 1979), with partial reduction (Granger, 1992).

use super::{MOST_COMBINED_CASES, cases_of};
use crate::domain::refutes_opposite;
use crate::{
    Budget, Congruence, Constraint, Context, Domain, Interval, LinExpr, Operator, Thresholds, Var,
};

/// About what it costs to ask both sides about one variable, and to tell them.
const STEPS_TO_REDUCE: u64 = 6;

/// The members of two states, which tell each other what they learn.
///
/// After each transfer function the sides exchange the bounds, the congruences and the
/// [`Domain::exports`] of the variables that it touched. Lattice operations never reduce, since
/// reducing the result of a widening could undo it for ever.
#[derive(Clone, Debug)]
pub struct Product<A, B> {
    left: A,
    right: B,
    budget: Budget,
}

impl<A: Domain, B: Domain> Product<A, B> {
    /// The members of both `left` and `right`.
    pub fn new(left: A, right: B) -> Self {
        Self { left, right, budget: Budget::default() }
    }

    fn with(&self, left: A, right: B) -> Self {
        Self { left, right, budget: self.budget.clone() }
    }

    /// If one state is empty, the other. Its sides may not both know that it is.
    fn unless_both_inhabited(&self, other: &Self) -> Option<Self> {
        let kept = other.is_bottom().then_some(self).or_else(|| self.is_bottom().then_some(other));
        kept.cloned()
    }

    fn reduce(&mut self, vars: impl IntoIterator<Item = Var>) {
        for var in vars {
            if self.is_bottom() || !self.budget.spend(STEPS_TO_REDUCE) {
                return;
            }
            self.exchange_values(var);
            let (from_left, from_right) = (self.left.exports(var), self.right.exports(var));
            from_left.iter().for_each(|fact| self.right.assume(fact));
            from_right.iter().for_each(|fact| self.left.assume(fact));
            if !(from_left.is_empty() && from_right.is_empty()) {
                self.exchange_values(var);
            }
        }
    }

    fn exchange_values(&mut self, var: Var) {
        let expr = var.into();
        let sides = Values::of(&self.left, &expr).zip(Values::of(&self.right, &expr));
        match sides.and_then(|(left, right)| Some((left, right, left.meet(right)?))) {
            Some((left, right, best)) => {
                best.tell(&mut self.left, var, left);
                best.tell(&mut self.right, var, right);
            }
            None => {
                self.left.assume(&Constraint::never());
                self.right.assume(&Constraint::never());
            }
        }
    }

    fn values(&self, expr: &LinExpr) -> Option<Values> {
        Values::of(&self.left, expr)?.meet(Values::of(&self.right, expr)?)
    }
}

/// What any domain can say about an expression.
#[derive(Clone, Copy)]
struct Values {
    range: Interval,
    congruence: Congruence,
}

impl Values {
    fn of(state: &impl Domain, expr: &LinExpr) -> Option<Self> {
        Some(Self { range: state.bounds(expr)?, congruence: state.congruence(expr) })
    }

    fn meet(self, other: Self) -> Option<Self> {
        let congruence = self.congruence.meet(other.congruence)?;
        let range = congruence.tighten(self.range.intersection(other.range)?)?;
        Some(Self { range, congruence: range.as_point().map_or(congruence, Congruence::point) })
    }

    /// Tells `state`, which knows `known` of `var`, what is news to it.
    fn tell(self, state: &mut impl Domain, var: Var, known: Self) {
        if self.congruence != known.congruence
            && let Some(fact) = Constraint::congruent(&var.into(), self.congruence)
        {
            state.assume(&fact);
        }
        if self.range == known.range {
            return;
        }
        let usual = self.range.without_wide_ends();
        if !known.range.is_within(usual) {
            state.assume_within(&var.into(), usual);
        }
        if usual != self.range {
            state.assume_limits(var, self.range);
        }
    }
}

impl<A: Domain, B: Domain> Domain for Product<A, B> {
    fn top(&self, context: &Context) -> Self {
        let budget = context.budget.clone();
        Self { left: self.left.top(context), right: self.right.top(context), budget }
    }

    fn is_bottom(&self) -> bool {
        self.left.is_bottom() || self.right.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.is_bottom() || (self.left.leq(&other.left) && self.right.leq(&other.right))
    }

    fn join(&self, other: &Self) -> Self {
        self.unless_both_inhabited(other).unwrap_or_else(|| {
            self.with(self.left.join(&other.left), self.right.join(&other.right))
        })
    }

    fn meet(&self, other: &Self) -> Self {
        self.with(self.left.meet(&other.left), self.right.meet(&other.right))
    }

    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        self.unless_both_inhabited(next).unwrap_or_else(|| {
            let left = self.left.widen(&next.left, thresholds);
            self.with(left, self.right.widen(&next.right, thresholds))
        })
    }

    fn narrow(&self, next: &Self) -> Self {
        self.with(self.left.narrow(&next.left), self.right.narrow(&next.right))
    }

    fn assume(&mut self, constraint: &Constraint) {
        self.left.assume(constraint);
        self.right.assume(constraint);
        self.reduce(constraint.vars());
    }

    fn assume_limits(&mut self, var: Var, limits: Interval) {
        self.left.assume_limits(var, limits);
        self.right.assume_limits(var, limits);
    }

    fn assume_within(&mut self, expr: &LinExpr, range: Interval) {
        self.left.assume_within(expr, range);
        self.right.assume_within(expr, range);
        self.reduce(expr.vars());
    }

    fn assign(&mut self, var: Var, value: &LinExpr) {
        self.left.assign(var, value);
        self.right.assign(var, value);
        self.reduce([var]);
    }

    fn apply(&mut self, var: Var, operator: Operator, lhs: &LinExpr, rhs: &LinExpr) {
        // A side can only use the bounds of the operands that it knows itself.
        self.reduce(lhs.vars().chain(rhs.vars()));
        self.left.apply(var, operator, lhs, rhs);
        self.right.apply(var, operator, lhs, rhs);
        self.reduce([var]);
    }

    fn forget(&mut self, vars: &[Var]) {
        self.left.forget(vars);
        self.right.forget(vars);
    }

    fn take_branch(&mut self, branch: u32, side: u32) {
        self.left.take_branch(branch, side);
        self.right.take_branch(branch, side);
    }

    fn follows_branches(&self) -> bool {
        self.left.follows_branches() || self.right.follows_branches()
    }

    fn bounds(&self, expr: &LinExpr) -> Option<Interval> {
        self.values(expr).map(|values| values.range)
    }

    fn congruence(&self, expr: &LinExpr) -> Congruence {
        let common = self.left.congruence(expr).meet(self.right.congruence(expr));
        common.unwrap_or(Congruence::ALL)
    }

    fn constraints(&self) -> Vec<Constraint> {
        if self.is_bottom() {
            return vec![Constraint::never()];
        }
        let mut constraints = self.left.constraints();
        let known: rustc_hash::FxHashSet<_> = constraints.iter().cloned().collect();
        constraints.extend(self.right.constraints().into_iter().filter(|c| !known.contains(c)));
        constraints
    }

    fn exports(&self, var: Var) -> Vec<Constraint> {
        let mut exports = self.left.exports(var);
        exports.extend(self.right.exports(var));
        exports
    }

    fn cases(&self) -> Option<Vec<Self>> {
        let (lefts, rights) = (cases_of(&self.left), cases_of(&self.right));
        let pairs =
            lefts.iter().flat_map(|a| rights.iter().map(|b| self.with(a.clone(), b.clone())));
        (2..=MOST_COMBINED_CASES).contains(&(lefts.len() * rights.len())).then(|| pairs.collect())
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        // Reduction may refute the opposite although neither side does alone.
        self.left.entails(constraint)
            || self.right.entails(constraint)
            || refutes_opposite(self, constraint)
    }
}
