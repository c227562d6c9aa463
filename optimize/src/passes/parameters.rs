//! Drops the parameters that a function does not need, such as the length of a pointer once its
//! checks are gone. A parameter that is only passed on to another such is not needed either.

use fencepost_ir::{CallGraph, FuncId, Function, Inst, Module, Op, SecondaryMap};
use rustc_hash::FxHashSet;
use smallvec::smallvec;

use super::dead_code::Needs;
use super::flow::retain_marked;

pub(crate) fn run(module: &mut Module) -> usize {
    let is_used = used_parameters(module);
    let mut count = 0;
    for (id, function) in module.functions.iter_mut() {
        for inst in function.blocks.values_mut().flat_map(|data| &mut data.insts) {
            if let Op::Call(callee, args) = &mut inst.op {
                retain_marked(args, &is_used[*callee]);
            }
        }
        retain_marked(&mut function.params, &is_used[id]);
        let Some(entry) = function.blocks.get_mut(Function::ENTRY) else { continue };
        // Dead code may still mention a dropped parameter.
        let dropped = entry.params.iter().zip(&is_used[id]).filter(|(_, is_used)| !**is_used);
        let stand_ins: Vec<_> =
            dropped.map(|(&param, _)| Inst { results: smallvec![param], op: Op::Uninit }).collect();
        count += stand_ins.len();
        entry.insts.splice(0..0, stand_ins);
        retain_marked(&mut entry.params, &is_used[id]);
    }
    count
}

/// The least solution, so that passing a parameter around a recursion does not use it.
fn used_parameters(module: &Module) -> SecondaryMap<FuncId, Vec<bool>> {
    let mut is_used: SecondaryMap<FuncId, Vec<bool>> = SecondaryMap::new();
    for (id, function) in &module.functions {
        is_used[id] = vec![true; function.params.len()];
    }
    let calls = CallGraph::new(module);
    let is_free = |id: &FuncId| {
        module.functions[*id].is_defined() && !module.entries().any(|entry| entry == *id)
    };
    for group in calls.groups() {
        let mut pending: Vec<FuncId> = group.iter().copied().filter(is_free).collect();
        let members: FxHashSet<FuncId> = pending.iter().copied().collect();
        pending.iter().for_each(|&id| is_used[id].fill(false));
        while let Some(id) = pending.pop() {
            let function = &module.functions[id];
            let needs = Needs::new(function, |callee, place| is_used[callee][place]);
            let params = function.blocks[Function::ENTRY].params.iter();
            let marks: Vec<bool> = params.map(|&param| needs.values[param]).collect();
            if marks != is_used[id] {
                is_used[id] = marks;
                pending.extend(calls.callers(id).iter().filter(|caller| members.contains(caller)));
            }
        }
    }
    is_used
}

#[cfg(test)]
mod tests {
    use crate::testing::{Listing, after};

    fn run(source: &str) -> Listing {
        after(source, |pipeline| pipeline.whole("parameters", |module, _| super::run(module)))
    }

    #[test]
    fn a_length_that_only_goes_round_a_recursion_is_dropped() {
        let source = "
            export @f
            fn @f(p: ptr, n: i64) {
                call @walk(p, n, 5)
                return
            }
            fn @walk(a: ptr, length: i64, i: i64) {
                store [a + i * 8], i
                next: i64 = sub i, 1
                more: i64 = add length, 1
                call @walk(a, more, next)
                return
            }";
        run(source).has(0, "length").has(1, "n.1: i64");
    }
}
