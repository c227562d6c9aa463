//! Chooses the calls to inline. The others are analysed with contracts.

use fencepost_ir::{CallGraph, FuncId, Function, Module, SecondaryMap};

use super::Origins;

/// Instructions that any module may grow by: enough to follow every call of a small program.
const FREE_GROWTH: u64 = 20_000;

/// Beyond that, cost stays proportional to the size of the program.
const GROWTH_FACTOR: u64 = 3;

pub(super) fn inline_calls(
    original: &Module,
    effort: u64,
) -> (Module, SecondaryMap<FuncId, Origins>) {
    let inlined = choose(original, &CallGraph::new(original), effort);
    let mut module = original.clone();
    for function in module.functions.values_mut() {
        let Function { name, position, params, results, .. } = function.clone();
        *function = Function::new(name, position, params, results);
    }
    let mut origins: SecondaryMap<FuncId, Origins> = SecondaryMap::new();
    let mut pending: Vec<FuncId> = original.entries().collect();
    while let Some(id) = pending.pop() {
        if !origins[id].frames.is_empty() {
            continue;
        }
        let copy = original.inline(id, |callee, _| {
            if !inlined[callee] {
                pending.push(callee);
            }
            inlined[callee]
        });
        let values = copy.function.values.len();
        origins[id] = Origins { frames: copy.frames, blocks: copy.blocks, values };
        module.functions[id] = copy.function;
    }
    (module, origins)
}

/// Inlines what is called once, and whatever is below the largest size that the budget allows.
fn choose(module: &Module, calls: &CallGraph, effort: u64) -> SecondaryMap<FuncId, bool> {
    let own_size = |id: FuncId| module.functions[id].size() as u64;
    let budget = (FREE_GROWTH + GROWTH_FACTOR * calls.bottom_up().map(own_size).sum::<u64>())
        .saturating_mul(effort);
    let mut largest = budget;
    loop {
        let mut inlined: SecondaryMap<FuncId, bool> = SecondaryMap::new();
        let mut sizes: SecondaryMap<FuncId, u64> = SecondaryMap::new();
        for id in calls.bottom_up() {
            let copied = calls.callees(id).iter().filter(|&&callee| inlined[callee]);
            sizes[id] =
                copied.fold(own_size(id), |size, &callee| size.saturating_add(sizes[callee]));
            inlined[id] =
                !calls.is_recursive(id) && (sizes[id] <= largest || calls.callers(id).len() == 1);
        }
        let remaining = calls.bottom_up().filter(|&id| !inlined[id]).chain(module.entries());
        if largest == 0 || remaining.fold(0u64, |sum, id| sum.saturating_add(sizes[id])) <= budget {
            return inlined;
        }
        largest /= 2;
    }
}
