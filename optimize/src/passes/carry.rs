//! Carries a stored value in a register to the next iteration, where it would be loaded again.
//!
//! ```text
//! do { a[i] = a[i - 1] + x; … }      =>      t = a[i - 1]; do { a[i] = t = t + x; … }
//! ```
//!
//! The same goes for `sum[k] += x` with an invariant `k`, and for an invariant load that a check
//! kept from being hoisted.
//!
//! The first iteration's load moves in front of the loop, where it may be safe only once the checks
//! above it have passed. So those are *rehearsed* there: one that fails would have failed in the
//! loop with the same values, and nothing that can be seen happens in between.

use fencepost_ir::{Block, Edge, Inst, LoopId, Op, Value};
use rustc_hash::FxHashMap;

use crate::alias::{Access, Aliases};
use crate::body::{Body, is_pure};
use crate::nest::Nest;

/// How many instructions are searched at each end of a loop.
const WINDOW: usize = 128;

pub(crate) fn run(body: &mut Body, aliases: &Aliases) -> usize {
    let nest = Nest::new(body);
    nest.natural().map(|id| carry_around(body, aliases, &nest, id).unwrap_or(0)).sum()
}

fn carry_around(body: &mut Body, aliases: &Aliases, nest: &Nest, id: LoopId) -> Option<usize> {
    let (head, entry, back_edge) = (nest.loops[id].head, nest.entry(id), nest.back_edge(id)?);
    let (insts, writes) =
        (&body.function.blocks[head].insts, aliases.writes_in(body, nest.loops.blocks(id)));
    // For each load that is carried, its place and what the next iteration would read.
    let mut carried = Vec::new();
    for (reached, inst) in insts.iter().take(WINDOW).enumerate() {
        if let Some(load) = aliases.access(body, inst).filter(|_| matches!(inst.op, Op::Load(_))) {
            // A rehearsal leaves out the stores, so it cannot make a load that depends on one.
            if insts[..reached].iter().any(|earlier| aliases.may_change(body, earlier, &load)) {
                break;
            }
            let is_invariant = load.place.values().all(|value| nest.is_invariant(body, id, value));
            let next = if is_invariant && !writes.may_change(&load) {
                Some(inst.results[0])
            } else {
                in_next_iteration(body, nest, id, back_edge, load)
                    .and_then(|next| last_stored(body, aliases, back_edge.from, &next))
            };
            carried.extend(next.map(|next| (reached, next)));
        } else if !is_pure(&inst.op) && !matches!(inst.op, Op::Store(..) | Op::Check(..)) {
            // Anything else may be seen, or may read what a store has left, as `strlen` does.
            break;
        }
    }
    let first = rehearse(body, head, entry, carried.last()?.0);
    for &(place, next) in &carried {
        let result = body.function.blocks[head].insts[place].results[0];
        let param = body.add_param(head, body.type_of(result));
        body.function.blocks[head].insts[place].op = Op::Copy(param);
        body.target(entry).args.push(first[&result]);
        body.target(back_edge).args.push(if next == result { param } else { next });
    }
    Some(carried.len())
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

/// Runs the first iteration of `head` in the preheader, up to the instruction at `last` and without
/// its stores. Gives what each value is in that iteration.
fn rehearse(body: &mut Body, head: Block, entry: Edge, last: usize) -> FxHashMap<Value, Value> {
    let data = &body.function.blocks[head];
    let args = entry.target(body.function).args.iter().copied();
    let mut first: FxHashMap<Value, Value> = data.params.iter().copied().zip(args).collect();
    let insts = data.insts[..=last].iter().filter(|inst| !matches!(inst.op, Op::Store(..)));
    let insts: Vec<Inst> = insts.cloned().collect();
    body.push_copies(entry.from, &insts, &mut first);
    first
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
    fn a_check_above_it_is_made_before_the_first_load_too() {
        run("check index i, n", "").loops_have(0, "load").loops_have(1, "check").has(2, "check");
    }

    #[test]
    fn an_invariant_load_leaves_a_loop_that_checks_first() {
        let source = LOOP.replace("FIRST", "check fits add i, k").replace("LAST", "");
        let source =
            source.replace("i * 8 + -8", "k * 8").replace("store [a + i * 8], y", "check length y");
        after(&source, |pipeline| pipeline.with_aliases("carry", super::run))
            .loops_have(0, "load")
            .has(2, "check fits");
    }

    #[test]
    fn output_above_it_keeps_the_load() {
        run("printed: i32 = print_text out \"x\"", "").loops_have(1, "load");
    }
}
