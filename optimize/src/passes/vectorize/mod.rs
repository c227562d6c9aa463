//! Runs a counted loop in batches of iterations, on 128-bit vectors.
//!
//! ```text
//! do c[i] = a[i] + b[i]; while (++i < n)
//!     =>  if (i < n - 7 && the arrays are apart) do { c[i..i+8] = a[..] + b[..]; i += 8 } while (i < n - 7)
//!         if (i < n) do c[i] = a[i] + b[i]; while (++i < n)
//! ```
//!
//! The original loop stays, to finish the last few iterations. A batch that might fail an overflow
//! check, or overwrite a cell that it reads, hands over to it too, before storing anything. So the
//! original alone reports failures. Floats are never summed in another order.

mod batch;
mod lanes;
mod plan;
mod reduction;

use fencepost_ir::{
    BinaryOp, Block, Comparison, LoopId, Op, SecondaryMap, Target, Terminator, Type, Value,
};

use self::batch::Batch;
use self::lanes::Lanes;
use self::plan::{Plan, Role};
use crate::alias::Aliases;
use crate::body::Body;
use crate::copier::Copier;
use crate::counted::Counted;
use crate::nest::Nest;

pub(crate) fn run(body: &mut Body, aliases: &Aliases) -> usize {
    let nest = Nest::new(body);
    let mut homes: SecondaryMap<Value, Option<LoopId>> = SecondaryMap::new();
    for value in body.function.values.keys() {
        homes[value] = nest.loops.innermost(body.home(value));
    }
    // The values of each loop that are used after it.
    let mut outputs: SecondaryMap<LoopId, Vec<Value>> = SecondaryMap::new();
    body.for_each_use(|block, value| {
        if let Some(id) = homes[value].filter(|&id| !nest.loops.contains(id, block)) {
            outputs[id].push(value);
        }
    });
    let mut copier = Copier::default();
    let is_done = |&id: &LoopId| {
        let Some(counted) = Counted::new(body, &nest, id) else { return false };
        let plan = Plan::new(body, aliases, &nest, id, &counted);
        plan.and_then(|plan| vectorize(body, &mut copier, &counted, &plan, &outputs[id])).is_some()
    };
    let count = nest.innermost().into_iter().filter(is_done).count();
    copier.repair(body);
    count
}

/// Nothing reaches the new blocks until the last step, so giving up on the way does no harm.
fn vectorize(
    body: &mut Body,
    copier: &mut Copier,
    counted: &Counted,
    plan: &Plan,
    outputs: &[Value],
) -> Option<()> {
    let first_new = body.function.blocks.len();
    let [setup, head, rest] = [(); 3].map(|()| body.function.new_block());
    let starts = body.target(counted.entry).args.clone();
    let mut batch = Batch::new(Lanes::new(body, plan, setup, head), counted.head, &starts)?;
    batch.run()?;
    let (entering, again, last) = (batch.entering.clone(), batch.advance()?, batch.lanes.block);
    let (terminator, finals) = finish(body, plan, counted, rest, &again, outputs)?;

    let added: Vec<Block> = body.function.blocks.keys().skip(first_new).collect();
    let size = body.size(&added);
    if size >= plan.size * (plan.insts.len() + 4) || !body.may_grow(size) {
        return None;
    }
    *body.terminator(setup) = Terminator::Jump(Target { block: head, args: entering });
    *body.terminator(rest) = terminator;
    let batches = counted.batches(body, plan.size);
    batches.repeat(body, last, again[counted.place], Target { block: head, args: again }, rest);
    let can_start = and_are_apart(body, plan, counted.entry.from, &starts, batches.can_start)?;
    counted.divert(body, can_start, setup.into());
    finals.into_iter().for_each(|(original, last)| copier.note(original, last));
    let counters = [counted.counter, body.function.blocks[head].params[counted.place]];
    body.notes.batched.extend(counters);
    Some(())
}

/// Computes in `rest` what the last iteration of a batch would have left. Gives the loop's own
/// test on those values, and each with the value that it stands for.
fn finish(
    body: &mut Body,
    plan: &Plan,
    counted: &Counted,
    rest: Block,
    carried: &[Value],
    outputs: &[Value],
) -> Option<(Terminator, Vec<(Value, Value)>)> {
    let mut last = plan::Iteration::default();
    for ((param, role), &value) in plan.roles.iter().zip(carried) {
        match role {
            Role::Counter(step) => {
                last.bind(*param, body.binary_with(rest, BinaryOp::Sub, value, *step))
            }
            Role::Reduction(reduction) => {
                last.bind(reduction.result, reduction.total(body, rest, value)?)
            }
        }
    }
    let mut terminator = body.terminator(counted.back_edge.from).clone();
    let mut is_known = true;
    terminator.for_each_operand_mut(|value| match last.value(body, plan, rest, *value) {
        Some(found) => *value = found,
        None => is_known = false,
    });
    let mut finals: Vec<(Value, Value)> = Vec::new();
    for &output in outputs {
        if finals.iter().all(|&(known, _)| known != output) {
            let value = last.value(body, plan, rest, output)?;
            finals.push((output, body.emit(rest, Op::Copy(value), body.type_of(output))));
        }
    }
    is_known.then_some((terminator, finals))
}

/// Whether `condition` holds, and no stream runs less than a batch ahead of an earlier one.
fn and_are_apart(
    body: &mut Body,
    plan: &Plan,
    block: Block,
    starts: &[Value],
    mut condition: Value,
) -> Option<Value> {
    let mut first = plan::Iteration::default();
    plan.roles.iter().zip(starts).for_each(|((param, _), &start)| first.bind(*param, start));
    for hazard in &plan.hazards {
        let [ahead, behind] =
            [hazard.ahead, hazard.behind].map(|address| first.pointer(body, plan, block, address));
        let gap = body.emit(block, Op::Distance(ahead?, behind?), Type::I64);
        let gap = body.convert(block, gap, Type::U64);
        // A gap of zero is harmless, and wraps to the greatest number.
        let (less_one, limit) =
            (body.binary_with(block, BinaryOp::Sub, gap, 1), body.int(Type::U64, hazard.bytes - 1));
        let is_apart = body.compare(block, Comparison::Ge, less_one, limit);
        condition = body.binary(block, BinaryOp::And, condition, is_apart);
    }
    Some(condition)
}

#[cfg(test)]
mod tests {
    use crate::testing::{Listing, after};

    /// A loop over `i`, with the running `sum`, whose `body` defines the next one as `total`.
    fn run(body: &str) -> Listing {
        let source = format!(
            "fn @f(p: ptr, q: ptr, n: i64, start: i32) -> i32 {{
                a: ptr = alloc heap zero n
                jump head(0, start)
            head(i: i64, sum: i32):
                {}
                next: i64 = add exact i, 1
                more: bool = lt next, n
                branch more, head(next, total), done
            done:
                return total
            }}",
            body.replace(';', "\n")
        );
        after(&source, |pipeline| pipeline.with_aliases("vectorize", super::run))
    }

    fn copy(from: &str, to: &str) -> Listing {
        run(&format!("x: i32 = load {from}; store {to}, x; total: i32 = copy sum"))
    }

    #[test]
    fn distinct_objects_need_no_test() {
        copy("[p + i * 4]", "[a + i * 4]").loops_have(2, "i32x4 = load").has(0, "distance");
    }

    #[test]
    fn pointers_that_may_overlap_are_compared() {
        copy("[p + i * 4]", "[q + i * 4]").loops_have(2, "i32x4 = load").has(1, "distance");
    }

    #[test]
    fn a_store_just_ahead_of_the_load_is_left_alone() {
        copy("[p + i * 4]", "[p + i * 4 + 28]").has(0, "i32x4");
        copy("[p + i * 4]", "[p + i * 4 + 32]").loops_have(2, "i32x4 = load");
        copy("[p + i * 4 + 4]", "[p + i * 4]").loops_have(2, "i32x4 = load");
    }

    #[test]
    fn a_column_is_gathered_unless_the_loop_may_write_it() {
        copy("[p + i * 400]", "[a + i * 4]").loops_have(6, "vector insert");
        copy("[p + i * 400]", "[q + i * 4]").has(0, "vector");
    }

    #[test]
    fn products_of_shorts_are_summed_in_pairs() {
        run("x: i16 = load [p + i * 2]; y: i32 = convert x; z: i32 = mul y, y; total: i32 = add sum, z").loops_have(1, "add_pairs");
    }

    #[test]
    fn a_range_allows_narrower_lanes() {
        let body = "x: u8 = load [p + i * 1]; y: i32 = convert x; z: i32 = add y, 100; \
            half: i32 = shr z, 1; r: u8 = convert half; store [a + i * 1], r; total: i32 = copy sum";
        run(body).loops_have(2, "i16x8 = vector add").has(0, "i32x4");
    }

    #[test]
    fn a_checked_sum_hands_over_to_the_loop_with_the_check() {
        run("x: i32 = load [p + i * 4]; check fits add sum, x; total: i32 = add exact sum, x")
            .loops_have(1, "vector any")
            .loops_have(1, "check");
    }

    #[test]
    fn a_sum_whose_steps_are_seen_is_no_reduction() {
        run("x: i32 = load [p + i * 4]; total: i32 = add sum, x; store [a + i * 4], total")
            .has(0, "vector");
    }

    #[test]
    fn a_bounds_check_keeps_the_loop_scalar() {
        run("check index i, n; x: i32 = load [p + i * 4]; total: i32 = add sum, x")
            .has(0, "vector");
    }
}
