//! The analysis of a whole expanded module, as one stage after another adds to what is known.

mod contracts;
mod deduction;
mod stage;
mod strategy;

use std::collections::BTreeMap;
use std::rc::Rc;

use fencepost_domains::Budget;
use fencepost_ir::{FuncId, Point, SecondaryMap};

use crate::engine::{Contract, Projection};
use crate::expand::Expanded;
use crate::memory::Memory;
use crate::procedure::Procedure;
use crate::{Options, Step};

pub(crate) struct Study<'m> {
    pub(crate) expanded: &'m Expanded,
    pub(crate) options: &'m Options,
    /// The functions that are reached and defined.
    pub(crate) procedures: BTreeMap<FuncId, Procedure<'m>>,
    memory: Memory,
    contracts: SecondaryMap<FuncId, Contract>,
    /// For each stage that ran, what it saw at each visit of an observed point.
    pub(crate) observations: Vec<Observations>,
    pub(crate) iterates: Vec<(Rc<str>, FuncId, Point, Step, Projection)>,
    pub(crate) steps: u64,
    /// The instructions of all the functions.
    size: u64,
    /// The functions in which a budget ran out.
    cut_short: SecondaryMap<FuncId, bool>,
    /// Those in which the last domain to run did not finish.
    unfinished: SecondaryMap<FuncId, bool>,
}

pub(crate) struct Observations {
    pub(crate) domain: fencepost_domains::AnyDomain,
    pub(crate) visits: Vec<(FuncId, Point, Projection)>,
}

impl<'m> Study<'m> {
    pub(crate) fn run(expanded: &'m Expanded, options: &'m Options) -> Self {
        let defined =
            expanded.calls.bottom_up().filter(|&id| expanded.module.functions[id].is_defined());
        let read = |id| {
            let mut procedure = Procedure::new(&expanded.module, id, options.domain.is_some());
            procedure.refresh();
            (id, procedure)
        };
        let procedures = defined.map(read).collect();
        let mut study = Self {
            expanded,
            options,
            memory: Memory::new(expanded, &procedures),
            procedures,
            contracts: SecondaryMap::new(),
            observations: Vec::new(),
            iterates: Vec::new(),
            steps: 0,
            size: expanded.module.functions.values().map(|function| function.size() as u64).sum(),
            cut_short: SecondaryMap::new(),
            unfinished: SecondaryMap::new(),
        };
        match &options.domain {
            Some((name, domain)) => study.run_alone(name, domain),
            None => study.escalate(),
        }
        study.procedures.values_mut().for_each(Procedure::refresh);
        study
    }

    /// Whether a budget ran out in a function that still has an open check.
    pub(crate) fn lost_precision(&self) -> bool {
        self.procedures
            .iter()
            .any(|(&id, procedure)| self.cut_short[id] && procedure.open_checks().next().is_some())
    }

    fn has_goals(&self) -> bool {
        self.procedures.values().any(|procedure| procedure.open_checks().next().is_some())
    }

    /// Whether a check is open where the last domain had steps to spare.
    fn has_goals_in_reach(&self) -> bool {
        let mut finished = self.procedures.iter().filter(|&(&id, _)| !self.unfinished[id]);
        finished.any(|(_, procedure)| procedure.goals(false).next().is_some())
    }

    fn budget(&self, allowance: Allowance, id: FuncId) -> Budget {
        let size = self.expanded.module.functions[id].size() as u64;
        // The fixed part is shared out by size, so that many functions cost no more than one long one.
        let steps = allowance.fixed * size / self.size.max(1) + allowance.per_instruction * size;
        Budget::new(steps.saturating_mul(self.options.effort.max(1).into()))
    }

    fn settle(&mut self, id: FuncId, budget: &Budget) {
        self.steps += budget.spent();
        self.cut_short[id] |= budget.lost_precision();
    }
}

/// The steps that a stage may take.
#[derive(Clone, Copy)]
struct Allowance {
    /// For the module.
    fixed: u64,
    per_instruction: u64,
}
