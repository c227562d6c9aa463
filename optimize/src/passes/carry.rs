//! Carries a stored value in a register to the next iteration, where it would be loaded again.
//!
//! ```text
//! do { a[i] = a[i - 1] + x; … }      =>      t = a[i - 1]; do { a[i] = t = t + x; … }
//! ```
//!
//! The same goes for `sum[k] += x` with an invariant `k`. The first iteration's load moves in
//! front of the loop, so it must be one that the loop was sure to reach.

use fencepost_ir::{Block, Edge, Inst, LoopId, Op, Value};
use rustc_hash::FxHashMap;

use crate::alias::{Access, Aliases};
use crate::body::{Body, is_barrier, is_pure};
use crate::nest::Nest;

/// How many instructions are searched at each end of a loop.
const WINDOW: usize = 128;

pub(crate) fn run(body: &mut Body, aliases: &Aliases) -> usize {
    let nest = Nest::new(body);
    nest.natural().map(|id| carry_around(body, aliases, &nest, id).unwrap_or(0)).sum()
}

fn carry_around(body: &mut Body, aliases: &Aliases, nest: &Nest, id: LoopId) -> Option<usize> {
    let (head, entry, back_edge) = (nest.loops[id].head, nest.entry(id), nest.back_edge(id)?);
    let insts = &body.function.blocks[head].insts;
    let reached = insts.iter().take(WINDOW).take_while(|inst| !is_barrier(&inst.op));
    let carried: Vec<(usize, Value)> = (reached.enumerate())
        .filter(|(_, inst)| matches!(inst.op, Op::Load(_)))
        .filter_map(|(place, inst)| {
            let load = aliases.access(body, inst)?;
            let is_undisturbed =
                !insts[..place].iter().any(|inst| aliases.may_change(body, inst, &load));
            let next =
                in_next_iteration(body, nest, id, back_edge, load).filter(|_| is_undisturbed)?;
            Some((place, last_stored(body, aliases, back_edge.from, &next)?))
        })
        .collect();
    let params = body.function.blocks[head].params.iter().copied();
    let mut first: FxHashMap<Value, Value> =
        params.zip(entry.target(body.function).args.iter().copied()).collect();
    let mut count = 0;
    for (place, stored) in carried {
        let Inst { results, mut op } = body.function.blocks[head].insts[place].clone();
        let ty = body.type_of(results[0]);
        if recompute_operands(body, head, entry.from, &mut first, &mut op) {
            let initial = body.emit(entry.from, op, ty);
            body.function.blocks[head].insts[place].op = Op::Copy(body.add_param(head, ty));
            body.target(entry).args.push(initial);
            body.target(back_edge).args.push(stored);
            count += 1;
        }
    }
    Some(count)
}

/// Where `load` will read next time round, in terms of this iteration's values.
fn in_next_iteration(
    body: &Body,
    nest: &Nest,
    id: LoopId,
    back_edge: Edge,
    mut load: Access,
) -> Option<Access> {
    let params = &body.function.blocks[nest.loops[id].head].params;
    let is_known = |value| {
        nest.is_invariant(body, id, value) || (value != load.place.root && params.contains(&value))
    };
    if !load.place.values().all(is_known) {
        return None;
    }
    load.place = load.place.substituted(body, params, &back_edge.target(body.function).args);
    Some(load)
}

/// The value that `block` leaves in the cell of `access`, if it stores one there.
fn last_stored(body: &Body, aliases: &Aliases, block: Block, access: &Access) -> Option<Value> {
    let mut latest_first = body.function.blocks[block].insts.iter().rev().take(WINDOW);
    let writer = latest_first.find(|inst| aliases.may_change(body, inst, access))?;
    let Op::Store(_, value) = writer.op else { return None };
    aliases
        .access(body, writer)
        .filter(|store| store.place == access.place && store.ty == access.ty)
        .map(|_| value)
}

/// Gives `op`, from `head`, the operands of the first iteration, computed in `preheader`.
fn recompute_operands(
    body: &mut Body,
    head: Block,
    preheader: Block,
    first: &mut FxHashMap<Value, Value>,
    op: &mut Op,
) -> bool {
    let mut is_possible = true;
    op.for_each_operand_mut(|operand| {
        if body.home(*operand) == head && !first.contains_key(operand) {
            if let Some(mut inner) = body.op(*operand).filter(|op| is_pure(op)).cloned()
                && recompute_operands(body, head, preheader, first, &mut inner)
            {
                first.insert(*operand, body.emit(preheader, inner, body.type_of(*operand)));
            } else {
                is_possible = false;
            }
        }
        *operand = first.get(operand).copied().unwrap_or(*operand);
    });
    is_possible
}

#[cfg(test)]
mod tests {
    use crate::testing::after;

    const LOOP: &str = "
        fn @f(a: ptr, n: i64, k: i64) {
            jump head(1)
        head(i: i64):
            FIRST
            x: i64 = load [a + i * 8 + -8]
            y: i64 = mul x, i
            store [a + i * 8], y
            LAST
            next: i64 = add i, 1
            more: bool = lt next, n
            branch more, head(next), done
        done:
            return
        }";

    fn run(first: &str, last: &str) -> crate::testing::Listing {
        let source = LOOP.replace("FIRST", first).replace("LAST", last);
        after(&source, |pipeline| pipeline.with_aliases("carry", super::run))
    }

    #[test]
    fn the_last_element_is_not_loaded_again() {
        run("", "").loops_have(0, "load").has(1, "load");
    }

    #[test]
    fn a_store_that_may_come_between_keeps_the_load() {
        run("", "store [a + k * 8], k").loops_have(1, "load");
        run("store [a + k * 8], k", "").loops_have(1, "load");
    }

    #[test]
    fn a_check_above_it_keeps_the_load() {
        run("check index i, n", "").loops_have(1, "load");
    }
}
