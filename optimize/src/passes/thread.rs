//! Jump threading: an edge that decides the branch of the block it enters gets its own copy of
//! that block, where the branch then folds. Inlined predicates and flags leave such edges.
//!
//! ```text
//! jump test(1)
//! test(found): branch found != 0, yes, no      =>      jump yes
//! ```

use fencepost_ir::{Block, Edge, Terminator, Value};
use rustc_hash::FxHashMap;

use crate::body::{Body, is_pure};
use crate::copier::Copier;
use crate::nest::Nest;
use crate::range::{self, Range};

/// The most instructions that are copied for one edge.
const MAX_COPIED: usize = 4;

pub(crate) fn run(body: &mut Body) -> usize {
    let nest = Nest::as_it_is(body);
    // Copying the head of a loop would give the loop a second way in.
    let merges = nest.cfg.order().iter().filter(|&&block| nest.loops.headed_by(block).is_none());
    let edges = merges.map(|&block| nest.cfg.incoming(block)).filter(|edges| edges.len() > 1);
    let deciding: Vec<Edge> =
        edges.flatten().copied().filter(|&edge| decides(body, edge)).collect();
    let mut copier = Copier::default();
    for &edge in &deciding {
        let block: Block = body.target(edge).block;
        body.target(edge).block = copier.copy(body, &[block]).block(block);
    }
    copier.repair(body);
    deciding.len()
}

fn decides(body: &Body, edge: Edge) -> bool {
    let target = edge.target(body.function);
    let data = &body.function.blocks[target.block];
    let Terminator::Branch(condition, ..) = data.terminator else { return false };
    if data.insts.len() > MAX_COPIED || !data.insts.iter().all(|inst| is_pure(&inst.op)) {
        return false;
    }
    let args = target.args.iter().map(|&arg| body.range(arg));
    let mut ranges: FxHashMap<Value, Range> = data.params.iter().copied().zip(args).collect();
    for inst in &data.insts {
        let ty = body.type_of(inst.results[0]);
        if ty.is_integer() {
            let range = |value| ranges.get(&value).copied().unwrap_or_else(|| body.range(value));
            ranges.insert(inst.results[0], range::result(&inst.op, ty, range));
        }
    }
    ranges.get(&condition).is_some_and(|range| range.as_point().is_some())
}

#[cfg(test)]
mod tests {
    use crate::testing::{Listing, after};

    fn run(source: &str) -> Listing {
        after(source, |pipeline| pipeline.local("thread", super::run))
    }

    #[test]
    fn a_flag_that_is_set_and_then_tested_disappears() {
        let source = "
            fn @f(c: bool, p: ptr, x: i32) -> i32 {
                branch c, set, test(0)
            set:
                store [p], x
                jump test(1)
            test(flag: i32):
                is_set: bool = ne flag, 0
                branch is_set, yes, no
            yes:
                return x
            no:
                return 7
            }";
        run(source).has(1, "branch").has(0, "flag");
    }
}
