//! What definitions do to a state, with wrap-around handled once for every domain.
//!
//! Unless it says otherwise, a function that gives `None` has found that no execution goes on.

use fencepost_domains::{AnyDomain, Constraint, Domain, Interval, LinExpr, Operator, Var};
use fencepost_ir::{Block, FuncId, Point, SecondaryMap, Value, Wrap};

use super::{Contract, Findings, Reaching, join};
use crate::arithmetic::{SCRATCH, as_bound, at_least, at_most, evaluate, is_huge, value, var};
use crate::memory::Memory;
use crate::plan::Plan;
use crate::procedure::{Meaning, Procedure};

#[derive(Clone, Copy)]
pub(crate) struct Transfer<'a, 'm> {
    pub(crate) procedure: &'a Procedure<'m>,
    pub(crate) plan: &'a Plan,
    pub(crate) memory: &'a Memory,
    pub(crate) contracts: &'a SecondaryMap<FuncId, Contract>,
    /// Whether the function runs once, before any other.
    pub(crate) is_first: bool,
    /// Bounds of greater magnitude are kept from the state. A hull turns each into facets that say
    /// little and cost much, and the prover knows them anyway.
    pub(crate) widest: u128,
}

/// Keeps `var` within `range`. An end that may come from a type is passed on only as a limit.
pub(super) fn bound(state: &mut AnyDomain, var: Var, range: Interval) {
    let ends = |is_limit: bool| {
        let end = |end: Option<i128>| end.filter(|&end| is_huge(end) == is_limit);
        Interval::new(end(range.lo()), end(range.hi())).filter(|&ends| ends != Interval::ALL)
    };
    if let Some(limits) = ends(true) {
        state.assume_limits(var, limits);
    }
    if let Some(bounds) = ends(false) {
        state.assume_within(&var.into(), bounds);
    }
}

/// The range of a result, from that of the exact one and what wrapping adds, if that is known.
fn moved(exact: Interval, shift: Option<i128>) -> Interval {
    shift.map_or(Interval::ALL, |shift| exact.plus(Interval::point(shift)))
}

impl Transfer<'_, '_> {
    pub(super) fn bound(&self, state: &mut AnyDomain, var: Var, range: Interval) {
        let end = |end: Option<i128>| end.filter(|end| end.unsigned_abs() <= self.widest);
        bound(state, var, Interval::new(end(range.lo()), end(range.hi())).unwrap_or(Interval::ALL));
    }

    /// Whether `constraint` is too wide a bound, and not on a variable that a loop counts up to it.
    fn is_too_wide(&self, constraint: &Constraint) -> bool {
        let shape = &self.procedure.shape;
        as_bound(constraint).is_some_and(|(var, range)| {
            let defined = || value(var).and_then(|atom| shape.definitions.point(atom));
            range.lo().or(range.hi()).is_some_and(|end| end.unsigned_abs() > self.widest)
                && defined().is_none_or(|point| {
                    point.after > 0 || shape.loops.innermost(point.block).is_none()
                })
        })
    }

    pub(super) fn bounds(&self, state: &AnyDomain, expr: &LinExpr) -> Option<Interval> {
        let known = self.procedure.bounds(expr);
        if known.as_point().is_some() {
            Some(known)
        } else {
            state.bounds(expr)?.intersection(known)
        }
    }

    /// Bounds that may take one atom's end from the state and another's from its known range.
    pub(super) fn mixed_bounds(&self, state: &AnyDomain, expr: &LinExpr) -> Option<Interval> {
        let whole = self.bounds(state, expr)?;
        if expr.terms().len() < 2 {
            return Some(whole);
        }
        whole.intersection(evaluate(expr, |v| {
            self.bounds(state, &v.into()).unwrap_or(Interval::ALL)
        }))
    }

    pub(super) fn range(&self, state: &AnyDomain, value: Value) -> Option<Interval> {
        self.bounds(state, self.procedure.term(value))?
            .intersection(self.procedure.known.range(value))
    }

    /// The value's term, if the state may mention it.
    pub(super) fn tracked_term(&self, value: Value) -> Option<&LinExpr> {
        let term = self.procedure.term(value);
        (self.procedure.known.is_defined(value) && self.plan.tracks_all(term.vars()))
            .then_some(term)
    }

    /// `var := value`.
    pub(super) fn assign(&self, state: &mut AnyDomain, var: Var, value: Value) {
        match self.tracked_term(value) {
            Some(term) => state.assign(var, term),
            None => {
                state.forget(&[var]);
                self.bound(state, var, self.procedure.known.range(value));
            }
        }
    }

    /// Keeps `var` within `range`, where the state does not already.
    pub(super) fn tighten(&self, state: &mut AnyDomain, var: Var, range: Interval) -> Option<()> {
        let held = state.bounds(&var.into())?;
        let both = held.intersection(range)?;
        let new = |end: Option<i128>, old: Option<i128>| end.filter(|_| end != old);
        self.bound(
            state,
            var,
            Interval::new(new(both.lo(), held.lo()), new(both.hi(), held.hi()))?,
        );
        (!state.is_bottom()).then_some(())
    }

    pub(super) fn assume_tracked(
        &self,
        state: &mut AnyDomain,
        constraints: &[Constraint],
    ) -> Option<()> {
        for constraint in constraints.iter().filter(|c| self.plan.tracks_all(c.vars())) {
            if !self.is_too_wide(constraint) {
                state.assume(constraint);
            }
        }
        (!state.is_bottom()).then_some(())
    }

    pub(super) fn bound_at_head(&self, state: &mut AnyDomain, head: Block) {
        for &param in &self.plan.blocks[head].params {
            self.bound(state, var(param), self.procedure.known.range(param));
        }
        self.plan.blocks[head].known.iter().for_each(|constraint| state.assume(constraint));
        self.bound_summaries(state, &self.plan.blocks[head].live_in);
    }

    pub(super) fn define(
        &self,
        state: &mut AnyDomain,
        point: Point,
        atom: Value,
        findings: Option<&mut Findings>,
    ) -> Option<()> {
        let mut may_wrap = false;
        let range = match *self.procedure.terms.meaning(atom) {
            Meaning::Sum(ref sum, wrap) => {
                let exact = self.mixed_bounds(state, sum)?;
                let sum = Some(&**sum).filter(|sum| self.plan.tracks_all(sum.vars()));
                let shift = self.reduce(state, atom, sum, exact, wrap);
                may_wrap = shift != Some(0);
                moved(exact, shift)
            }
            Meaning::Applied(operator, a, b, wrap) => {
                let exact = self.apply(state, SCRATCH, operator, a, b)?;
                let shift = self.reduce(state, atom, Some(&SCRATCH.into()), exact, wrap);
                state.forget(&[SCRATCH]);
                may_wrap = shift != Some(0);
                moved(exact, shift)
            }
            Meaning::Test => {
                let is_possible =
                    |truth| !self.refutes(state, &self.procedure.conditions().truth(atom, truth));
                Interval::new(Some((!is_possible(false)).into()), Some(is_possible(true).into()))?
            }
            Meaning::Choice(condition, a, b) => {
                *state = self.choose(state, atom, condition, [a, b])?;
                Interval::ALL
            }
            Meaning::Between(least, greatest) => self.between(state, atom, least, greatest)?,
            Meaning::Loaded => self.load(state, point, atom)?,
            Meaning::Within(ref range) => **range,
            Meaning::Passed | Meaning::Linear => Interval::ALL,
        };
        self.tighten(state, var(atom), range.intersection(self.procedure.known.range(atom))?)?;
        if let Some(findings) = findings {
            findings.note_range(atom, self.range(state, atom)?);
            findings.may_wrap[atom] |= may_wrap;
            if self.plan.ghosts.used_at(point).next().is_some() {
                findings.note_state(Point { after: point.after + 1, ..point }, state);
            }
        }
        Some(())
    }

    /// `target := a operator b`, without wrapping. Gives its range.
    fn apply(
        &self,
        state: &mut AnyDomain,
        target: Var,
        operator: Operator,
        a: Value,
        b: Value,
    ) -> Option<Interval> {
        let range = self.operate(state, operator, a, b)?;
        if let Some((left, right)) = self.tracked_term(a).zip(self.tracked_term(b)) {
            state.apply(target, operator, left, right);
        }
        state.bounds(&target.into())?.intersection(range)
    }

    pub(super) fn operate(
        &self,
        state: &AnyDomain,
        operator: Operator,
        a: Value,
        b: Value,
    ) -> Option<Interval> {
        let range = self.range(state, a)?.apply(operator, self.range(state, b)?)?;
        let is_square =
            operator == Operator::Mul && self.procedure.term(a) == self.procedure.term(b);
        if is_square { range.intersection(Interval::at_least(0)) } else { Some(range) }
    }

    /// Gives `atom` the low bits of `exact`, which is within `range`, and tells what that adds.
    ///
    /// If the range lies in one window of 2ⁿ numbers, wrapping subtracts a known multiple of 2ⁿ and
    /// every relation survives. Otherwise only the low bits do.
    fn reduce(
        &self,
        state: &mut AnyDomain,
        atom: Value,
        exact: Option<&LinExpr>,
        range: Interval,
        wrap: Wrap,
    ) -> Option<i128> {
        let shift =
            if wrap == Wrap::Exact { Some(0) } else { self.shift(state, atom, exact, range) };
        match (exact, shift) {
            (Some(exact), Some(shift)) if let Some(shifted) = exact.shifted(shift) => {
                state.assign(var(atom), &shifted)
            }
            (Some(exact), _) => self.keep_low_bits(state, atom, exact),
            (None, _) => {}
        }
        shift
    }

    /// What wrapping to the type of `atom` adds to a number in `range`, if that is one amount.
    pub(super) fn shift(
        &self,
        state: &AnyDomain,
        atom: Value,
        exact: Option<&LinExpr>,
        range: Interval,
    ) -> Option<i128> {
        let (lo, hi) = self.procedure.shape.function.type_of(atom).limits()?;
        let window = |end: Option<i128>| Some(end?.checked_sub(lo)?.div_euclid(hi - lo + 1));
        if let Some(only) = window(range.lo()).filter(|&first| Some(first) == window(range.hi())) {
            return only.checked_mul(-(hi - lo + 1));
        }
        let outside = [at_most(exact?, lo - 1)?, at_least(exact?, hi + 1)?];
        // Any other state holds the ranges that would have shown this.
        let lacks_ranges = self.procedure.is_textbook || self.widest != u128::MAX;
        (lacks_ranges && outside.iter().all(|c| self.breaks_limits(state, c))).then_some(0)
    }

    /// Wrapping adds a multiple of 2ⁿ, so it keeps a residue by any power of two up to that.
    fn keep_low_bits(&self, state: &mut AnyDomain, atom: Value, exact: &LinExpr) {
        let ty = self.procedure.shape.function.type_of(atom);
        let mask = LinExpr::constant((1 << ty.bits()) - 1)
            .filter(|_| self.procedure.is_textbook && !ty.is_signed());
        let congruence = state.congruence(exact);
        if let Some(mask) = mask {
            state.apply(var(atom), Operator::And, exact, &mask);
        }
        let modulus = 1i128 << congruence.modulus().trailing_zeros().min(ty.bits());
        if let Some(offset) =
            LinExpr::from(var(atom)).shifted(-congruence.residue().rem_euclid(modulus))
            && modulus > 1
        {
            state.assume(&Constraint::Multiple(offset, modulus));
        }
    }

    fn choose(
        &self,
        state: &AnyDomain,
        atom: Value,
        condition: Value,
        choices: [Value; 2],
    ) -> Reaching {
        let sides = [true, false].into_iter().zip(choices).map(|(truth, choice)| {
            let mut side = state.clone();
            self.assume_tracked(&mut side, &self.procedure.conditions().truth(condition, truth))?;
            self.assign(&mut side, var(atom), choice);
            Some(side)
        });
        sides.fold(None, join)
    }

    fn between(
        &self,
        state: &mut AnyDomain,
        atom: Value,
        least: Option<Value>,
        greatest: Value,
    ) -> Option<Interval> {
        let lo = least.map_or(Some(Interval::point(0)), |least| self.range(state, least))?.lo();
        let range = Interval::new(lo, self.range(state, greatest)?.hi())?;
        let own = LinExpr::from(var(atom));
        let variable =
            |end| Some(self.procedure.term(end)).filter(|term| term.as_constant().is_none());
        let above = least.and_then(variable).and_then(|least| Constraint::at_most(least, &own));
        let below = variable(greatest).and_then(|greatest| Constraint::at_most(&own, greatest));
        self.assume_tracked(state, &above.into_iter().chain(below).collect::<Vec<_>>())?;
        Some(range)
    }
}
