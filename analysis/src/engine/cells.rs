//! What loads and stores do to the ghosts that stand for memory.

use fencepost_domains::{AnyDomain, Constraint, Domain, Interval, LinExpr, Var};
use fencepost_ir::{Op, Point, Value};

use super::{Findings, Reaching, Transfer, join, reaching};
use crate::arithmetic::var;
use crate::memory::ClassId;
use crate::plan::Ghost;

impl Transfer<'_, '_> {
    fn stored(&self, class: ClassId) -> Interval {
        self.memory.class(class).stored.unwrap_or(Interval::ALL)
    }

    /// The range of a summary, whose imaginary cell holds zero.
    fn summarised(&self, class: ClassId) -> Interval {
        self.stored(class).hull(Interval::point(0))
    }

    pub(super) fn start_ghosts(&self, state: &mut AnyDomain, live: &[Var]) {
        for (ghost, kind) in self.plan.ghosts.iter().filter(|(ghost, _)| live.contains(ghost)) {
            let range = match *kind {
                Ghost::Summary(class) if !self.is_first => self.summarised(class),
                Ghost::Summary(_) | Ghost::Prefix(_) => Interval::point(0),
            };
            self.bound(state, ghost, range);
        }
    }

    pub(super) fn bound_summaries(&self, state: &mut AnyDomain, live: &[Var]) {
        for (ghost, kind) in self.plan.ghosts.iter().filter(|(ghost, _)| live.contains(ghost)) {
            if let Ghost::Summary(class) = *kind {
                self.bound(state, ghost, self.summarised(class));
            }
        }
    }

    /// Gives `load` the relations of the cells that it may read, and returns its range.
    pub(super) fn load(
        &self,
        state: &mut AnyDomain,
        point: Point,
        load: Value,
    ) -> Option<Interval> {
        let range = self.memory.range(self.procedure.shape.id, load);
        let Op::Load(address) = self.procedure.shape.op(point) else { return Some(range) };
        let is_filled = self.is_in_prefix(state, point, address.index);
        let mut cases = Vec::new();
        for (ghost, kind) in self.plan.ghosts.used_at(point) {
            let Ghost::Summary(class) = *kind else { continue };
            let initial = self.memory.class(class).initial;
            // A cell that is not yet written holds what it started with. If that is zero, the
            // summary's imaginary cell stands for it.
            let is_imaginary = !is_filled && initial == Interval::point(0);
            let held = if is_imaginary { self.summarised(class) } else { self.stored(class) };
            cases.push(self.copy_summary(state, ghost, held, load));
            if !is_filled && !is_imaginary {
                let mut unwritten = state.clone();
                self.bound(&mut unwritten, var(load), initial);
                cases.push(Some(unwritten));
            }
        }
        if !cases.is_empty() {
            *state = cases.into_iter().fold(None, join)?;
        }
        Some(range)
    }

    /// Whether the load after `point` has `0 <= index < prefix`, and so reads a written cell.
    fn is_in_prefix(&self, state: &AnyDomain, point: Point, index: Value) -> bool {
        let index = self.procedure.term(index);
        let is_refuted = |case: Option<Constraint>| case.is_some_and(|c| self.refutes(state, &[c]));
        self.plan.ghosts.used_at(point).any(|(ghost, kind)| {
            matches!(kind, Ghost::Prefix(_))
                && is_refuted(Constraint::below(index, &0.into()))
                && is_refuted(Constraint::at_most(&ghost.into(), index))
        })
    }

    /// The state holds of every cell, so it holds both of the summary and with `load` in its place.
    /// Assigning would be wrong: it would make all the cells equal.
    fn copy_summary(
        &self,
        state: &AnyDomain,
        summary: Var,
        held: Interval,
        load: Value,
    ) -> Reaching {
        let mut renamed = state.clone();
        renamed.assign(var(load), &summary.into());
        renamed.forget(&[summary]);
        let mut both = state.meet(&renamed);
        self.tighten(&mut both, var(load), held)?;
        Some(both)
    }

    pub(super) fn write(
        &self,
        state: &mut AnyDomain,
        point: Point,
        findings: Option<&mut Findings>,
    ) -> Option<()> {
        let op = self.procedure.shape.op(point);
        if let Some(findings) = findings {
            let range = if let Op::Store(_, value) = *op {
                self.range(state, value)?
            } else {
                Interval::ALL
            };
            findings.note_write(point, range);
        }
        for (ghost, kind) in self.plan.ghosts.used_at(point) {
            match (kind, op) {
                (Ghost::Prefix(_), Op::Store(address, _)) => {
                    *state = self.extend(state, ghost, address.index)?
                }
                // A fill gives the count of its cells. A new object starts again from none.
                (Ghost::Prefix(array), _) => {
                    let filled = array.filled_by(self.procedure, op);
                    let filled = filled.filter(|count| self.plan.tracks_all(count.vars()));
                    state.assign(ghost, &filled.unwrap_or_default());
                }
                (&Ghost::Summary(class), Op::Call(..)) => {
                    state.forget(&[ghost]);
                    self.bound(state, ghost, self.summarised(class));
                }
                // The other cells keep what they hold, so the old state stays possible.
                (&Ghost::Summary(class), _) => {
                    let mut written = state.clone();
                    match *op {
                        Op::Store(_, value) => self.assign(&mut written, ghost, value),
                        _ => {
                            written.forget(&[ghost]);
                            let filler = self.memory.class(class).filled_by(self.procedure, op);
                            self.bound(&mut written, ghost, filler.unwrap_or(Interval::ALL));
                        }
                    }
                    *state = state.join(&written);
                }
            }
        }
        Some(())
    }

    /// `if index == prefix { prefix += 1 }`, as if the program did it. Every pass must give the
    /// ghost the same meaning, or narrowing would meet states that disagree about it.
    fn extend(&self, state: &AnyDomain, prefix: Var, index: Value) -> Reaching {
        let gap = self.tracked_term(index).and_then(|index| index.minus(&prefix.into()));
        let (Some(gap), Some(longer)) = (gap, LinExpr::from(prefix).shifted(1)) else {
            let mut unknown = state.clone();
            unknown.forget(&[prefix]);
            return Some(unknown);
        };
        let (mut next, mut other) = (state.clone(), state.clone());
        next.assume(&Constraint::Zero(gap.clone()));
        next.assign(prefix, &longer);
        other.assume(&Constraint::NonZero(gap));
        join(reaching(next), reaching(other))
    }
}
