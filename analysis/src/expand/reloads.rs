//! Tells whether a load repeats an earlier access to the same address.

use fencepost_ir::memory::PointsTo;
use fencepost_ir::{Address, Cfg, FuncId, Module, Point, Type};
use rustc_hash::FxHashSet;

/// Instructions looked at for one load, so that the cost stays linear in a long function.
const MAX_DISTANCE: usize = 1_000;

pub(super) struct Reloads<'a> {
    pub(super) module: &'a Module,
    pub(super) id: FuncId,
    pub(super) cfg: &'a Cfg,
    pub(super) points_to: &'a PointsTo,
}

impl Reloads<'_> {
    /// Whether nothing may write the cell on any path from the instruction at `since` to `now`,
    /// which it dominates. A path that passes `since` again counts from there.
    pub(super) fn is_unchanged(
        &self,
        address: &Address,
        ty: Type,
        since: Point,
        now: Point,
    ) -> bool {
        let function = &self.module.functions[self.id];
        let cell = self.points_to.footprint(self.id, address, ty);
        let mut seen = FxHashSet::default();
        let mut pending = vec![now];
        let mut distance = 0;
        while let Some(Point { block, after }) = pending.pop() {
            let is_last = block == since.block && since.after < after;
            let between =
                &function.blocks[block].insts[if is_last { since.after + 1 } else { 0 }..after];
            distance += between.len() + 1;
            let mut written = between
                .iter()
                .flat_map(|inst| self.points_to.writes(self.module, self.id, &inst.op));
            if distance > MAX_DISTANCE || written.any(|w| cell.iter().any(|&c| c.overlaps(w))) {
                return false;
            }
            for edge in self.cfg.incoming(block) {
                if !is_last && seen.insert(edge.from) {
                    let after = function.blocks[edge.from].insts.len();
                    pending.push(Point { block: edge.from, after });
                }
            }
        }
        true
    }
}
