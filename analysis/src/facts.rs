//! Facts about the values and edges of the analysed module, for an optimiser.

use fencepost_domains::Interval;
use fencepost_ir::{Edge, FuncId, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// What holds in every calling context, on executions that have passed every check so far.
///
/// A fact about a value holds where the value is defined. It need not hold of the same
/// operation moved to somewhere that it would not have run.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    pub(crate) ranges: FxHashMap<(FuncId, Value), Interval>,
    pub(crate) exact: FxHashSet<(FuncId, Value)>,
    pub(crate) dead_edges: FxHashSet<(FuncId, Edge)>,
}

impl Facts {
    /// The range of an integer value.
    pub fn range(&self, function: FuncId, value: Value) -> Interval {
        self.ranges.get(&(function, value)).copied().unwrap_or(Interval::ALL)
    }

    /// Whether the wrapping operation that defines `value` always gives the exact result.
    pub fn never_wraps(&self, function: FuncId, value: Value) -> bool {
        self.exact.contains(&(function, value))
    }

    /// Whether no execution takes this edge of a branch or switch.
    pub fn is_dead(&self, function: FuncId, edge: Edge) -> bool {
        self.dead_edges.contains(&(function, edge))
    }
}
