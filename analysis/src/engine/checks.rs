//! Decides a check in a state, and keeps the executions that pass it.

use fencepost_domains::{AnyDomain, Constraint, Domain, Interval, Operator};
use fencepost_ir::{BinaryOp, Check, Op};

use super::{Findings, Transfer};
use crate::arithmetic::{SCRATCH, as_bound, expression, is_excluded, limits};
use crate::procedure::Outcome;

impl Transfer<'_, '_> {
    pub(super) fn check(
        &self,
        state: &mut AnyDomain,
        number: usize,
        findings: Option<&mut Findings>,
    ) -> Option<()> {
        match self.procedure.known.outcomes[number] {
            Outcome::Unreachable => None,
            Outcome::Proved(_) => self.pass(state, number),
            Outcome::Open { fails, .. } => {
                let refuted = findings.is_some().then(|| self.refuted_violations(state, number));
                let passes = self.pass(state, number).filter(|()| !fails);
                if let Some((findings, refuted)) = findings.zip(refuted) {
                    findings.note_check(number, refuted, passes.is_some());
                }
                passes
            }
        }
    }

    /// A relation to the limit of a type would make a state dense, and is left out.
    fn pass(&self, state: &mut AnyDomain, number: usize) -> Option<()> {
        let obligation = &self.procedure.obligations[number];
        if obligation.passed.iter().any(|constraint| self.procedure.excludes(constraint)) {
            return None;
        }
        if !obligation.is_limit {
            return self.assume_tracked(state, &obligation.passed);
        }
        if self.procedure.known.outcomes[number].is_open() {
            if let Some((result, all)) = self.exact_result(state, number) {
                result.intersection(all)?;
            }
            for (var, limit) in obligation.passed.iter().filter_map(as_bound) {
                if var != SCRATCH && self.plan.tracks_all([var].into_iter()) {
                    self.tighten(state, var, limit)?;
                }
            }
        }
        Some(())
    }

    /// For a check that a sum or product fits, the range of the exact result and that of its type.
    fn exact_result(&self, state: &AnyDomain, number: usize) -> Option<(Interval, Interval)> {
        let shape = &self.procedure.shape;
        let &Op::Check(_, Check::Fits(op, a, b)) = shape.op(shape.checks[number]) else {
            return None;
        };
        let result = match op {
            BinaryOp::Add => self.range(state, a)?.plus(self.range(state, b)?),
            BinaryOp::Sub => self.range(state, a)?.plus(self.range(state, b)?.scaled(-1)),
            BinaryOp::Mul => self.operate(state, Operator::Mul, a, b)?,
            _ => return None,
        };
        Some((result, limits(shape.function.type_of(a))?))
    }

    /// The set of the check's violations that cannot happen in `state`.
    fn refuted_violations(&self, state: &AnyDomain, number: usize) -> u8 {
        let obligation = &self.procedure.obligations[number];
        let by_range = self.exact_result(state, number).map_or([false; 2], |(result, all)| {
            let hull = result.hull(all);
            [hull.lo() == all.lo(), hull.hi() == all.hi()]
        });
        let mut refuted = 0;
        for (place, violation) in obligation.violations.iter().enumerate() {
            let is_refuted = self.procedure.known.outcomes[number].rules_out(place)
                || by_range.get(place) == Some(&true)
                || self.refutes(state, violation)
                || self.procedure.is_textbook
                    && violation.iter().any(|constraint| self.breaks_limits(state, constraint));
            refuted |= u8::from(is_refuted) << place;
        }
        refuted
    }

    /// Whether no member of `state` satisfies all of `constraints`.
    pub(crate) fn refutes(&self, state: &AnyDomain, constraints: &[Constraint]) -> bool {
        let is_out_of_range = |constraint: &Constraint| {
            is_excluded(constraint, |expr| self.mixed_bounds(state, expr).unwrap_or(Interval::ALL))
        };
        let is_denied =
            |constraint: &Constraint| constraint.negated().is_some_and(|c| state.entails(&c));
        if constraints.iter().any(|constraint| is_out_of_range(constraint) || is_denied(constraint))
        {
            return true;
        }
        // Twice, so that each constraint can use what the later ones tell.
        constraints.len() > 1 && {
            let mut rest = state.clone();
            constraints.iter().chain(constraints).for_each(|constraint| rest.assume(constraint));
            rest.is_bottom()
        }
    }

    /// Whether `constraint` would put some atom outside its type, as `i + 1 > MAX` does to `n` when
    /// `i < n`. A domain that ignores limits cannot see that by itself.
    pub(super) fn breaks_limits(&self, state: &AnyDomain, constraint: &Constraint) -> bool {
        let mut rest = state.clone();
        rest.assume(constraint);
        let is_tested = |var| constraint.vars().any(|own| own == var);
        let relations = state
            .constraints()
            .into_iter()
            .filter(|c| expression(c).is_some() && c.vars().any(is_tested));
        let related = relations.flat_map(|relation| relation.vars().collect::<Vec<_>>());
        related.chain(constraint.vars()).any(|var| self.bounds(&rest, &var.into()).is_none())
    }
}
