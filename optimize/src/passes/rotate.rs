//! Moves a loop's test from its top to its bottom, by copying it in front of the loop.
//!
//! ```text
//! while (c) body;      =>      if (c) do body; while (c);
//! ```
//!
//! An iteration then takes one jump instead of two, and the body is sure to run once the loop is
//! entered, which lets loads leave it.

use fencepost_ir::{LoopId, Op, Terminator};

use crate::body::Body;
use crate::copier::Copier;
use crate::nest::Nest;

/// The most instructions of a test that are copied.
const MAX_COPIED: usize = 24;

pub(crate) fn run(body: &mut Body) -> usize {
    let nest = Nest::new(body);
    let chosen: Vec<LoopId> = nest.natural().filter(|&id| tests_at_top(body, &nest, id)).collect();
    let mut copier = Copier::default();
    for &id in &chosen {
        let head = nest.loops[id].head;
        body.target(nest.entry(id)).block = copier.copy(body, &[head]).block(head);
    }
    copier.repair(body);
    chosen.len()
}

fn tests_at_top(body: &Body, nest: &Nest, id: LoopId) -> bool {
    let data = &nest.loops[id];
    let head = &body.function.blocks[data.head];
    let is_exit = |block| data.exits.iter().any(|exit| exit.from == block);
    is_exit(data.head)
        && matches!(head.terminator, Terminator::Branch(..))
        && head.insts.len() <= MAX_COPIED
        && !head.insts.iter().any(|inst| matches!(inst.op, Op::Alloc { .. }))
        && !data.back_edges.iter().all(|edge| is_exit(edge.from))
}

#[cfg(test)]
mod tests {
    use crate::testing::{Listing, after};

    fn run(source: &str) -> Listing {
        after(source, |pipeline| pipeline.local("rotate", super::run))
    }

    #[test]
    fn the_test_is_copied_and_the_loop_becomes_one_block() {
        let source = "
            fn @f(a: ptr, start: i64, n: i64) -> i64 {
                jump head(start)
            head(i: i64):
                more: bool = lt i, n
                branch more, body, done
            body:
                store [a + i * 8], i
                next: i64 = add i, 1
                jump head(next)
            done:
                return i
            }";
        run(source).has(2, "= lt").loops_have(1, "branch").loops_have(0, "jump");
    }
}
