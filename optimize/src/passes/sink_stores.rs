//! Moves a store out of a loop that makes it to one address in every iteration, and does not
//! otherwise touch that address. Only the last value stored can be seen, and none can if a check
//! ends the program.

use fencepost_ir::{Inst, LoopId, Op};

use crate::alias::Aliases;
use crate::body::{Body, is_pure};
use crate::nest::Nest;

/// The largest loop that is examined, since each store is compared with each access.
const MAX_SIZE: usize = 256;

pub(crate) fn run(body: &mut Body, aliases: &Aliases) -> usize {
    let nest = Nest::as_it_is(body);
    nest.innermost().into_iter().map(|id| sink_from(body, aliases, &nest, id).unwrap_or(0)).sum()
}

fn sink_from(body: &mut Body, aliases: &Aliases, nest: &Nest, id: LoopId) -> Option<usize> {
    let blocks = nest.loops.blocks(id);
    let [exit] = nest.loops[id].exits[..] else { return None };
    let is_plain =
        |op: &Op| is_pure(op) || matches!(op, Op::Load(_) | Op::Store(..) | Op::Check(..));
    if body.size(blocks) > MAX_SIZE || !body.insts_in(blocks).all(|inst| is_plain(&inst.op)) {
        return None;
    }
    let accesses: Vec<_> =
        body.insts_in(blocks).filter_map(|inst| aliases.access(body, inst)).collect();
    let is_invariant = |value| nest.is_invariant(body, id, value);
    let can_sink = |inst: &Inst| {
        let Some(store) = aliases.access(body, inst) else { return false };
        matches!(inst.op, Op::Store(..))
            && store.place.values().all(is_invariant)
            && accesses.iter().filter(|other| other.may_overlap(&store)).count() == 1
    };
    // The block that leaves the loop runs in its last iteration.
    let (sunk, kept): (Vec<Inst>, _) =
        body.function.blocks[exit.from].insts.iter().cloned().partition(can_sink);
    let count = sunk.len();
    if count == 0 {
        return None;
    }
    body.function.blocks[exit.from].insts = kept;
    let after = body.split(exit);
    body.function.blocks[after].insts = sunk;
    Some(count)
}

#[cfg(test)]
mod tests {
    use crate::testing::{Listing, after};

    const LOOP: &str = "
        global @total 8
        global @other 80
        fn @f(n: i64) {
            total: ptr = global @total
            other: ptr = global @other
            jump head(0)
        head(i: i64):
            x: i64 = load [FROM + i * 8]
            store [total], x
            next: i64 = add i, 1
            more: bool = lt next, n
            branch more, head(next), done
        done:
            return
        }";

    fn run(source: &str) -> Listing {
        after(source, |pipeline| pipeline.with_aliases("sink-stores", super::run))
    }

    #[test]
    fn only_the_last_store_is_made() {
        run(&LOOP.replace("FROM", "other")).loops_have(0, "store").has(1, "store");
    }

    #[test]
    fn a_store_that_the_loop_may_read_stays() {
        run(&LOOP.replace("FROM", "total")).loops_have(1, "store");
    }
}
