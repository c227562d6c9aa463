//! One domain's run over the module: callees first for their results, then callers first.

use std::collections::BTreeMap;
use std::rc::Rc;

use fencepost_domains::{AnyDomain, Domain};
use fencepost_ir::{FuncId, Op, SecondaryMap};

use super::{Allowance, Observations, Study};
use crate::backward;
use crate::engine::{Engine, Findings, Iteration, Transfer};
use crate::plan::{Hints, Plan, Purpose, Split};
use crate::procedure::Procedure;

pub(super) struct Stage {
    pub(super) name: Rc<str>,
    pub(super) domain: AnyDomain,
    pub(super) iteration: Iteration,
    /// Whether it tracks every atom, or only the slice of the open checks.
    pub(super) is_whole: bool,
    pub(super) follows_memory: bool,
    pub(super) has_limits: bool,
    pub(super) split: Split,
    /// See [`Transfer::widest`].
    pub(super) widest: u128,
    /// Whether what it sees at observed points is to be shown.
    pub(super) is_shown: bool,
    pub(super) allowance: Allowance,
}

/// The functions that a stage runs over.
#[derive(Default)]
pub(super) struct Schedule {
    pub(super) plans: BTreeMap<FuncId, Plan>,
    /// Those with something to find, in them or in a callee.
    pub(super) is_wanted: SecondaryMap<FuncId, bool>,
    /// Those whose results matter to a caller.
    pub(super) is_summarised: SecondaryMap<FuncId, bool>,
}

impl Study<'_> {
    pub(super) fn run_stage(&mut self, stage: &Stage) {
        self.procedures.values_mut().for_each(|procedure| procedure.refresh());
        if stage.is_shown {
            self.observations
                .push(Observations { domain: stage.domain.clone(), visits: Vec::new() });
        }
        let schedule = self.schedule(stage);
        if stage.split != Split::None && !schedule.plans.values().any(Plan::is_split) {
            return;
        }
        let groups = self.expanded.calls.groups();
        for group in groups.iter().filter(|group| schedule.is_summarised[group[0]]) {
            self.summarise(stage, &schedule, group);
        }
        let mut arrivals = SecondaryMap::new();
        self.expanded.module.entries().for_each(|entry| arrivals[entry] = vec![Vec::new()]);
        for group in groups.iter().rev().filter(|group| schedule.is_wanted[group[0]]) {
            for (id, findings) in self.enter(stage, &schedule, group, &mut arrivals) {
                self.adopt(stage, id, &schedule.plans[&id], findings);
            }
        }
        self.memory.update();
    }

    fn schedule(&self, stage: &Stage) -> Schedule {
        let calls = &self.expanded.calls;
        let mut schedule = Schedule::default();
        for group in calls.groups() {
            let wants = |procedure: &Procedure| {
                let callees = calls.callees(procedure.shape.id);
                stage.is_whole
                    || procedure.goals(stage.has_limits).next().is_some()
                    || stage.is_shown && procedure.shape.is_observed()
                    // What a function requires is true only if every caller has been run.
                    || callees.iter().any(|&callee| schedule.is_wanted[callee])
            };
            let is_wanted = group.iter().filter_map(|id| self.procedures.get(id)).any(wants);
            group.iter().for_each(|&id| schedule.is_wanted[id] = is_wanted);
        }
        for group in
            calls.groups().iter().rev().filter(|group| self.procedures.contains_key(&group[0]))
        {
            let is_wanted = schedule.is_wanted[group[0]];
            let needs_results = group.iter().any(|&id| {
                schedule.is_summarised[id]
                    || is_wanted
                        && (calls.is_recursive(id)
                            || stage.is_whole && !calls.callers(id).is_empty())
            });
            for &id in group.iter().filter(|_| is_wanted || needs_results) {
                let procedure = &self.procedures[&id];
                let Stage { is_whole, follows_memory, has_limits, split, .. } = *stage;
                let purpose = Purpose {
                    is_whole,
                    follows_memory,
                    has_limits,
                    split,
                    needs_results,
                    needs_arguments: &schedule.is_wanted,
                };
                let plan = Plan::new(procedure, &self.memory, purpose);
                for inst in procedure.shape.function.insts() {
                    if let Op::Call(callee, _) = inst.op
                        && self.procedures.contains_key(&callee)
                    {
                        schedule.is_summarised[callee] |=
                            inst.results.iter().any(|&result| plan.tracks(result));
                    }
                }
                schedule.plans.insert(id, plan);
            }
            group.iter().for_each(|&id| schedule.is_summarised[id] = needs_results);
        }
        schedule
    }

    /// Runs the stage over one function, under the contracts as they stand.
    pub(super) fn run_function(&mut self, stage: &Stage, id: FuncId, plan: &Plan) -> Findings {
        let (procedure, module) = (&self.procedures[&id], &self.expanded.module);
        let transfer = Transfer {
            procedure,
            plan,
            memory: &self.memory,
            contracts: &self.contracts,
            is_first: module.entries().eq([id])
                && module.main.is_some()
                && self.expanded.calls.callers(id).is_empty(),
            widest: stage.widest,
        };
        let budget = self.budget(stage.allowance, id);
        let hints = Hints::new(procedure, plan);
        let top = stage.domain.top(&hints.context(self.options, &budget));
        let mut findings = Engine::run(transfer, &hints, &stage.iteration, &budget, top);
        if stage.iteration.backward {
            backward::run(transfer, &mut findings);
        }
        self.unfinished[id] = budget.is_exhausted();
        self.settle(id, &budget);
        findings
    }

    fn adopt(&mut self, stage: &Stage, id: FuncId, plan: &Plan, findings: Findings) {
        let Some(procedure) = self.procedures.get_mut(&id) else { return };
        findings.adopt(procedure, plan, &mut self.memory, &stage.name);
        findings.adopt_states(procedure, plan, self.options.evidence);
        if let Some(observations) = self.observations.last_mut().filter(|_| stage.is_shown) {
            observations
                .visits
                .extend(findings.observed.into_iter().map(|(point, seen)| (id, point, seen)));
            let iterates = findings.iterates.into_iter();
            self.iterates.extend(
                iterates.map(|(point, step, seen)| (Rc::clone(&stage.name), id, point, step, seen)),
            );
        }
    }
}
