//! What one run saw, and how that becomes knowledge.
//!
//! An unrolled loop or a partition visits a point several times, so each finding is over all the visits.

use std::collections::BTreeMap;
use std::rc::Rc;

use fencepost_domains::{AnyDomain, Constraint, Domain, Interval, Var};
use fencepost_ir::{Check, FuncId, Op, Point, SecondaryMap, Value, Wrap};

use super::{Projection, Reaching, join};
use crate::Step;
use crate::arithmetic::{value, var};
use crate::memory::Memory;
use crate::plan::{Action, Plan};
use crate::procedure::{Meaning, Outcome, Procedure, Shape};

#[derive(Clone, Copy)]
struct CheckVisits {
    /// The violations that every visit ruled out.
    refuted: u8,
    may_pass: bool,
}

#[derive(Default)]
pub(crate) struct Findings {
    ranges: SecondaryMap<Value, Option<Interval>>,
    pub(super) may_wrap: SecondaryMap<Value, bool>,
    taken: Vec<bool>,
    checks: Vec<Option<CheckVisits>>,
    writes: BTreeMap<Point, Interval>,
    /// The states wherever they do not follow from the instruction or the one edge before.
    states: BTreeMap<Point, Vec<AnyDomain>>,
    /// The state on each edge, if a backward pass is to follow.
    pub(crate) edges: Vec<Reaching>,
    /// What holds of the arguments of each call.
    pub(crate) calls: Vec<(FuncId, Vec<Constraint>)>,
    /// What holds of the parameters and results at each return.
    pub(crate) returns: Vec<Vec<Constraint>>,
    pub(crate) observed: Vec<(Point, Projection)>,
    pub(crate) iterates: Vec<(Point, Step, Projection)>,
}

impl Findings {
    pub(super) fn new(shape: &Shape) -> Self {
        Self {
            taken: vec![false; shape.edge_count()],
            edges: vec![None; shape.edge_count()],
            checks: vec![None; shape.checks.len()],
            ..Self::default()
        }
    }

    pub(super) fn note_range(&mut self, value: Value, range: Interval) {
        self.ranges[value] = Some(self.ranges[value].map_or(range, |earlier| earlier.hull(range)));
    }

    pub(super) fn note_write(&mut self, point: Point, range: Interval) {
        self.writes
            .entry(point)
            .and_modify(|earlier| *earlier = earlier.hull(range))
            .or_insert(range);
    }

    pub(super) fn note_state(&mut self, point: Point, state: &AnyDomain) {
        self.states.entry(point).or_default().push(state.clone());
    }

    pub(super) fn note_edge(&mut self, number: usize, state: Option<&AnyDomain>) {
        self.taken[number] = true;
        self.edges[number] = join(self.edges[number].take(), state.cloned());
    }

    pub(super) fn note_check(&mut self, number: usize, refuted: u8, may_pass: bool) {
        let visits = self.checks[number].get_or_insert(CheckVisits { refuted, may_pass });
        visits.refuted &= refuted;
        visits.may_pass |= may_pass;
    }

    /// Notes that a backward pass ruled out a violation of a check that was reached.
    pub(crate) fn note_refuted(&mut self, number: usize, violation: usize) {
        self.checks[number].iter_mut().for_each(|visits| visits.refuted |= 1 << violation);
    }

    /// Whether the run reached the check and could not rule out this violation.
    pub(crate) fn leaves_open(&self, number: usize, violation: usize) -> bool {
        self.checks[number].is_some_and(|visits| visits.refuted >> violation & 1 == 0)
    }

    /// Adds it all to what is known, crediting `name` with the proofs.
    pub(crate) fn adopt(
        &self,
        procedure: &mut Procedure,
        plan: &Plan,
        memory: &mut Memory,
        name: &Rc<str>,
    ) {
        let Procedure { shape, known, terms, .. } = procedure;
        for &param in plan.blocks.values().flat_map(|block| &block.params) {
            known.narrow(param, self.ranges[param]);
        }
        for step in plan.steps() {
            if let Action::Define(value) | Action::Measure(value) = step.action {
                known.narrow(value, self.ranges[value]);
                let wraps = matches!(
                    terms.meaning(value),
                    Meaning::Sum(_, Wrap::Wraps) | Meaning::Applied(.., Wrap::Wraps)
                );
                if wraps && self.ranges[value].is_some() && !self.may_wrap[value] {
                    known.note_exact(value);
                }
            } else if matches!(step.action, Action::Write) {
                memory.narrow(shape.id, step.point, self.writes.get(&step.point).copied());
            }
        }
        for (number, _) in self.taken.iter().enumerate().filter(|(_, taken)| !**taken) {
            known.note_dead(number);
        }
        self.adopt_checks(procedure, name);
    }

    fn adopt_checks(&self, procedure: &mut Procedure, name: &Rc<str>) {
        let Procedure { shape, known, obligations, .. } = procedure;
        for (number, outcome) in known.outcomes.iter_mut().enumerate().filter(|(_, o)| o.is_open())
        {
            let Some(visits) = self.checks[number] else {
                *outcome = Outcome::Unreachable;
                continue;
            };
            outcome.rule_out(visits.refuted, obligations[number].violations.len(), name);
            // A call of `reach_error` fails by design; all that is unknown is whether it is reached.
            let is_marker = matches!(*shape.op(shape.checks[number]),
                Op::Check(_, Check::Holds(holds)) if shape.definitions.constant(holds).is_some());
            if let Outcome::Open { fails, .. } = outcome {
                *fails |= !visits.may_pass && !is_marker;
            }
        }
    }

    /// Adds the states' constraints to what is known, and with `keeps_cases` their cases too.
    pub(crate) fn adopt_states(&self, procedure: &mut Procedure, plan: &Plan, keeps_cases: bool) {
        let ghosts: Vec<Var> = plan.ghosts.iter().map(|(ghost, _)| ghost).collect();
        let mut points: Vec<Point> = self.states.keys().copied().collect();
        points.sort_by_key(|&point| procedure.shape.rank(point));
        for point in points {
            let mut visits = self.states[&point].clone();
            visits.iter_mut().for_each(|state| state.forget(&ghosts));
            let news = |state: &AnyDomain| news(procedure, point, state);
            let cases = || {
                visits.iter().flat_map(|state| state.cases().unwrap_or_else(|| vec![state.clone()]))
            };
            let cases: Vec<_> =
                if keeps_cases { cases().map(|case| news(&case)).collect() } else { Vec::new() };
            let common = visits.into_iter().reduce(|a, b| a.join(&b)).map(|state| news(&state));
            for constraint in common.into_iter().flatten() {
                procedure.known.infer(&procedure.shape, point, constraint);
            }
            if cases.len() > 1 {
                procedure.known.alternatives.push((point, cases));
            }
        }
    }
}

/// The constraints of `state` that known ranges do not imply.
fn news(procedure: &Procedure, point: Point, state: &AnyDomain) -> Vec<Constraint> {
    let is_in_scope =
        |var| value(var).is_some_and(|value| procedure.shape.is_in_scope(value, point));
    // All that a load adds is what holds of its result.
    let insts = &procedure.shape.function.blocks[point.block].insts[..point.after];
    let loaded =
        insts.last().filter(|inst| matches!(inst.op, Op::Load(_))).map(|inst| var(inst.results[0]));
    let mut constraints = state.constraints();
    constraints.retain(|constraint| {
        loaded.is_none_or(|loaded| constraint.vars().any(|var| var == loaded))
    });
    constraints
        .retain(|constraint| !procedure.implies(constraint) && constraint.vars().all(is_in_scope));
    constraints
}
