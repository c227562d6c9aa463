//! Expands a module so that an analysis of one function at a time sees more.
//!
//! Calls are inlined as far as a budget allows, scalars in memory become values, and equal
//! computations get one name. The result still runs, and does what the original does. No
//! instruction is dropped: one that is no longer needed becomes a copy, so that what is found
//! about it can be said of the original.

mod inlining;
mod numbering;
mod parameters;
mod reloads;
mod strings;

use fencepost_ir::memory::{Calls, PointsTo, promote};
use fencepost_ir::{
    Block, CallGraph, EntityRef, Frame, FuncId, Module, Op, PrimaryMap, SecondaryMap, Type, Value,
};

/// A module to analyse, and where its parts came from.
pub(crate) struct Expanded {
    pub(crate) module: Module,
    pub(crate) calls: CallGraph,
    pub(crate) origins: SecondaryMap<FuncId, Origins>,
}

/// Where the parts of an expanded function are in the original module.
#[derive(Clone, Default)]
pub(crate) struct Origins {
    frames: Vec<Frame>,
    blocks: PrimaryMap<Block, (usize, Option<Block>)>,
    /// How many values are copies of original ones.
    values: usize,
}

impl Origins {
    pub(crate) fn value(&self, value: Value) -> Option<(FuncId, Value)> {
        let later = self.frames.partition_point(|frame| frame.first_value <= value.index());
        let frame = self.frames[..later].last().filter(|_| value.index() < self.values)?;
        Some((frame.function, Value::new(value.index() - frame.first_value)))
    }

    /// The block whose terminator `block` ends with.
    pub(crate) fn terminator(&self, block: Block) -> Option<(FuncId, Block)> {
        let (frame, original) = self.blocks[block];
        Some((self.frames[frame].function, original?))
    }

    /// The function that `block` was written in, and then each that called it.
    pub(crate) fn stack(&self, block: Block) -> impl Iterator<Item = FuncId> + '_ {
        let frames = std::iter::successors(Some(self.blocks[block].0), |&n| self.frames[n].caller);
        frames.map(|frame| self.frames[frame].function)
    }
}

pub(crate) fn expand(original: &Module, effort: u64) -> Expanded {
    let (mut module, origins) = inlining::inline_calls(original, effort);
    let calls = CallGraph::new(&module);
    simplify(&mut module, &calls, None);
    // What a pointer variable points to is known only once it has been promoted itself.
    if loads_pointers(&module) && promote(&mut module, Calls::Reload) {
        simplify(&mut module, &calls, None);
    }
    promote(&mut module, Calls::Pass);
    let points_to = PointsTo::new(&module, &calls);
    simplify(&mut module, &calls, Some(&points_to));
    let written = strings::written_objects(&module, &points_to);
    for id in calls.bottom_up() {
        if let Some(function) = strings::spell_out(&module, id, &written) {
            module.functions[id] = function;
            simplify_function(&mut module, id, None);
        }
    }
    Expanded { module, calls, origins }
}

fn loads_pointers(module: &Module) -> bool {
    module.functions.values().any(|function| {
        let loads = function.insts().filter(|inst| matches!(inst.op, Op::Load(_)));
        loads.flat_map(|inst| &inst.results).any(|&value| function.type_of(value) == Type::Ptr)
    })
}

fn simplify(module: &mut Module, calls: &CallGraph, points_to: Option<&PointsTo>) {
    calls.bottom_up().for_each(|id| simplify_function(module, id, points_to));
}

fn simplify_function(module: &mut Module, id: FuncId, points_to: Option<&PointsTo>) {
    parameters::replace_redundant(&mut module.functions[id]);
    let replacements = numbering::find_repeats(module, id, points_to);
    let function = &mut module.functions[id];
    for (point, op) in replacements {
        function.blocks[point.block].insts[point.after].op = op;
    }
    parameters::replace_redundant(function);
}
