//! Tests every fact and verdict of an analysis at each point that a run passes.

use std::ops::ControlFlow;

use fencepost_analysis::domains::{Constraint, LinExpr, Var};
use fencepost_analysis::{Analysis, Claim, Fact, Status};
use fencepost_ir::interpret::{Activation, Datum, Observer};
use fencepost_ir::{
    Block, Definitions, Edge, FuncId, Module, Op, Point, SecondaryMap, SiteId, Value,
};

use crate::describe::{self, Describer};
use crate::report::Finding;
use crate::{MismatchKind, claims};

/// The facts to test at each point of a block, and last those to test on the way out.
type Schedule = Vec<Vec<usize>>;

/// Watches the runs of one module, and stops one at the first thing that is false.
pub(crate) struct Auditor<'m> {
    module: &'m Module,
    analysis: &'m Analysis,
    facts: Vec<Fact>,
    /// For each claim that a result is exact, the operation.
    operations: Vec<Option<&'m Op>>,
    schedules: SecondaryMap<FuncId, SecondaryMap<Block, Schedule>>,
    is_tested: Vec<bool>,
    is_reached: SecondaryMap<SiteId, bool>,
    finding: Option<Finding>,
}

impl<'m> Auditor<'m> {
    /// An auditor of `facts` about `module`, and of the verdicts on its checks and conditions.
    pub(crate) fn new(module: &'m Module, analysis: &'m Analysis, mut facts: Vec<Fact>) -> Self {
        facts.extend(claims::decided_branches(module, analysis));
        let definitions: Vec<_> = module.functions.values().map(Definitions::new).collect();
        let operation = |fact: &Fact| match fact.claim {
            Claim::Exact(value) => definitions[fact.function.as_u32() as usize].op(value),
            _ => None,
        };
        let mut schedules: SecondaryMap<FuncId, SecondaryMap<Block, Schedule>> =
            SecondaryMap::new();
        for (number, fact) in facts.iter().enumerate() {
            let way_out = module.functions[fact.function].blocks[fact.block].insts.len() + 1;
            let slot =
                if matches!(fact.claim, Claim::NeverTaken(_)) { way_out } else { fact.after };
            let schedule = &mut schedules[fact.function][fact.block];
            schedule.resize(way_out + 1, Vec::new());
            schedule[slot].push(number);
        }
        Self {
            module,
            analysis,
            operations: facts.iter().map(operation).collect(),
            is_tested: vec![false; facts.len()],
            facts,
            schedules,
            is_reached: SecondaryMap::new(),
            finding: None,
        }
    }

    /// Why the last run was stopped, if it was.
    pub(crate) fn take_finding(&mut self) -> Option<Finding> {
        self.finding.take()
    }

    /// Whether some run has tested a check of `site`.
    pub(crate) fn has_reached(&self, site: SiteId) -> bool {
        self.is_reached[site]
    }

    /// How many facts there are, and how many of them some run has tested. That a point is never
    /// reached counts as neither, since a run can only refute it.
    pub(crate) fn progress(&self) -> (usize, usize) {
        let unreached = Claim::AnyOf(Vec::new());
        let testable = self.facts.iter().filter(|fact| fact.claim != unreached);
        (testable.count(), self.is_tested.iter().filter(|&&is_tested| is_tested).count())
    }

    /// Tests the facts in one slot of a block's schedule. `way_out` is the edge being taken.
    #[inline]
    fn test(
        &mut self,
        call: &Activation<'_>,
        (block, slot): (Block, usize),
        way_out: Option<usize>,
    ) -> ControlFlow<()> {
        for &number in self.schedules[call.id()][block].get(slot).into_iter().flatten() {
            self.is_tested[number] = true;
            let fact = &self.facts[number];
            let is_true = match &fact.claim {
                Claim::AnyOf(cases) => {
                    cases.iter().any(|case| case.iter().all(|it| holds(it, call)))
                }
                Claim::Exact(value) => {
                    !self.operations[number].is_some_and(|op| call.wrapped(op, *value))
                }
                Claim::NeverTaken(index) => way_out != Some(*index),
                _ => true,
            };
            if !is_true {
                self.finding = Some(false_fact(self.module, fact, call));
                return ControlFlow::Break(());
            }
        }
        ControlFlow::Continue(())
    }
}

impl Observer for Auditor<'_> {
    #[inline]
    fn point(&mut self, call: &Activation<'_>, point: Point) -> ControlFlow<()> {
        self.test(call, (point.block, point.after), None)
    }

    #[inline]
    fn edge(&mut self, call: &Activation<'_>, edge: Edge) -> ControlFlow<()> {
        let way_out = call.function().blocks[edge.from].insts.len() + 1;
        self.test(call, (edge.from, way_out), Some(edge.index))
    }

    #[inline]
    fn check(&mut self, site: SiteId, passed: bool) -> ControlFlow<()> {
        self.is_reached[site] = true;
        let wrong = match self.analysis.status(site) {
            Status::Proved if !passed => "was proved, but it fails",
            Status::Unreachable => "was found unreachable, but it is reached",
            Status::Fails if passed => "was found always to fail, but it passes",
            _ => return ControlFlow::Continue(()),
        };
        self.finding = Some(Finding {
            kind: MismatchKind::Verdict,
            position: Some(self.module.sites[site].position),
            message: format!("{} {wrong}", describe::check(self.module, site)),
        });
        ControlFlow::Break(())
    }
}

/// The value of a variable of a claim.
#[inline]
fn value_of(var: Var, call: &Activation<'_>) -> Option<i128> {
    match call.get(Value::from_u32(var.0)) {
        Datum::Int(value) => Some(value),
        Datum::Ptr(pointer) => Some((!pointer.is_null()).into()),
        _ => None,
    }
}

/// Whether `constraint` is true, by arithmetic that is not the domains'. One whose sum leaves
/// `i128` passes; one about a float does not.
fn holds(constraint: &Constraint, call: &Activation<'_>) -> bool {
    let sum = |e: &LinExpr, test: &dyn Fn(i128) -> bool| {
        let mut total = Some(e.offset());
        for &(var, factor) in e.terms() {
            let Some(value) = value_of(var, call) else { return false };
            let term = match factor {
                1 => Some(value),
                -1 => Some(-value),
                _ => value.checked_mul(factor),
            };
            total = total.and_then(|total| total.checked_add(term?));
        }
        total.is_none_or(test)
    };
    match constraint {
        Constraint::NonNegative(e) => sum(e, &|total| total >= 0),
        Constraint::Zero(e) => sum(e, &|total| total == 0),
        Constraint::NonZero(e) => sum(e, &|total| total != 0),
        Constraint::Multiple(e, modulus) => sum(e, &|total| total.checked_rem(*modulus) == Some(0)),
        Constraint::OneOf(var, values) => value_of(*var, call).is_some_and(|x| values.contains(&x)),
        Constraint::Bits { var, mask, value } => {
            value_of(*var, call).is_some_and(|bits| bits & mask == *value)
        }
        _ => true,
    }
}

/// Says which part of `fact` is false, and with what values.
#[cold]
fn false_fact(module: &Module, fact: &Fact, call: &Activation<'_>) -> Finding {
    let describer = Describer::new(module, fact.function);
    let mut fact = fact.clone();
    if let Claim::AnyOf(cases) = &mut fact.claim {
        cases.iter_mut().for_each(|case| case.retain(|constraint| !holds(constraint, call)));
    }
    let subjects = describe::subjects(&fact.claim).into_iter();
    let values: Vec<_> =
        subjects.filter_map(|it| Some((it, value_of(Var(it.as_u32()), call)?))).collect();
    Finding {
        kind: MismatchKind::Fact,
        position: Some(describer.position(Point { block: fact.block, after: fact.after })),
        message: format!("a fact is false: {}{}", describer.claim(&fact), describer.with(&values)),
    }
}
