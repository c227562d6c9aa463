//! Unrolls counted loops.
//!
//! ```text
//! do body while (++i < n)    =>    if (i < n - 3) do { body ×4; i += 4 } while (i < n - 3)
//!                                  if (i < n) do body while (++i < n)
//! ```
//!
//! Other exits, and checks, stay in every copy.

use fencepost_ir::{Block, Edge, LoopId, Op, Terminator};

use crate::body::Body;
use crate::copier::Copier;
use crate::counted::Counted;
use crate::nest::Nest;

/// The size that an unrolled body may reach.
const MAX_SIZE: usize = 64;
/// The most copies of a body, when the loop remains.
const MAX_COPIES: usize = 4;
/// The most iterations of a loop that is replaced by its iterations.
const MAX_WHOLE_TRIPS: usize = 8;
/// The size that those iterations may reach together.
const MAX_WHOLE_SIZE: usize = 160;

/// The instructions that unrolling may add to a module in loops that no other loop is around.
/// Few of those are hot, and a large program has many.
pub(crate) const ROOM: usize = 3_000;

/// `room` is what is left of [`ROOM`].
pub(crate) fn run(body: &mut Body, room: &mut usize) -> usize {
    each_counted(body, |body, copier, blocks, counted, is_nested| {
        let size = body.size(blocks);
        let copies = 1 << (MAX_SIZE / size).clamp(1, MAX_COPIES).ilog2();
        let charge = if is_nested { 0 } else { copies * size };
        let is_worthwhile = copies > 1
            && charge <= *room
            && !body.notes.batched.contains(&counted.counter)
            && !has_calls(body, blocks)
            && counted.may_run(body, 2 * copies)
            && body.may_grow(copies * size);
        if is_worthwhile {
            *room -= charge;
            in_batches(body, copier, blocks, counted, copies);
        }
        is_worthwhile
    })
}

/// Replaces a loop of a few iterations by that many copies of its body.
pub(crate) fn whole(body: &mut Body) -> usize {
    each_counted(body, |body, copier, blocks, counted, _| {
        let size = body.size(blocks);
        let Some(trips) = counted.trips(body, MAX_WHOLE_TRIPS.min(MAX_WHOLE_SIZE / size)) else {
            return false;
        };
        if has_calls(body, blocks) || !body.may_grow((trips - 1) * size) {
            return false;
        }
        let (first, last) = chain(body, copier, blocks, counted, trips);
        body.target(counted.entry).block = first;
        let exit = body.target(Edge { index: 1 - last.index, ..last }).clone();
        *body.terminator(last.from) = Terminator::Jump(exit);
        true
    })
}

/// Tells `transform` of each innermost counted loop, and whether it is inside another.
fn each_counted(
    body: &mut Body,
    mut transform: impl FnMut(&mut Body, &mut Copier, &[Block], &Counted, bool) -> bool,
) -> usize {
    let nest = Nest::new(body);
    let mut copier = Copier::default();
    let is_done = |&id: &LoopId| {
        let counted = Counted::new(body, &nest, id);
        let (blocks, is_nested) = (nest.loops.blocks(id), nest.loops[id].parent.is_some());
        counted.is_some_and(|counted| transform(body, &mut copier, blocks, &counted, is_nested))
    };
    let count = nest.innermost().into_iter().filter(is_done).count();
    copier.repair(body);
    count
}

/// A call costs more than the loop's own test, and each copy of an allocation needs storage.
fn has_calls(body: &Body, blocks: &[Block]) -> bool {
    body.insts_in(blocks)
        .any(|inst| matches!(inst.op, Op::Call(..) | Op::Builtin(..) | Op::Alloc { .. }))
}

/// Makes copies that run one after another. Gives the first head, and the last copy's back edge.
fn chain(
    body: &mut Body,
    copier: &mut Copier,
    blocks: &[Block],
    counted: &Counted,
    copies: usize,
) -> (Block, Edge) {
    let mut copy = |body: &mut Body| {
        let mapping = copier.copy(body, blocks);
        (
            mapping.block(counted.head),
            Edge { from: mapping.block(counted.back_edge.from), ..counted.back_edge },
        )
    };
    let (first, mut last) = copy(body);
    for _ in 1..copies {
        let (head, back_edge) = copy(body);
        let mut onwards = body.target(last).clone();
        onwards.block = head;
        *body.terminator(last.from) = Terminator::Jump(onwards);
        last = back_edge;
    }
    (first, last)
}

fn in_batches(
    body: &mut Body,
    copier: &mut Copier,
    blocks: &[Block],
    counted: &Counted,
    copies: usize,
) {
    let batches = counted.batches(body, copies);
    let (first, last) = chain(body, copier, blocks, counted, copies);
    let (mut start, mut again) = (body.target(counted.entry).clone(), body.target(last).clone());
    (start.block, again.block) = (first, first);
    counted.divert(body, batches.can_start, start);
    // After the last batch, the loop's own test leads to the original or to the exit.
    let rest = body.function.new_block();
    body.target(last).block = counted.head;
    *body.terminator(rest) = std::mem::take(body.terminator(last.from));
    batches.repeat(body, last.from, again.args[counted.place], again, rest);
}

#[cfg(test)]
mod tests {
    use crate::testing::{Listing, after};

    const LOOP: &str = "
        fn @f(a: ptr, n: i64) -> i64 {
            jump head(0)
        head(i: i64):
            check index i, n
            store [a + i * 8], i
            next: i64 = add i, 1
            more: bool = lt next, BOUND
            branch more, head(next), done
        done:
            return next
        }";

    fn run(bound: &str, pass: fn(&mut crate::body::Body) -> usize) -> Listing {
        after(&LOOP.replace("BOUND", bound), |pipeline| pipeline.local("unroll", pass))
    }

    #[test]
    fn four_copies_keep_their_checks_and_share_a_test() {
        let listing = run("n", |body| super::run(body, &mut { super::ROOM }));
        listing.loops_have(5, "store").loops_have(5, "check").loops_have(2, "branch");
    }

    #[test]
    fn an_outermost_loop_stays_when_the_module_has_no_room() {
        run("n", |body| super::run(body, &mut 0)).has(1, "store");
    }

    #[test]
    fn a_few_iterations_replace_the_loop() {
        run("3", super::whole).has(3, "store").has(3, "check").has(0, "branch");
    }

    #[test]
    fn many_do_not() {
        run("100", super::whole).has(1, "store");
    }
}
