//! Variable packing (Blanchet and others, *A static analyzer for large safety-critical software*,
//! 2003): many small states in place of one large one.

use std::collections::BTreeMap;
use std::fmt::{self, Debug};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{MOST_COMBINED_CASES, cases_of};
use crate::domain::refutes_opposite;
use crate::var_map::VarMap;
use crate::{
    Budget, Congruence, Constraint, Context, Domain, Interval, LinExpr, Operator, Thresholds, Var,
};

/// An assumption refines each pack by all the others, which is quadratic in their number.
const MOST_PACKS_REFINED: usize = 16;

/// One state for each of [`Context::packs`], and one for each variable that is in none.
///
/// An operation touches only the packs of its variables, and a join only those that differ.
/// Across packs, the terms of other packs are replaced by their bounds and their congruence.
#[derive(Clone)]
pub struct Packs<D> {
    layout: Rc<Layout<D>>,
    /// By each pack's first variable. `None` is the empty state, and a pack at top has no entry.
    packs: Option<VarMap<Pack<D>>>,
}

struct Layout<D> {
    top: D,
    first_of: FxHashMap<Var, Var>,
    budget: Budget,
}

/// A state that equals only its own clones, which is all that sharing needs.
#[derive(Clone, Debug)]
struct Pack<D>(Rc<D>);

impl<D> PartialEq for Pack<D> {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl<D: Domain> Packs<D> {
    /// Packs of the domain of `inner`. [`Domain::top`] says which variables go together.
    pub fn new(inner: D) -> Self {
        Self::configured(&inner, &Context::default())
    }

    fn configured(inner: &D, context: &Context) -> Self {
        let mut first_of = FxHashMap::default();
        for pack in &context.packs {
            first_of.extend(pack.iter().map(|&var| (var, pack[0])));
        }
        let layout = Layout { top: inner.top(context), first_of, budget: context.budget.clone() };
        Self { layout: Rc::new(layout), packs: Some(VarMap::default()) }
    }

    fn with(&self, packs: Option<VarMap<Pack<D>>>) -> Self {
        Self { layout: self.layout.clone(), packs }
    }

    fn pack_of(&self, var: Var) -> Var {
        self.layout.first_of.get(&var).copied().unwrap_or(var)
    }

    fn state(&self, pack: Var) -> &D {
        let state = self.packs.as_ref().and_then(|packs| packs.get(pack));
        state.map_or(&self.layout.top, |state| &state.0)
    }

    fn states(&self) -> impl Iterator<Item = (Var, &D)> {
        self.packs.iter().flat_map(VarMap::iter).map(|(pack, state)| (pack, &*state.0))
    }

    fn update(&mut self, pack: Var, change: impl FnOnce(&mut D)) {
        let mut state = self.state(pack).clone();
        change(&mut state);
        self.layout.budget.spend(1);
        match &mut self.packs {
            Some(_) if state.is_bottom() => self.packs = None,
            Some(packs) if self.layout.top.leq(&state) => packs.remove(pack),
            Some(packs) => packs.insert(pack, Pack(Rc::new(state))),
            None => {}
        }
    }

    /// The terms of `expr`, by pack.
    fn parts(&self, expr: &LinExpr) -> impl Iterator<Item = (Var, LinExpr)> + use<D> {
        let mut parts: BTreeMap<Var, Vec<(Var, i128)>> = BTreeMap::new();
        for &term in expr.terms() {
            parts.entry(self.pack_of(term.0)).or_default().push(term);
        }
        // Terms of an expression cannot overflow when they are put together again.
        parts.into_iter().map(|(pack, terms)| (pack, LinExpr::new(terms, 0).unwrap_or_default()))
    }

    /// The pack that holds all of `vars`, if there is one.
    fn only_pack(&self, vars: impl Iterator<Item = Var>) -> Option<Var> {
        let mut packs = vars.map(|var| self.pack_of(var));
        let first = packs.next().unwrap_or(Var(0));
        packs.all(|pack| pack == first).then_some(first)
    }

    /// Runs `operation` on one pack, with `exprs` rewritten in that pack's terms.
    ///
    /// The pack's state knows nothing of a variable from elsewhere, so it can borrow one as a
    /// stand-in for the foreign terms of each expression.
    fn update_with<const N: usize>(
        &mut self,
        pack: Var,
        exprs: [&LinExpr; N],
        operation: impl FnOnce(&mut D, [LinExpr; N]),
    ) {
        let mut spare = (0..=u32::MAX).rev().map(Var).filter(|&var| self.pack_of(var) != pack);
        let (mut stand_ins, mut facts) = (Vec::new(), Vec::new());
        let local = exprs.map(|expr| {
            let (mut own, foreign): (Vec<_>, Vec<_>) =
                expr.terms().iter().partition(|term| self.pack_of(term.0) == pack);
            let foreign = LinExpr::new(foreign, 0).filter(|sum| sum.as_constant().is_none());
            if let Some((foreign, stand_in)) = foreign.zip(spare.next()) {
                let range = self.bounds(&foreign).unwrap_or(Interval::ALL);
                facts.extend(Constraint::within(&stand_in.into(), range));
                facts.extend(Constraint::congruent(&stand_in.into(), self.congruence(&foreign)));
                own.push((stand_in, 1));
                stand_ins.push(stand_in);
            }
            LinExpr::new(own, expr.offset()).unwrap_or_default()
        });
        self.update(pack, |state| {
            facts.iter().for_each(|fact| state.assume(fact));
            operation(state, local);
            if !stand_ins.is_empty() {
                state.forget(&stand_ins);
            }
        });
    }

    fn assume_across(&mut self, expr: &LinExpr, constraint: impl Fn(LinExpr) -> Constraint) {
        for (position, (pack, _)) in self.parts(expr).enumerate() {
            if position == MOST_PACKS_REFINED {
                return self.layout.budget.note_lost_precision();
            }
            self.update_with(pack, [expr], |state, [local]| state.assume(&constraint(local)));
        }
    }

    /// `other`, in the packs of `self`. A fact in a pack that is not its variable's would outlive
    /// an assignment to that variable.
    fn repacked(&self, other: &Self) -> Self {
        let (own, theirs) = (&self.layout, &other.layout);
        if Rc::ptr_eq(own, theirs) || own.first_of == theirs.first_of {
            return other.clone();
        }
        let mut repacked = self.with(Some(VarMap::default()));
        other.constraints().iter().for_each(|constraint| repacked.assume(constraint));
        repacked
    }

    fn joined(&self, other: &Self, combine: impl Fn(&D, &D) -> D) -> Self {
        let other = self.repacked(other);
        let (Some(a), Some(b)) = (&self.packs, &other.packs) else {
            return if self.is_bottom() { other } else { self.clone() };
        };
        self.with(Some(a.intersection(b, |x, y| {
            let state = combine(&x.0, &y.0);
            (!self.layout.top.leq(&state)).then(|| Pack(Rc::new(state)))
        })))
    }

    fn met(&self, other: &Self, combine: impl Fn(&D, &D) -> D) -> Self {
        let combine = |x: &Pack<D>, y: &Pack<D>| {
            Some(combine(&x.0, &y.0)).filter(|state| !state.is_bottom()).map(Rc::new).map(Pack)
        };
        let other = self.repacked(other);
        let both = self.packs.as_ref().zip(other.packs.as_ref());
        self.with(both.and_then(|(a, b)| a.union(b, combine)))
    }
}

impl<D: Domain> Domain for Packs<D> {
    fn top(&self, context: &Context) -> Self {
        Self::configured(&self.layout.top, context)
    }

    fn is_bottom(&self) -> bool {
        self.packs.is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        let within = |a: &VarMap<Pack<D>>, b| a.refines(b, |x, y| x == y || x.0.leq(&y.0));
        self.packs.as_ref().is_none_or(|a| other.packs.as_ref().is_some_and(|b| within(a, b)))
    }

    fn join(&self, other: &Self) -> Self {
        self.joined(other, D::join)
    }

    fn meet(&self, other: &Self) -> Self {
        self.met(other, D::meet)
    }

    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        self.joined(next, |x, y| x.widen(y, thresholds))
    }

    fn narrow(&self, next: &Self) -> Self {
        self.met(next, D::narrow)
    }

    fn assume(&mut self, constraint: &Constraint) {
        if let Some(pack) = self.only_pack(constraint.vars()) {
            return self.update(pack, |state| state.assume(constraint));
        }
        match constraint {
            Constraint::NonNegative(expr) => self.assume_across(expr, Constraint::NonNegative),
            Constraint::Zero(expr) => self.assume_across(expr, Constraint::Zero),
            Constraint::NonZero(expr) => self.assume_across(expr, Constraint::NonZero),
            Constraint::Multiple(expr, modulus) => {
                self.assume_across(expr, |local| Constraint::Multiple(local, *modulus));
            }
            Constraint::OneOf(..) | Constraint::Bits { .. } => {}
        }
    }

    fn assume_limits(&mut self, var: Var, limits: Interval) {
        self.update(self.pack_of(var), |state| state.assume_limits(var, limits));
    }

    fn assign(&mut self, var: Var, value: &LinExpr) {
        self.update_with(self.pack_of(var), [value], |state, [value]| state.assign(var, &value));
    }

    fn apply(&mut self, var: Var, operator: Operator, lhs: &LinExpr, rhs: &LinExpr) {
        self.update_with(self.pack_of(var), [lhs, rhs], |state, [lhs, rhs]| {
            state.apply(var, operator, &lhs, &rhs);
        });
    }

    fn forget(&mut self, vars: &[Var]) {
        let mut vars = vars.to_vec();
        vars.sort_by_key(|&var| self.pack_of(var));
        let unchanged = self.clone();
        for group in vars.chunk_by(|&x, &y| unchanged.pack_of(x) == unchanged.pack_of(y)) {
            self.update(self.pack_of(group[0]), |state| state.forget(group));
        }
    }

    fn take_branch(&mut self, branch: u32, side: u32) {
        if self.follows_branches() && !self.layout.budget.is_exhausted() {
            for (pack, _) in self.clone().states() {
                self.update(pack, |state| state.take_branch(branch, side));
            }
        }
    }

    fn follows_branches(&self) -> bool {
        self.layout.top.follows_branches()
    }

    /// Packs are independent, so the bounds of a sum are the sum of the bounds.
    fn bounds(&self, expr: &LinExpr) -> Option<Interval> {
        self.packs.as_ref()?;
        self.parts(expr).try_fold(Interval::point(expr.offset()), |sum, (pack, part)| {
            Some(sum.plus(self.state(pack).bounds(&part)?))
        })
    }

    fn congruence(&self, expr: &LinExpr) -> Congruence {
        self.parts(expr).fold(Congruence::point(expr.offset()), |sum, (pack, part)| {
            sum.plus(self.state(pack).congruence(&part))
        })
    }

    fn constraints(&self) -> Vec<Constraint> {
        if self.is_bottom() {
            return vec![Constraint::never()];
        }
        self.states().flat_map(|(_, state)| state.constraints()).collect()
    }

    fn exports(&self, var: Var) -> Vec<Constraint> {
        self.state(self.pack_of(var)).exports(var)
    }

    fn cases(&self) -> Option<Vec<Self>> {
        let mut cases = vec![self.clone()];
        for (pack, state) in self.states() {
            let choices = cases_of(state);
            if cases.len() * choices.len() > MOST_COMBINED_CASES {
                return None;
            }
            let choose = |case: &Self, choice: &D| {
                let mut case = case.clone();
                case.update(pack, |state| state.clone_from(choice));
                case
            };
            if choices.len() > 1 {
                cases = cases.iter().flat_map(|c| choices.iter().map(|d| choose(c, d))).collect();
            }
        }
        (cases.len() > 1).then_some(cases)
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        match self.only_pack(constraint.vars()) {
            Some(pack) => self.is_bottom() || self.state(pack).entails(constraint),
            None => refutes_opposite(self, constraint),
        }
    }
}

impl<D: Debug> Debug for Packs<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Packs").field(&self.packs).finish()
    }
}
