//! Unions of a few states: the bounded powerset (Bagnara, Hill and Zaffanella, 2006), state
//! partitioning (Bourdoncle, 1992) and path partitioning (Mauborgne and Rival, 2005).
//!
//! The three differ only in which cases a join merges.

mod merge;

use std::cell::LazyCell;
use std::fmt::{self, Debug};
use std::rc::Rc;

use super::cases_of;
use crate::{
    Budget, Congruence, Constraint, Context, Domain, Interval, LinExpr, Operator, Sign, Thresholds,
    Var,
};

/// Room for every sign of two flags. A join compares each pair of cases.
const MOST_CASES: usize = 9;

/// This many widenings in a row stay within what the inner domain alone would find. That cannot go
/// on for ever, since it holds each case back from the limit of its own widening.
const MOST_CLIPPED_WIDENINGS: u32 = 16;

/// About what one operation on one case costs beyond what the inner domain counts itself.
const STEPS_PER_CASE: usize = 16;

/// Labels longer than this would almost never fit in [`MOST_CASES`].
const LONGEST_LABEL: usize = 16;

/// The union of at most nine states, and of only one once the budget is spent.
#[derive(Clone)]
pub struct Disjunction<D> {
    setup: Rc<Setup<D>>,
    /// None is empty.
    cases: Vec<Case<D>>,
    /// How many widenings in a row have led to this state.
    widenings: u32,
}

struct Setup<D> {
    policy: Policy,
    top: D,
    flags: Vec<Var>,
    budget: Budget,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Policy {
    Powerset,
    States,
    Paths,
}

#[derive(Clone, Debug)]
struct Case<D> {
    state: D,
    /// The branches taken, the latest first. Only [`Policy::Paths`] records them.
    path: Label,
}

/// What tells cases apart, the most important first: branches with their sides, or the least and
/// greatest class of each flag.
type Label = Vec<(i64, i64)>;

impl<D: Domain> Disjunction<D> {
    /// Keeps all cases apart while there is room, and then merges the most alike.
    pub fn powerset(inner: D) -> Self {
        Self::configured(Policy::Powerset, &inner, &Context::default())
    }

    /// Keeps a case for each combination of the signs, or small values, of [`Context::flags`].
    pub fn states(inner: D) -> Self {
        Self::configured(Policy::States, &inner, &Context::default())
    }

    /// Keeps a case for each way through the latest branches.
    pub fn paths(inner: D) -> Self {
        Self::configured(Policy::Paths, &inner, &Context::default())
    }

    fn configured(policy: Policy, inner: &D, context: &Context) -> Self {
        let top = inner.top(context);
        let cases = vec![Case { state: top.clone(), path: Label::new() }];
        let flags = if policy == Policy::States { context.flags.clone() } else { Vec::new() };
        let setup = Rc::new(Setup { policy, top, flags, budget: context.budget.clone() });
        Self { setup, cases, widenings: 0 }
    }

    fn with(&self, mut cases: Vec<Case<D>>) -> Self {
        cases.retain(|case| !case.state.is_bottom());
        Self { setup: self.setup.clone(), cases, widenings: 0 }
    }

    fn states_of_cases(&self) -> impl Iterator<Item = &D> {
        self.cases.iter().map(|case| &case.state)
    }

    fn covers(&self, state: &D) -> bool {
        self.charge(self.cases.len());
        self.states_of_cases().any(|own| state.leq(own))
    }

    /// Counts this many operations on cases.
    fn charge(&self, operations: usize) {
        self.setup.budget.spend((STEPS_PER_CASE * operations) as u64);
    }

    fn room(&self) -> usize {
        if self.setup.budget.is_exhausted() { 1 } else { MOST_CASES }
    }

    fn update(&mut self, mut change: impl FnMut(&mut D)) {
        self.charge(self.cases.len());
        if self.cases.len() > self.room() {
            self.cases = self.cases.drain(..).reduce(|a, b| a.joined(&b)).into_iter().collect();
        }
        self.widenings = 0;
        self.cases.retain_mut(|case| {
            change(&mut case.state);
            !case.state.is_bottom()
        });
    }

    /// Splits each case by the sign of `expr`, if there is room for the result.
    fn split(&mut self, expr: &LinExpr, signs: &[Interval]) {
        let mut cases = Vec::new();
        for (case, &sign) in self.cases.iter().flat_map(|c| signs.iter().map(move |s| (c, s))) {
            let mut case = case.clone();
            case.state.assume_within(expr, sign);
            // A domain that cannot represent the sign would only make copies.
            match case.state.bounds(expr) {
                Some(range) if range.is_within(sign) => cases.push(case),
                Some(_) => return,
                None => {}
            }
        }
        self.charge(2 * signs.len() * self.cases.len());
        if cases.len() <= self.room() {
            *self = self.with(cases);
        }
    }

    fn split_flags(&mut self, touched: impl IntoIterator<Item = Var>) {
        for var in touched {
            if self.setup.flags.contains(&var) && self.cases.len() < self.room() {
                self.split(&var.into(), &Sign::classes());
            }
        }
    }

    /// One state that holds every case.
    fn hull(&self) -> Option<D> {
        self.charge(self.cases.len());
        self.states_of_cases().cloned().reduce(|a, b| a.join(&b))
    }
}

impl<D: Domain> Case<D> {
    fn joined(&self, other: &Self) -> Self {
        let shared = self.path.iter().filter(|step| other.path.contains(step));
        Self { state: self.state.join(&other.state), path: shared.copied().collect() }
    }

    fn met(&self, other: &Self) -> Self {
        Self { state: self.state.meet(&other.state), path: self.path.clone() }
    }
}

impl<D: Domain> Domain for Disjunction<D> {
    fn top(&self, context: &Context) -> Self {
        Self::configured(self.setup.policy, &self.setup.top, context)
    }

    fn is_bottom(&self) -> bool {
        self.cases.is_empty()
    }

    fn leq(&self, other: &Self) -> bool {
        self.states_of_cases().all(|state| other.covers(state))
    }

    fn join(&self, other: &Self) -> Self {
        if self.is_bottom() || other.is_bottom() {
            return if self.is_bottom() { other.clone() } else { self.clone() };
        }
        self.gathered(self.cases.iter().chain(&other.cases).cloned())
    }

    fn meet(&self, other: &Self) -> Self {
        self.gathered(self.cases.iter().flat_map(|a| other.cases.iter().map(|b| a.met(b))))
    }

    /// This ends because cases are never merged or removed, so only a few can be added, and in the
    /// end every other step is a step of the inner widening on one of them.
    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        if self.is_bottom() {
            return next.clone();
        }
        let mut widened = Self { widenings: self.widenings.saturating_add(1), ..self.clone() };
        // Growing one case to hold another would otherwise lose bounds that all the cases share.
        let envelope = LazyCell::new(|| {
            let old = self.hull().filter(|_| self.widenings < MOST_CLIPPED_WIDENINGS)?;
            Some(old.widen(&old.join(&next.hull()?), thresholds))
        });
        for new in &next.cases {
            if widened.covers(&new.state) {
                continue;
            }
            match widened.case_to_widen(new) {
                Some(position) => {
                    let old = &mut widened.cases[position].state;
                    *old = old.widen(&old.join(&new.state), thresholds);
                    if let Some(envelope) = &*envelope {
                        *old = old.meet(envelope);
                    }
                }
                None => widened.cases.push(new.clone()),
            }
        }
        widened
    }

    /// Merging the cases of a meet could leave `self`, so each case is narrowed on its own.
    fn narrow(&self, next: &Self) -> Self {
        if next.leq(self) {
            return next.clone();
        }
        let narrowed = |case: &Case<D>| {
            let within = next.states_of_cases().map(|other| case.state.meet(other));
            let state = case.state.narrow(&within.reduce(|a, b| a.join(&b))?);
            Some(Case { state, path: case.path.clone() })
        };
        self.with(self.cases.iter().filter_map(narrowed).collect())
    }

    fn assume(&mut self, constraint: &Constraint) {
        self.update(|state| state.assume(constraint));
        // No convex state can keep this one, but two can.
        if let Constraint::NonZero(expr) = constraint {
            self.split(expr, &[Interval::at_most(-1), Interval::at_least(1)]);
        }
        self.split_flags(constraint.vars());
    }

    fn assume_limits(&mut self, var: Var, limits: Interval) {
        self.update(|state| state.assume_limits(var, limits));
    }

    fn assume_within(&mut self, expr: &LinExpr, range: Interval) {
        self.update(|state| state.assume_within(expr, range));
        self.split_flags(expr.vars());
    }

    fn assign(&mut self, var: Var, value: &LinExpr) {
        self.update(|state| state.assign(var, value));
        self.split_flags([var]);
    }

    fn apply(&mut self, var: Var, operator: Operator, lhs: &LinExpr, rhs: &LinExpr) {
        self.update(|state| state.apply(var, operator, lhs, rhs));
        self.split_flags([var]);
    }

    fn forget(&mut self, vars: &[Var]) {
        self.update(|state| state.forget(vars));
    }

    fn take_branch(&mut self, branch: u32, side: u32) {
        for Case { state, path } in &mut self.cases {
            state.take_branch(branch, side);
            if self.setup.policy == Policy::Paths {
                path.retain(|step| step.0 != branch.into());
                path.insert(0, (branch.into(), side.into()));
                path.truncate(LONGEST_LABEL);
            }
        }
    }

    fn follows_branches(&self) -> bool {
        self.setup.policy == Policy::Paths || self.setup.top.follows_branches()
    }

    fn bounds(&self, expr: &LinExpr) -> Option<Interval> {
        self.charge(self.cases.len());
        self.states_of_cases().filter_map(|state| state.bounds(expr)).reduce(Interval::hull)
    }

    fn congruence(&self, expr: &LinExpr) -> Congruence {
        self.charge(self.cases.len());
        let each = self.states_of_cases().map(|state| state.congruence(expr));
        each.reduce(Congruence::join).unwrap_or(Congruence::ALL)
    }

    fn constraints(&self) -> Vec<Constraint> {
        self.hull().map_or_else(|| vec![Constraint::never()], |hull| hull.constraints())
    }

    fn exports(&self, var: Var) -> Vec<Constraint> {
        let each = self.states_of_cases().map(|state| state.exports(var));
        let shared = each.reduce(|mut shared, other| {
            shared.retain(|fact| other.contains(fact));
            shared
        });
        shared.unwrap_or_default()
    }

    fn cases(&self) -> Option<Vec<Self>> {
        self.charge(self.cases.len());
        let alone = |state| self.with(vec![Case { state, path: Label::new() }]);
        let cases: Vec<Self> = self.states_of_cases().flat_map(cases_of).map(alone).collect();
        (cases.len() > 1).then_some(cases)
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        self.states_of_cases().all(|state| state.entails(constraint))
    }
}

impl<D: Debug> Debug for Disjunction<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}{:?}", self.setup.policy, self.cases)
    }
}
