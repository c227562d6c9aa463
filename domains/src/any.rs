//! A domain that is chosen at run time.

use std::any::Any;
use std::fmt::{self, Debug};
use std::rc::Rc;

use crate::{
    Congruence, Constraint, Context, Domain, Interval, LinExpr, Operator, Thresholds, Var,
};

/// A state of any [`Domain`], this crate's or another's. A clone is shared until it changes.
///
/// The operands of a binary operation are meant to come from one [`Domain::top`]. If their types
/// differ, the right one is translated through its constraints.
#[derive(Clone)]
pub struct AnyDomain(Rc<dyn Erased>);

impl AnyDomain {
    /// Hides the type of `state`.
    pub fn new<D: Domain>(state: D) -> Self {
        match (&state as &dyn Any).downcast_ref::<Self>() {
            Some(erased) => erased.clone(),
            None => Self(Rc::new(state)),
        }
    }

    /// The state inside, if it is a `D`.
    fn downcast_ref<D: Domain>(&self) -> Option<&D> {
        (&*self.0 as &dyn Any).downcast_ref()
    }

    fn is_same(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    fn combine(&self, other: &Self, operation: Binary<'_>) -> Self {
        if self.is_same(other) { self.clone() } else { self.0.combine(other, operation) }
    }

    fn update(&mut self, change: Change<'_>) {
        match Rc::get_mut(&mut self.0) {
            Some(state) => state.update(change),
            None => *self = self.0.updated(change),
        }
    }
}

#[derive(Clone, Copy)]
enum Binary<'a> {
    Join,
    Meet,
    Widen(&'a Thresholds),
    Narrow,
}

#[derive(Clone, Copy)]
enum Change<'a> {
    Assume(&'a Constraint),
    AssumeLimits(Var, &'a Interval),
    AssumeWithin(&'a LinExpr, &'a Interval),
    Assign(Var, &'a LinExpr),
    Apply(Var, Operator, &'a LinExpr, &'a LinExpr),
    Forget(&'a [Var]),
    TakeBranch(u32, u32),
}

/// [`Domain`] in a form that can be a trait object.
trait Erased: Any + Debug {
    fn fresh(&self, context: &Context) -> AnyDomain;
    fn is_empty(&self) -> bool;
    fn is_subset(&self, other: &AnyDomain) -> bool;
    fn combine(&self, other: &AnyDomain, operation: Binary<'_>) -> AnyDomain;
    fn update(&mut self, change: Change<'_>);
    fn updated(&self, change: Change<'_>) -> AnyDomain;
    fn bounds_of(&self, expr: &LinExpr) -> Option<Interval>;
    fn congruence_of(&self, expr: &LinExpr) -> Congruence;
    fn describe(&self) -> Vec<Constraint>;
    fn exports_of(&self, var: Var) -> Vec<Constraint>;
    fn split(&self) -> Option<Vec<AnyDomain>>;
    fn wants_branches(&self) -> bool;
    fn implies(&self, constraint: &Constraint) -> bool;
}

impl<D: Domain> Erased for D {
    fn fresh(&self, context: &Context) -> AnyDomain {
        AnyDomain::new(self.top(context))
    }

    fn is_empty(&self) -> bool {
        self.is_bottom()
    }

    fn is_subset(&self, other: &AnyDomain) -> bool {
        other.downcast_ref().map_or_else(|| self.is_bottom(), |other| self.leq(other))
    }

    fn combine(&self, other: &AnyDomain, operation: Binary<'_>) -> AnyDomain {
        let combine = |other| {
            AnyDomain::new(match operation {
                Binary::Join => self.join(other),
                Binary::Meet => self.meet(other),
                Binary::Widen(thresholds) => self.widen(other, thresholds),
                Binary::Narrow => self.narrow(other),
            })
        };
        if let Some(other) = other.downcast_ref() {
            return combine(other);
        }
        let mut translated = self.top(&Context::default());
        other.constraints().iter().for_each(|constraint| translated.assume(constraint));
        combine(&translated)
    }

    fn update(&mut self, change: Change<'_>) {
        match change {
            Change::Assume(constraint) => self.assume(constraint),
            Change::AssumeLimits(var, limits) => self.assume_limits(var, *limits),
            Change::AssumeWithin(expr, range) => self.assume_within(expr, *range),
            Change::Assign(var, value) => self.assign(var, value),
            Change::Apply(var, operator, lhs, rhs) => self.apply(var, operator, lhs, rhs),
            Change::Forget(vars) => self.forget(vars),
            Change::TakeBranch(branch, side) => self.take_branch(branch, side),
        }
    }

    fn updated(&self, change: Change<'_>) -> AnyDomain {
        let mut copy = self.clone();
        copy.update(change);
        AnyDomain::new(copy)
    }

    fn bounds_of(&self, expr: &LinExpr) -> Option<Interval> {
        self.bounds(expr)
    }

    fn congruence_of(&self, expr: &LinExpr) -> Congruence {
        self.congruence(expr)
    }

    fn describe(&self) -> Vec<Constraint> {
        self.constraints()
    }

    fn exports_of(&self, var: Var) -> Vec<Constraint> {
        self.exports(var)
    }

    fn split(&self) -> Option<Vec<AnyDomain>> {
        Some(self.cases()?.into_iter().map(AnyDomain::new).collect())
    }

    fn wants_branches(&self) -> bool {
        self.follows_branches()
    }

    fn implies(&self, constraint: &Constraint) -> bool {
        self.entails(constraint)
    }
}

impl Domain for AnyDomain {
    fn top(&self, context: &Context) -> Self {
        self.0.fresh(context)
    }

    fn is_bottom(&self) -> bool {
        self.0.is_empty()
    }

    fn leq(&self, other: &Self) -> bool {
        self.is_same(other) || self.0.is_subset(other)
    }

    fn join(&self, other: &Self) -> Self {
        self.combine(other, Binary::Join)
    }

    fn meet(&self, other: &Self) -> Self {
        self.combine(other, Binary::Meet)
    }

    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        self.combine(next, Binary::Widen(thresholds))
    }

    fn narrow(&self, next: &Self) -> Self {
        self.combine(next, Binary::Narrow)
    }

    fn assume(&mut self, constraint: &Constraint) {
        self.update(Change::Assume(constraint));
    }

    fn assume_limits(&mut self, var: Var, limits: Interval) {
        self.update(Change::AssumeLimits(var, &limits));
    }

    fn assume_within(&mut self, expr: &LinExpr, range: Interval) {
        self.update(Change::AssumeWithin(expr, &range));
    }

    fn assign(&mut self, var: Var, value: &LinExpr) {
        self.update(Change::Assign(var, value));
    }

    fn apply(&mut self, var: Var, operator: Operator, lhs: &LinExpr, rhs: &LinExpr) {
        self.update(Change::Apply(var, operator, lhs, rhs));
    }

    fn forget(&mut self, vars: &[Var]) {
        if !vars.is_empty() {
            self.update(Change::Forget(vars));
        }
    }

    fn take_branch(&mut self, branch: u32, side: u32) {
        self.update(Change::TakeBranch(branch, side));
    }

    fn follows_branches(&self) -> bool {
        self.0.wants_branches()
    }

    fn bounds(&self, expr: &LinExpr) -> Option<Interval> {
        self.0.bounds_of(expr)
    }

    fn congruence(&self, expr: &LinExpr) -> Congruence {
        self.0.congruence_of(expr)
    }

    fn constraints(&self) -> Vec<Constraint> {
        self.0.describe()
    }

    fn exports(&self, var: Var) -> Vec<Constraint> {
        self.0.exports_of(var)
    }

    fn cases(&self) -> Option<Vec<Self>> {
        self.0.split()
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        self.0.implies(constraint)
    }
}

impl Debug for AnyDomain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
