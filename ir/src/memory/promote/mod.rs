//! Keeps scalars that live in memory in values as well.
//!
//! ```text
//! store g, x                    store g, x
//! a = load g                    a = copy x
//! store p, y   (p may be g)  => store p, y
//! b = load g                    t = load g; b = copy t
//! ```
//!
//! A *cell* is a fixed place in a global, or in the object that an `alloc` made last. Every store
//! stays, so memory is always right; a cell is loaded again after whatever else may write it.
//! That is safe wherever its object exists, since the cell is inside the object.

mod cells;
mod rewrite;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use self::cells::{Cell, Passed, loaded_cells, passed_cells};
use self::rewrite::Source;
use super::PointsTo;
use crate::{CallGraph, FuncId, Inst, Module, Op};

/// What promotion does about globals at calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Calls {
    /// Callees load them again, and signatures stay as they are.
    Reload,
    /// Callees get them as further arguments, and give back those they write as further results.
    /// A function that no entry reaches loses its body if it calls one of these.
    Pass,
}

/// Replaces the loads of cells in the reachable functions of `module` by copies, and tells whether
/// there were any. Values keep their numbers and blocks their shape.
pub fn promote(module: &mut Module, across: Calls) -> bool {
    let calls = CallGraph::new(module);
    let points_to = PointsTo::new(module, &calls);
    let mut loaded: SecondaryMap<FuncId, Vec<Cell>> = SecondaryMap::new();
    calls.bottom_up().for_each(|id| loaded[id] = loaded_cells(module, &points_to, id));
    let passed = match across {
        Calls::Reload => SecondaryMap::new(),
        Calls::Pass => passed_cells(module, &calls, &points_to, &loaded),
    };
    let mut promoted = Vec::new();
    for id in calls.bottom_up() {
        let needed = calls.callees(id).iter().chain([&id]).flat_map(|&f| &passed[f].arguments);
        let cells: Vec<Cell> = loaded[id].iter().chain(needed).copied().collect();
        if !cells.is_empty() {
            let is_first = module.main == Some(id) && runs_first(module, &calls, id);
            let source = Source { module, points_to: &points_to, passed: &passed, id, is_first };
            promoted.push((id, source.rewritten(&cells)));
        }
    }
    let changed = !promoted.is_empty();
    promoted.into_iter().for_each(|(id, function)| module.functions[id] = function);
    drop_stale_callers(module, &calls, &passed);
    changed
}

/// Unreachable functions are not rewritten, so their calls would lack the passed cells.
fn drop_stale_callers(
    module: &mut Module,
    calls: &CallGraph,
    passed: &SecondaryMap<FuncId, Passed>,
) {
    let reachable: FxHashSet<FuncId> = calls.bottom_up().collect();
    let is_stale = |inst: &Inst| match inst.op {
        Op::Call(callee, _) => !passed[callee].arguments.is_empty(),
        _ => false,
    };
    for (id, function) in &mut module.functions {
        if !reachable.contains(&id) && function.insts().any(is_stale) {
            function.blocks.clear();
        }
    }
}

fn runs_first(module: &Module, calls: &CallGraph, main: FuncId) -> bool {
    module.exports.is_empty() && calls.callers(main).is_empty()
}
