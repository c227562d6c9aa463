//! Replaces a load by the value that was last loaded from its address, or stored there.
//!
//! What memory is known to hold flows forwards. Where paths meet, what they agree on remains; at
//! the head of a loop, what the loop cannot write.

use std::rc::Rc;

use fencepost_ir::{Block, Inst, Op, SecondaryMap, Value};

use crate::alias::{Access, Aliases};
use crate::body::Body;
use crate::nest::Nest;

/// The cells that are remembered at one point. There are no registers for more.
const MAX_KNOWN: usize = 24;

/// What some cells of memory hold, oldest first.
type Known = Vec<Rc<(Access, Value)>>;

pub(crate) fn run(body: &mut Body, aliases: &Aliases) -> usize {
    let nest = Nest::as_it_is(body);
    let mut at_end: SecondaryMap<Block, Known> = SecondaryMap::new();
    let mut count = 0;
    for &block in nest.loops.order() {
        let mut known = at_start(body, aliases, &nest, &at_end, block);
        for mut inst in body.take(block) {
            count += usize::from(step(body, aliases, &mut known, &mut inst));
            body.push(block, inst);
        }
        at_end[block] = known;
    }
    count
}

fn at_start(
    body: &Body,
    aliases: &Aliases,
    nest: &Nest,
    at_end: &SecondaryMap<Block, Known>,
    block: Block,
) -> Known {
    let is_forward = |from: &Block| nest.loops.place(*from) < nest.loops.place(block);
    let mut sources = nest.cfg.incoming(block).iter().map(|edge| edge.from).filter(is_forward);
    let mut known = sources.next().map(|from| at_end[from].clone()).unwrap_or_default();
    for from in sources {
        known.retain(|cell| at_end[from].iter().any(|other| Rc::ptr_eq(cell, other)));
    }
    if let Some(id) = nest.loops.headed_by(block)
        && !known.is_empty()
    {
        let writes = aliases.writes_in(body, nest.loops.blocks(id));
        known.retain(|cell| nest.loops[id].is_natural && !writes.may_change(&cell.0));
    }
    known
}

/// Carries `known` past `inst`, and tells whether that has become a copy.
fn step(body: &Body, aliases: &Aliases, known: &mut Known, inst: &mut Inst) -> bool {
    let Some(access) = aliases.access(body, inst) else {
        // A value that is kept across a call costs a store and a load of its own.
        if matches!(inst.op, Op::Call(..)) {
            known.clear();
        }
        let writes = aliases.writes(body, [&*inst]);
        known.retain(|cell| !writes.may_change(&cell.0));
        return false;
    };
    let value = if let Op::Store(_, value) = inst.op {
        known.retain(|cell| !cell.0.may_overlap(&access));
        value
    } else if let Some(cell) =
        known.iter().find(|cell| cell.0.place == access.place && cell.0.ty == access.ty)
    {
        inst.op = Op::Copy(cell.1);
        return true;
    } else {
        inst.results[0]
    };
    if known.len() == MAX_KNOWN {
        known.remove(0);
    }
    known.push(Rc::new((access, value)));
    false
}

#[cfg(test)]
mod tests {
    use crate::testing::{Listing, after};

    const SOURCE: &str = "
        fn @f(p: ptr, i: i64, j: i64, x: i32, c: bool) -> i32 {
            store [p + i * 4], x
            branch c, side, join
        side:
            store SIDE, x
            jump join
        join:
            r: i32 = load [p + i * 4]
            return r
        }";

    fn run(source: &str) -> Listing {
        after(source, |pipeline| pipeline.with_aliases("reuse", super::run))
    }

    #[test]
    fn a_store_to_the_next_element_changes_nothing() {
        run(&SOURCE.replace("SIDE", "[p + i * 4 + 4]")).has(0, "load");
    }

    #[test]
    fn a_store_that_may_overlap_on_one_path_does() {
        for side in ["[p + j * 4]", "[p + i * 4 + 3]", "[p + i * 4 + -3]"] {
            run(&SOURCE.replace("SIDE", side)).has(1, "load");
        }
    }

    #[test]
    fn a_later_store_in_a_loop_does() {
        let source = "
            fn @f(p: ptr, x: i32, n: i32) {
                store [p], x
                jump head
            head:
                y: i32 = load [p]
                z: i32 = add y, 1
                store [p], z
                more: bool = lt z, n
                branch more, head, done
            done:
                return
            }";
        run(source).loops_have(1, "load");
    }
}
