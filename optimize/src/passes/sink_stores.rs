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
    let insts = || blocks.iter().flat_map(|&block| &body.function.blocks[block].insts);
    let is_plain =
        |op: &Op| is_pure(op) || matches!(op, Op::Load(_) | Op::Store(..) | Op::Check(..));
    if body.size(blocks) > MAX_SIZE || !insts().all(|inst| is_plain(&inst.op)) {
        return None;
    }
    let accesses: Vec<_> = insts().filter_map(|inst| aliases.access(body, inst)).collect();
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
    let count = Some(sunk.len()).filter(|&count| count > 0)?;
    body.function.blocks[exit.from].insts = kept;
    let after = body.split(exit);
    body.function.blocks[after].insts = sunk;
    Some(count)
}
