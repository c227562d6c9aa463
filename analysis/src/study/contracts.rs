//! Finds the contracts of the functions that were not inlined.
//!
//! What a function ensures is found under what it is already known to require, so one summary
//! serves every call. Among functions that call one another, either half is a fixpoint with widening.

use fencepost_domains::{AnyDomain, Constraint, Context, Domain, Thresholds};
use fencepost_ir::{FuncId, SecondaryMap};

use super::Study;
use super::stage::{Schedule, Stage};
use crate::arithmetic::Auxiliary;
use crate::engine::{Contract, Findings, admit};
use crate::plan::Hints;

/// Rounds of a recursion that are joined before widening. `depth <= n` shows only in the second.
const JOINED_ROUNDS: usize = 2;

/// Rounds in which widening stops at the constants that the function tests.
const CAREFUL_ROUNDS: usize = 8;

/// Rounds after which a recursion is taken to say nothing.
const MAX_ROUNDS: usize = 24;

/// Further rounds for a fact to get round a group, one call in each. Every round runs the whole
/// group on a fresh budget, so one for each function would cost the square of its size.
const MAX_SPREADING_ROUNDS: usize = 32;

/// What holds at each call of a function.
pub(super) type Arrivals = SecondaryMap<FuncId, Vec<Vec<Constraint>>>;

/// Picks one half of a contract.
type Half = fn(&mut Contract) -> &mut Vec<Constraint>;

/// Gives the cases that the runs of a group show for one of its functions.
type Cases<'a> = &'a dyn Fn(FuncId, &[(FuncId, Findings)]) -> Vec<Vec<Constraint>>;

impl Study<'_> {
    /// Strengthens what the functions of `group` ensure.
    pub(super) fn summarise(&mut self, stage: &Stage, schedule: &Schedule, group: &[FuncId]) {
        let returns = |id, runs: &[(FuncId, Findings)]| {
            runs.iter().filter(|run| run.0 == id).flat_map(|run| run.1.returns.clone()).collect()
        };
        if self.expanded.calls.is_recursive(group[0]) {
            self.solve(stage, schedule, group, |contract| &mut contract.ensures, &returns);
        } else {
            let runs = self.run_group(stage, schedule, group);
            let ensured = self.hull(stage, group[0], returns(group[0], &runs));
            strengthen(&mut self.contracts[group[0]].ensures, ensured.as_ref());
        }
    }

    /// Strengthens what the functions of `group` require, runs them under that, and adds their
    /// own calls to `arrivals`.
    pub(super) fn enter(
        &mut self,
        stage: &Stage,
        schedule: &Schedule,
        group: &[FuncId],
        arrivals: &mut Arrivals,
    ) -> Vec<(FuncId, Findings)> {
        let calls = |id, runs: &[(FuncId, Findings)]| {
            let inner = runs.iter().flat_map(|run| &run.1.calls).filter(|call| call.0 == id);
            arrivals[id].iter().chain(inner.map(|call| &call.1)).cloned().collect()
        };
        let mut runs = if self.expanded.calls.is_recursive(group[0]) {
            self.solve(stage, schedule, group, |contract| &mut contract.requires, &calls)
        } else {
            let required = self.hull(stage, group[0], calls(group[0], &[]));
            strengthen(&mut self.contracts[group[0]].requires, required.as_ref());
            self.run_group(stage, schedule, group)
        };
        for (id, findings) in &mut runs {
            findings.calls.drain(..).for_each(|(callee, passed)| arrivals[callee].push(passed));
            if schedule.is_summarised[*id] {
                let ensured = self.hull(stage, *id, std::mem::take(&mut findings.returns));
                strengthen(&mut self.contracts[*id].ensures, ensured.as_ref());
            }
        }
        runs
    }

    fn run_group(
        &mut self,
        stage: &Stage,
        schedule: &Schedule,
        group: &[FuncId],
    ) -> Vec<(FuncId, Findings)> {
        group.iter().map(|&id| (id, self.run_function(stage, id, &schedule.plans[&id]))).collect()
    }

    /// Supposes a half of each contract, and weakens it until the runs bear it out. By induction on
    /// the depth of calls it is then true, and so are the findings of those last runs.
    fn solve(
        &mut self,
        stage: &Stage,
        schedule: &Schedule,
        group: &[FuncId],
        half: Half,
        cases: Cases,
    ) -> Vec<(FuncId, Findings)> {
        let known: Vec<Vec<Constraint>> =
            group.iter().map(|&id| half(&mut self.contracts[id]).clone()).collect();
        let mut trials: Vec<Option<AnyDomain>> =
            group.iter().map(|&id| self.hull(stage, id, cases(id, &[]))).collect();
        for round in 0..MAX_ROUNDS + group.len().min(MAX_SPREADING_ROUNDS) {
            for ((&id, known), trial) in group.iter().zip(&known).zip(&trials) {
                half(&mut self.contracts[id]).clone_from(known);
                strengthen(half(&mut self.contracts[id]), trial.as_ref());
            }
            let runs = self.run_group(stage, schedule, group);
            let mut is_stable = true;
            for (&id, trial) in group.iter().zip(&mut trials) {
                let Some(next) = self.hull(stage, id, cases(id, &runs)) else { continue };
                if trial.as_ref().is_some_and(|old| next.leq(old)) {
                    continue;
                }
                *trial = Some(match trial.take() {
                    Some(old) if round < JOINED_ROUNDS => old.join(&next),
                    Some(old) => old.widen(&next, &self.thresholds(schedule, id, round)),
                    None => next,
                });
                is_stable = false;
            }
            if is_stable {
                return runs;
            }
        }
        group.iter().zip(known).for_each(|(&id, known)| *half(&mut self.contracts[id]) = known);
        self.run_group(stage, schedule, group)
    }

    fn thresholds(&self, schedule: &Schedule, id: FuncId, round: usize) -> Thresholds {
        let mut values = vec![-1, 0, 1];
        if round < CAREFUL_ROUNDS {
            values.extend(Hints::new(&self.procedures[&id], &schedule.plans[&id]).all_constants());
        }
        Thresholds::new(values, Vec::new())
    }

    /// A state over the formals of `id` that holds each of `cases`, if there are any.
    fn hull(
        &mut self,
        stage: &Stage,
        id: FuncId,
        mut cases: Vec<Vec<Constraint>>,
    ) -> Option<AnyDomain> {
        let function = &self.expanded.module.functions[id];
        let mut context = Context::default();
        context.packs = vec![
            (0..function.params.len() + function.results.len())
                .map(|n| Auxiliary::Passed.var(n))
                .collect(),
        ];
        context.budget = self.budget(stage.allowance, id);
        let top = stage.domain.top(&context);
        cases.sort();
        cases.dedup();
        let states = cases.iter().map(|case| {
            let mut state = top.clone();
            case.iter().for_each(|constraint| admit(&mut state, constraint));
            state
        });
        let hull = states.filter(|state| !state.is_bottom()).reduce(|a, b| a.join(&b));
        self.settle(id, &context.budget);
        hull
    }
}

/// Adds what `state` says to `known`. With no state, nothing gets there.
fn strengthen(known: &mut Vec<Constraint>, state: Option<&AnyDomain>) {
    for constraint in state.map_or_else(|| vec![Constraint::never()], Domain::constraints) {
        if !known.contains(&constraint) {
            known.push(constraint);
        }
    }
}
