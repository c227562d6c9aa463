//! Chooses the checks that a loop's fast copy leaves out.

use fencepost_ir::{Block, Op, SiteId, Value};
use rustc_hash::FxHashSet;

use super::induction::Induction;
use super::prover::Prover;
use super::{Subject, wording};
use crate::linear::{Atoms, Linear, Test, is_linear};

/// The most conditions before one loop, which a loop of few iterations has to pay for too.
const MAX_CONDITIONS: usize = 24;

/// How often the set of operations that are taken not to wrap may shrink before it is given up.
const MAX_ATTEMPTS: usize = 3;

/// What the fast copy of a loop leaves out, and what must hold for that.
#[derive(Default)]
pub(super) struct Plan {
    pub(super) conditions: Vec<Test>,
    pub(super) atoms: Atoms,
    /// By block and place, the checks that cannot then fail and the operations that cannot wrap.
    pub(super) is_settled: FxHashSet<(Block, usize)>,
    /// What each check needs, for reports.
    pub(super) wordings: Vec<(SiteId, String)>,
}

impl Plan {
    /// The plan for a loop, unless it would remove no check.
    pub(super) fn new(subject: &Subject) -> Option<Self> {
        let (mut prover, exact, against_wrapping) = without_wrapping(subject);
        let mut plan = Self { conditions: against_wrapping.clone(), ..Self::default() };
        let mut has_gained = false;
        for &block in subject.nest.loops.blocks(subject.id) {
            for (place, inst) in subject.body.function.blocks[block].insts.iter().enumerate() {
                let is_settled = match inst.op {
                    Op::Check(site, check) => prover.check(check, block).is_some_and(|needed| {
                        let own = [needed, against_wrapping.clone()].concat();
                        plan.adopt(&prover.induction.linear, site, &own)
                    }),
                    _ => inst.results.iter().any(|result| exact.contains(result)),
                };
                has_gained |= is_settled && inst.results.is_empty();
                plan.is_settled.extend(is_settled.then_some((block, place)));
            }
        }
        has_gained.then_some(Self { atoms: prover.induction.linear.atoms, ..plan })
    }

    /// Adds what the check at `site` needs, unless that would make too many conditions.
    fn adopt(&mut self, linear: &Linear, site: SiteId, needed: &[Test]) -> bool {
        let conditions = strongest(linear, self.conditions.iter().chain(needed));
        if conditions.len() > MAX_CONDITIONS {
            return false;
        }
        self.conditions = conditions;
        let wording = wording::conjunction(linear, &strongest(linear, needed));
        self.wordings.extend(wording.map(|wording| (site, wording)));
        true
    }
}

/// A prover that looks through those of the loop's wrapping operations that it can show not to
/// wrap, such as the `i++` of a `size_t`; their results; and the conditions for that.
fn without_wrapping<'b>(subject: &'b Subject<'b>) -> (Prover<'b>, FxHashSet<Value>, Vec<Test>) {
    let prover_for =
        |exact| Prover::new(Induction::new(subject, Linear::assuming(subject.body, exact)));
    let mut candidates = wrapping_operands(subject);
    for _ in 0..MAX_ATTEMPTS {
        let exact: FxHashSet<Value> = candidates.iter().copied().collect();
        let (mut prover, mut conditions) = (prover_for(exact.clone()), Vec::new());
        candidates.retain(|&value| prover.is_exact(value).map(|c| conditions.extend(c)).is_some());
        if candidates.len() == exact.len() {
            let conditions = strongest(&prover.induction.linear, &conditions);
            return (prover, exact, conditions);
        }
    }
    (prover_for(FxHashSet::default()), FxHashSet::default(), Vec::new())
}

/// The linear operations of the loop that may wrap, and on which a check or the last test depends.
fn wrapping_operands(subject: &Subject) -> Vec<Value> {
    let body = subject.body;
    let checks = subject.insts().filter(|(_, inst)| matches!(inst.op, Op::Check(..)));
    let mut pending: Vec<Value> = checks.flat_map(|(_, inst)| inst.op.operands()).collect();
    pending.extend(body.function.blocks[subject.back_edge.from].terminator.own_operands());
    let (linear, mut seen, mut wrapping) = (Linear::new(body), FxHashSet::default(), Vec::new());
    while let Some(value) = pending.pop() {
        if !subject.defines(value) || !seen.insert(value) {
            continue;
        }
        match body.op(value) {
            None => pending.extend(subject.carried().filter(|c| c.param == value).map(|c| c.next)),
            Some(&Op::Compare(_, a, b)) => pending.extend([a, b]),
            Some(&Op::Binary(op, ..)) if !is_linear(op) => {}
            Some(op @ &(Op::Binary(_, _, a, _) | Op::Convert(_, a)))
                if body.type_of(a).is_integer() && body.type_of(value).is_integer() =>
            {
                wrapping.extend((!linear.is_exact(value)).then_some(value));
                pending.extend(op.operands());
            }
            Some(_) => {}
        }
    }
    wrapping
}

/// `tests` without those that another of them implies.
fn strongest<'t>(linear: &Linear, tests: impl IntoIterator<Item = &'t Test>) -> Vec<Test> {
    let mut kept: Vec<Test> = Vec::new();
    for test in tests {
        if !kept.iter().any(|stronger| linear.implies(stronger, test)) {
            kept.retain(|weaker| !linear.implies(test, weaker));
            kept.push(test.clone());
        }
    }
    kept
}
