//! Removes the instructions and block parameters that nothing needs.
//!
//! Checks, calls and branches are always needed. A store is not, if it is to a small local object
//! that is never read or passed on.

use fencepost_ir::{Block, Definitions, FuncId, Function, Inst, Lifetime, Op, SecondaryMap, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::flow::retain_marked;
use crate::body::is_small_object;

/// Making a local object of up to this many bytes is not counted on to run out of memory.
const SMALL_BYTES: i128 = 4096;

pub(crate) fn run(function: &mut Function) -> usize {
    let Needs { values: is_needed, droppable } = Needs::new(function, |_, _| true);
    let marks = |params: &[Value]| params.iter().map(|&param| is_needed[param]).collect::<Vec<_>>();
    let mut is_kept: SecondaryMap<Block, Vec<bool>> = SecondaryMap::new();
    function.blocks.iter().for_each(|(block, data)| is_kept[block] = marks(&data.params));
    let before = function.size();
    for (block, data) in function.blocks.iter_mut() {
        if block != Function::ENTRY {
            retain_marked(&mut data.params, &is_kept[block]);
        }
        for target in data.terminator.targets_mut() {
            retain_marked(&mut target.args, &is_kept[target.block]);
        }
        data.insts.retain(|inst| match owner(inst, &droppable) {
            Some(object) => is_needed[object],
            None => inst.op.has_effect() || inst.results.iter().any(|&result| is_needed[result]),
        });
    }
    before - function.size()
}

/// The values that a function needs.
pub(super) struct Needs {
    pub(super) values: SecondaryMap<Value, bool>,
    /// The objects that need not be made unless their address is needed.
    droppable: SecondaryMap<Value, bool>,
}

impl Needs {
    /// `is_param_used` tells whether a callee needs its argument in that place.
    pub(super) fn new(function: &Function, is_param_used: impl Fn(FuncId, usize) -> bool) -> Self {
        let definitions = Definitions::new(function);
        let mut droppable: SecondaryMap<Value, bool> = SecondaryMap::new();
        for inst in function.insts() {
            if matches!(inst.op, Op::Alloc { lifetime: Lifetime::Local, .. }) {
                droppable[inst.results[0]] = is_small_object(&inst.op, &definitions, SMALL_BYTES);
            }
        }
        let mut pending: Vec<Value> = Vec::new();
        // What a value needs besides its operands: a parameter's arguments, an object's stores.
        let mut further: FxHashMap<Value, SmallVec<[Value; 4]>> = FxHashMap::default();
        for data in function.blocks.values() {
            for inst in data.insts.iter().filter(|inst| inst.op.has_effect()) {
                match (&inst.op, owner(inst, &droppable)) {
                    (op, Some(object)) => further.entry(object).or_default().extend(op.operands()),
                    (Op::Call(callee, args), _) => {
                        let used = (0..args.len()).filter(|&at| is_param_used(*callee, at));
                        pending.extend(used.map(|at| args[at]));
                    }
                    (op, _) => pending.extend(op.operands()),
                }
            }
            pending.extend(data.terminator.own_operands());
            for target in data.terminator.targets() {
                let passed = function.blocks[target.block].params.iter().zip(&target.args);
                passed.for_each(|(&param, &arg)| further.entry(param).or_default().push(arg));
            }
        }
        let mut values: SecondaryMap<Value, bool> = SecondaryMap::new();
        while let Some(value) = pending.pop() {
            if !std::mem::replace(&mut values[value], true) {
                pending.extend(further.remove(&value).unwrap_or_default());
                let op = definitions.op(value).filter(|op| !op.has_effect());
                pending.extend(op.into_iter().flat_map(Op::operands));
            }
        }
        Self { values, droppable }
    }
}

/// The droppable object that `inst` makes or stores to.
fn owner(inst: &Inst, droppable: &SecondaryMap<Value, bool>) -> Option<Value> {
    let object = match inst.op {
        Op::Alloc { .. } => inst.results[0],
        Op::Store(address, _) => address.base,
        _ => return None,
    };
    droppable[object].then_some(object)
}

#[cfg(test)]
mod tests {
    use crate::testing::{Listing, after};

    fn run(source: &str) -> Listing {
        after(source, |pipeline| pipeline.simplify())
    }

    #[test]
    fn a_check_outlives_its_unused_result() {
        let source = "
            fn @f(x: i32, y: i32) {
                check divisor y
                unused: i32 = div x, y
                return
            }";
        run(source).has(1, "check divisor").has(0, "= div");
    }

    #[test]
    fn a_counter_that_only_feeds_itself_goes() {
        let source = "
            fn @f(more: bool) {
                jump head(0)
            head(i: i32):
                next: i32 = add i, 1
                c: bool = input()
                branch c, head(next), done
            done:
                return
            }";
        run(source).has(0, "add");
    }

    #[test]
    fn only_an_object_that_is_never_read_loses_its_stores() {
        let source = "
            fn @f(x: i32, i: i64) -> i32 {
                unread: ptr = alloc local zero 8
                store [unread], x
                read: ptr = alloc local zero 8
                store [read], x
                r: i32 = load [read + i * 4]
                return r
            }";
        run(source).has(0, "unread").has(1, "store");
    }
}
