//! The trait that every domain and combinator implements.

use std::fmt::Debug;

use crate::{Congruence, Constraint, Context, Interval, LinExpr, Operator, Thresholds, Var};

/// A set of assignments of integers to variables, described finitely.
///
/// A variable that was never mentioned, or was forgotten, may have any value. Every operation
/// may over-approximate, and none may lose a member. Cloning should be cheap: the engine copies
/// a state at every branch.
pub trait Domain: Clone + Debug + 'static {
    /// The state that knows nothing, configured as `self` is, for the program in `context`.
    fn top(&self, context: &Context) -> Self;

    /// Whether the state is known to be empty.
    fn is_bottom(&self) -> bool;

    /// Whether the state is known to be a subset of `other`.
    fn leq(&self, other: &Self) -> bool;

    /// A state that holds both.
    fn join(&self, other: &Self) -> Self;

    /// A state that holds the common members.
    fn meet(&self, other: &Self) -> Self;

    /// A state that holds both, such that `x = x.widen(&next)` reaches `next.leq(&x)` in finitely
    /// many steps, whatever each `next` is. `next` need not hold `self`.
    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self;

    /// A state within `self` that holds the common members. The engine bounds the number of
    /// decreasing steps, so the meet will do.
    fn narrow(&self, next: &Self) -> Self {
        self.meet(next)
    }

    /// Keeps the members that satisfy `constraint`.
    fn assume(&mut self, constraint: &Constraint);

    /// Keeps the members in which `var` is within `limits`, which are those of a machine type or
    /// similar. A domain to which wide bounds are costly may ignore them.
    fn assume_limits(&mut self, var: Var, limits: Interval) {
        self.assume_within(&var.into(), limits);
    }

    /// `var := value`, where `value` may mention `var`.
    fn assign(&mut self, var: Var, value: &LinExpr);

    /// `var := lhs operator rhs`, where the operands do not mention `var`.
    fn apply(&mut self, var: Var, operator: Operator, lhs: &LinExpr, rhs: &LinExpr) {
        let _ = (operator, lhs, rhs);
        self.forget(&[var]);
    }

    /// Lets each of `vars` have any value, keeping what they implied about the others.
    fn forget(&mut self, vars: &[Var]);

    /// Bounds on `expr`; `None` only if the state is empty.
    fn bounds(&self, expr: &LinExpr) -> Option<Interval>;

    /// A congruence that `expr` satisfies.
    fn congruence(&self, expr: &LinExpr) -> Congruence {
        self.bounds(expr).and_then(Interval::as_point).map_or(Congruence::ALL, Congruence::point)
    }

    /// Constraints that every member satisfies. Unless the state has several [`Domain::cases`],
    /// they say all that it does. An empty state gives a false constraint.
    fn constraints(&self) -> Vec<Constraint>;

    /// States whose union is this one, if it keeps several apart.
    fn cases(&self) -> Option<Vec<Self>> {
        None
    }

    /// Tells the state that control takes side `side` of the branch numbered `branch`.
    fn take_branch(&mut self, branch: u32, side: u32) {
        let _ = (branch, side);
    }

    /// Whether [`Domain::take_branch`] does anything, so that it is worth passing on.
    fn follows_branches(&self) -> bool {
        false
    }

    /// What a product should tell its other domains about `var`, beyond its bounds and its
    /// congruence. This is asked after every operation, so it must be cheap.
    fn exports(&self, var: Var) -> Vec<Constraint> {
        let _ = var;
        Vec::new()
    }

    /// Keeps the members in which `expr` is within `range`.
    fn assume_within(&mut self, expr: &LinExpr, range: Interval) {
        Constraint::within(expr, range).for_each(|constraint| self.assume(&constraint));
    }

    /// Whether every member is known to satisfy `constraint`.
    fn entails(&self, constraint: &Constraint) -> bool {
        refutes_opposite(self, constraint)
    }
}

/// Whether no member of `state` can break `constraint`: the test of entailment that suits any domain.
pub(crate) fn refutes_opposite(state: &impl Domain, constraint: &Constraint) -> bool {
    let excludes = |opposite| {
        let mut rest = state.clone();
        rest.assume(&opposite);
        rest.is_bottom()
    };
    let divisible = || match constraint {
        Constraint::Multiple(expr, modulus) => {
            state.congruence(expr).is_within(Congruence::new(*modulus, 0))
        }
        _ => false,
    };
    state.is_bottom() || divisible() || constraint.negated().is_some_and(excludes)
}
