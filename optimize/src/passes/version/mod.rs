//! Hoists checks out of a loop, by testing before it a condition under which they cannot fail.
//!
//! ```text
//!                                         if (n <= length(a))
//! for (i = 0; i < n; i++) {                   for (i = 0; i < n; i++) a[i] = 0;
//!     check index i, length(a)     =>     else
//!     a[i] = 0;                               the loop as it was
//! }
//! ```
//!
//! The condition is sufficient, not necessary. When it is false the original loop runs, so a
//! failing program stops at the same check, after the same output.
//!
//! Each proof is by induction over one execution: it takes for granted that the checks before it
//! have passed, and that the operations before it have not wrapped.

mod guard;
mod induction;
mod plan;
mod prover;
#[cfg(test)]
mod tests;
mod wording;

use std::collections::BTreeMap;

use fencepost_ir::{Block, Dominators, Edge, Inst, LoopId, Op, SiteId, Terminator, Value, Wrap};

use self::plan::Plan;
use crate::body::Body;
use crate::copier::Copier;
use crate::nest::Nest;

/// The largest loop that is copied.
const MAX_SIZE: usize = 400;

/// Versions each innermost loop that has a check to lose, and notes the condition for each site.
pub(crate) fn run(body: &mut Body, hoisted: &mut BTreeMap<SiteId, String>) -> usize {
    let nest = Nest::new(body);
    let dominators = Dominators::new(&nest.cfg);
    let (mut copier, mut count) = (Copier::default(), 0);
    for id in nest.innermost() {
        let Some(back_edge) = nest.back_edge(id) else { continue };
        let subject = Subject { body, nest: &nest, dominators: &dominators, id, back_edge };
        let Some(plan) = subject.is_worthwhile().then(|| Plan::new(&subject)).flatten() else {
            continue;
        };
        let blocks = nest.loops.blocks(id);
        if plan.conditions.is_empty() {
            remove_checks(body, &plan, blocks, |block| block);
        } else if body.may_grow(body.size(blocks)) {
            add_fast_copy(body, &mut copier, &plan, blocks, nest.entry(id));
        } else {
            continue;
        }
        for (site, condition) in plan.wordings {
            hoisted.entry(site).or_insert(condition);
        }
        count += 1;
    }
    copier.repair(body);
    count
}

/// A loop with one entry and one back edge.
struct Subject<'b> {
    body: &'b Body<'b>,
    nest: &'b Nest,
    dominators: &'b Dominators,
    id: LoopId,
    back_edge: Edge,
}

/// An integer that one iteration hands to the next.
#[derive(Clone, Copy)]
struct Carried {
    param: Value,
    /// Its value in the first iteration.
    first: Value,
    /// Its value in the next iteration.
    next: Value,
}

impl<'b> Subject<'b> {
    fn head(&self) -> Block {
        self.nest.loops[self.id].head
    }

    fn defines(&self, value: Value) -> bool {
        !self.nest.is_invariant(self.body, self.id, value)
    }

    /// The instructions with their blocks, each after those that it uses.
    fn insts(&self) -> impl Iterator<Item = (Block, &'b Inst)> + use<'b> {
        let (function, blocks) = (&*self.body.function, self.nest.loops.blocks(self.id));
        blocks
            .iter()
            .flat_map(|&block| function.blocks[block].insts.iter().map(move |i| (block, i)))
    }

    fn carried(&self) -> impl Iterator<Item = Carried> + use<'b> {
        let (function, entry) = (&*self.body.function, self.nest.entry(self.id));
        let args = entry.target(function).args.iter().zip(&self.back_edge.target(function).args);
        let all = function.blocks[self.head()].params.iter().zip(args);
        all.map(|(&param, (&first, &next))| Carried { param, first, next })
            .filter(|carried| function.type_of(carried.param).is_integer())
    }

    /// Each copy of an allocation would need storage of its own.
    fn is_worthwhile(&self) -> bool {
        let has = |test: fn(&Op) -> bool| self.insts().any(|(_, inst)| test(&inst.op));
        has(|op| matches!(op, Op::Check(..)))
            && !has(|op| matches!(op, Op::Alloc { .. }))
            && !self.carried().any(|carried| self.body.notes.batched.contains(&carried.param))
            && self.body.size(self.nest.loops.blocks(self.id)) <= MAX_SIZE
    }
}

fn add_fast_copy(body: &mut Body, copier: &mut Copier, plan: &Plan, blocks: &[Block], entry: Edge) {
    let fast = copier.copy(body, blocks);
    remove_checks(body, plan, blocks, |block| fast.block(block));
    let slow = body.target(entry).clone();
    // The original will seldom run, so no later pass should spend code on it.
    body.notes.batched.extend(&body.function.blocks[slow.block].params);

    // A branch for each test, since a comparison fuses with a branch but not with an `and`.
    let (mut block, mut into_fast) = (entry.from, slow.clone());
    for passes in guard::emit(body, block, &plan.atoms, &plan.conditions) {
        let next = body.function.new_block();
        *body.terminator(block) = Terminator::Branch(passes, [next.into(), slow.clone()], None);
        block = next;
    }
    into_fast.block = fast.block(slow.block);
    *body.terminator(block) = Terminator::Jump(into_fast);
}

/// Makes the changes that `plan` justifies, in the block that stands for each of `blocks`.
fn remove_checks(body: &mut Body, plan: &Plan, blocks: &[Block], copy: impl Fn(Block) -> Block) {
    for &block in blocks {
        for (place, mut inst) in body.take(copy(block)).into_iter().enumerate() {
            match (&mut inst.op, plan.is_settled.contains(&(block, place))) {
                (Op::Check(..), true) => continue,
                (Op::Binary(_, wrap, ..) | Op::Convert(wrap, _), true) => *wrap = Wrap::Exact,
                _ => {}
            }
            body.push(copy(block), inst);
        }
    }
}
