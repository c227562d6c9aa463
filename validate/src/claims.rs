//! What an analysis tells its users, restated as facts that can be tested.

use fencepost_analysis::domains::{Constraint, LinExpr, Var};
use fencepost_analysis::{Analysis, Basis, Claim, Fact, Facts};
use fencepost_ir::{Edge, FuncId, Function, Module, Terminator, Value};

/// The edges of `module` that the decided conditions rule out.
pub(crate) fn decided_branches(module: &Module, analysis: &Analysis) -> Vec<Fact> {
    let mut facts = Vec::new();
    for (id, function) in &module.functions {
        for (block, data) in &function.blocks {
            if let Terminator::Branch(.., Some(branch)) = data.terminator
                && let Some(truth) = analysis.decided(branch)
            {
                let claim = Claim::NeverTaken(truth.into());
                facts.push(Fact::new(id, block, data.insts.len(), claim, Basis::Inductive));
            }
        }
    }
    facts
}

/// What the optimiser is told about `module`, as claims at points.
pub(crate) fn optimizer_facts(module: &Module, told: &Facts) -> Vec<Fact> {
    let mut facts = Vec::new();
    for (id, function) in &module.functions {
        for (block, data) in &function.blocks {
            let mut add =
                |after, claim| facts.push(Fact::new(id, block, after, claim, Basis::Inductive));
            let results = data.insts.iter().map(|inst| &inst.results[..]);
            for (after, values) in std::iter::once(&data.params[..]).chain(results).enumerate() {
                for &value in values {
                    claims_about(value, (id, function), told).for_each(|claim| add(after, claim));
                }
            }
            for index in 0..data.terminator.targets().len() {
                if told.is_dead(id, Edge { from: block, index }) {
                    add(data.insts.len(), Claim::NeverTaken(index));
                }
            }
        }
    }
    facts
}

fn claims_about(
    value: Value,
    (id, function): (FuncId, &Function),
    told: &Facts,
) -> impl Iterator<Item = Claim> {
    let (range, var) = (told.range(id, value), Var(value.as_u32()));
    let (least, greatest) = function.type_of(value).limits().unwrap_or((i128::MAX, i128::MIN));
    let lower = range.lo().filter(|&lo| lo > least).and_then(|lo| LinExpr::new([(var, 1)], -lo));
    let upper = range.hi().filter(|&hi| hi < greatest).and_then(|hi| LinExpr::new([(var, -1)], hi));
    let bounds: Vec<_> = lower.into_iter().chain(upper).map(Constraint::NonNegative).collect();
    let range = (!bounds.is_empty()).then(|| Claim::AnyOf(vec![bounds]));
    range.into_iter().chain(told.never_wraps(id, value).then_some(Claim::Exact(value)))
}
