//! Inlines small functions, and larger ones that are called in a loop. Callees go first, and a
//! function that nothing calls any more loses its body.
//!
//! A small recursive function is inlined into itself once, which halves its calls. It is not made a
//! loop, since endless recursion has to run out of stack.

use fencepost_ir::{
    CallGraph, Cfg, Definitions, EntityRef, FuncId, Function, Loops, Module, Op, SecondaryMap,
    Type, Value,
};
use rustc_hash::FxHashSet;

use crate::body::{Notes, is_pooled, is_small_object};

/// The size up to which a function is inlined anywhere: little more than a call.
const SMALL: usize = 40;
/// The size up to which a function is inlined into a loop or a recursion.
const WARM: usize = 200;
/// What inlining larger functions may add to one caller.
const MAX_GROWTH: usize = 1200;
/// What inlining small functions may add to one caller, for each instruction that it has.
const MAX_FACTOR: usize = 8;
/// What inlining a function into itself may add to it.
const MAX_UNFOLDED: usize = 120;
/// Local objects above this size stay in their own function, which gives them back as it returns.
const SMALL_OBJECT_BYTES: i128 = 512;

pub(crate) fn run(module: &mut Module, notes: &mut SecondaryMap<FuncId, Notes>) -> usize {
    let calls = CallGraph::new(module);
    // The size of each function that may be inlined.
    let mut sizes: SecondaryMap<FuncId, Option<usize>> = SecondaryMap::new();
    let mut count = 0;
    for id in calls.bottom_up() {
        if !module.functions[id].is_defined() {
            continue;
        }
        let is_warm = warm_callees(&module.functions[id], calls.is_recursive(id));
        let mut room = MAX_GROWTH;
        let mut room_for_small = MAX_GROWTH + MAX_FACTOR * module.functions[id].size();
        count += inline_into(module, notes, id, |callee, depth| {
            let (size, room) = match sizes[callee].filter(|_| depth == 0) {
                Some(size @ ..=SMALL) => (size, &mut room_for_small),
                Some(size @ ..=WARM) if is_warm.contains(&callee) => (size, &mut room),
                _ => return false,
            };
            room.checked_sub(size).map(|left| *room = left).is_some()
        });
        if is_worth_unfolding(&module.functions[id], id) {
            count += inline_into(module, notes, id, |callee, depth| callee == id && depth == 0);
        }
        let function = &module.functions[id];
        sizes[id] = (!calls.is_recursive(id) && !needs_own_frame(function)).then(|| cost(function));
    }
    drop_unreached(module);
    count
}

/// Inlines the calls that are `wanted`, with what is noted of their values, and counts them.
fn inline_into(
    module: &mut Module,
    notes: &mut SecondaryMap<FuncId, Notes>,
    id: FuncId,
    wanted: impl FnMut(FuncId, usize) -> bool,
) -> usize {
    let inlined = module.inline(id, wanted);
    for frame in &inlined.frames[1..] {
        for value in module.functions[frame.function].values.keys() {
            notes[id].ranges[Value::new(value.index() + frame.first_value)] =
                notes[frame.function].ranges[value];
        }
    }
    module.functions[id] = inlined.function;
    inlined.frames.len() - 1
}

/// Whether the function calls itself, and does so little else that the calls are its main cost.
fn is_worth_unfolding(function: &Function, id: FuncId) -> bool {
    let calls =
        function.insts().filter(|inst| matches!(inst.op, Op::Call(callee, _) if callee == id));
    (1..=MAX_UNFOLDED).contains(&(calls.count() * cost(function)))
        && !function.insts().any(|inst| matches!(inst.op, Op::Alloc { .. }))
        && Loops::new(function, &Cfg::new(function)).iter().next().is_none()
}

/// Constants cost nothing.
fn cost(function: &Function) -> usize {
    function.size() - function.insts().filter(|inst| is_pooled(&inst.op)).count()
}

fn warm_callees(function: &Function, is_recursive: bool) -> FxHashSet<FuncId> {
    let loops = Loops::new(function, &Cfg::new(function));
    let warm = function
        .blocks
        .iter()
        .filter(|&(block, _)| is_recursive || loops.innermost(block).is_some());
    let callee = |op: &Op| if let Op::Call(callee, _) = op { Some(*callee) } else { None };
    warm.flat_map(|(_, data)| &data.insts).filter_map(|inst| callee(&inst.op)).collect()
}

/// Whether the function has objects that a return would release. If it returns a pointer, its
/// caller is the better place to tell when they die.
fn needs_own_frame(function: &Function) -> bool {
    let definitions = Definitions::new(function);
    let is_large = |op: &Op| {
        matches!(op, Op::Alloc { .. }) && !is_small_object(op, &definitions, SMALL_OBJECT_BYTES)
    };
    !function.results.contains(&Type::Ptr) && function.insts().any(|inst| is_large(&inst.op))
}

fn drop_unreached(module: &mut Module) {
    let mut is_reached: SecondaryMap<FuncId, bool> = SecondaryMap::new();
    CallGraph::new(module).bottom_up().for_each(|id| is_reached[id] = true);
    for (_, function) in module.functions.iter_mut().filter(|(id, _)| !is_reached[*id]) {
        function.blocks.clear();
        function.values.clear();
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Listing, after};

    const SOURCE: &str = "
        export @f
        fn @f(x: i32) -> i32 {
            r: i32 = call @g(x)
            return r
        }
        fn @g(y: i32) -> i32 {
            BODY
            return y
        }";

    fn run(source: &str) -> Listing {
        after(source, |pipeline| pipeline.whole("inline", super::run))
    }

    #[test]
    fn a_small_function_is_inlined_with_its_check() {
        run(&SOURCE.replace("BODY", "check divisor y")).has(0, "call").has(1, "check divisor x");
    }

    #[test]
    fn a_recursive_one_is_inlined_only_into_itself() {
        let body = "z: i32 = call @g(y)\n check divisor z";
        run(&SOURCE.replace("BODY", body)).has(2, "call").has(2, "check");
    }

    #[test]
    fn nor_is_one_with_a_large_local_array() {
        run(&SOURCE.replace("BODY", "a: ptr = alloc local zero y")).has(1, "call");
    }
}
