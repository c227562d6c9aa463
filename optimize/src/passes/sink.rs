//! Moves arithmetic down to where it is used.
//!
//! What only one side of a branch needs then runs only there. And a counter's next value is made
//! after the last use of its present one, so that the two can share a register.

use fencepost_ir::{Block, Edge, Inst, SecondaryMap, Value};

use crate::body::{Body, is_pooled, is_pure};
use crate::nest::Nest;

/// The blocks that use a value.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Users {
    #[default]
    None,
    One(Block),
    Many,
}

impl Users {
    fn add(&mut self, block: Block) {
        *self = if [Self::None, Self::One(block)].contains(self) {
            Self::One(block)
        } else {
            Self::Many
        };
    }
}

pub(crate) fn run(body: &mut Body) -> usize {
    split_exits(body);
    let nest = Nest::as_it_is(body);
    let mut users: SecondaryMap<Value, Users> = SecondaryMap::new();
    // What has sunk to the start of each block, last first.
    let mut arrivals: SecondaryMap<Block, Vec<Inst>> = SecondaryMap::new();
    let mut count = 0;
    // Backwards, every use of a result is seen, where it ends up, before its definition.
    for &block in nest.cfg.order().iter().rev() {
        body.terminator(block).for_each_operand_mut(|&mut value| users[value].add(block));
        let mut kept = Vec::new();
        for mut inst in body.take(block).into_iter().rev() {
            let below = destination(body, &nest, &users, block, &inst);
            inst.op.for_each_operand_mut(|&mut value| users[value].add(below.unwrap_or(block)));
            count += usize::from(below.is_some());
            below.map_or(&mut kept, |below| &mut arrivals[below]).push(inst);
        }
        body.function.blocks[block].insts = kept;
    }
    for &block in nest.cfg.order() {
        let insts = body.take(block).into_iter().chain(std::mem::take(&mut arrivals[block]));
        delay_steps(body, block, insts.rev());
    }
    count
}

/// Gives each edge that takes values out of a loop a block to compute them in.
fn split_exits(body: &mut Body) {
    let nest = Nest::as_it_is(body);
    let mut exits: Vec<Edge> =
        nest.loops.iter().flat_map(|(_, data)| &data.exits).copied().collect();
    exits.sort();
    exits.dedup();
    for exit in exits {
        if !body.target(exit).args.is_empty() {
            body.split(exit);
        }
    }
    body.settle();
}

fn is_step(body: &Body, inst: &Inst) -> bool {
    matches!(inst.results[..], [result] if body.as_offset(result).0 != result)
}

/// The one other block that uses the result of `inst`, if it runs no more often than `block`.
fn destination(
    body: &Body,
    nest: &Nest,
    users: &SecondaryMap<Value, Users>,
    block: Block,
    inst: &Inst,
) -> Option<Block> {
    let Users::One(below) = users[*inst.results.first()?] else { return None };
    let is_no_deeper = nest.loops.innermost(below).is_none_or(|id| nest.loops.contains(id, block));
    let is_side = nest.cfg.incoming(below).len() == 1;
    let can_move = below != block && is_pure(&inst.op) && !is_pooled(&inst.op) && is_no_deeper;
    (can_move && (is_side || is_step(body, inst))).then_some(below)
}

/// Fills `block`, holding back each addition of a constant until something uses it.
fn delay_steps(body: &mut Body, block: Block, insts: impl Iterator<Item = Inst>) {
    /// Enough for the counters of an unrolled loop, and it bounds the search.
    const MAX_HELD: usize = 16;
    let mut held: Vec<Inst> = Vec::new();
    for inst in insts {
        let operands = inst.op.operands();
        for step in held.extract_if(.., |step| operands.contains(&step.results[0])) {
            body.push(block, step);
        }
        if is_step(body, &inst) && held.len() < MAX_HELD {
            held.push(inst)
        } else {
            body.push(block, inst)
        }
    }
    held.into_iter().for_each(|step| body.push(block, step));
}

#[cfg(test)]
mod tests {
    use crate::testing::{Listing, after};

    fn run(source: &str) -> Listing {
        after(source, |pipeline| pipeline.pass("sink", |body, _| super::run(body)))
    }

    #[test]
    fn what_only_the_exit_needs_leaves_the_loop_and_nothing_enters_it() {
        let source = "
            fn @f(n: i64, k: i64) -> i64 {
                step: i64 = shl k, 1
                jump head(0)
            head(i: i64):
                square: i64 = mul i, i
                next: i64 = add i, step
                more: bool = lt next, n
                branch more, head(next), done
            done:
                return square
            }";
        run(source).loops_have(0, "mul").loops_have(0, "shl");
    }
}
