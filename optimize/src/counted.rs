//! Rotated loops whose last test compares a counter with an invariant bound.
//!
//! ```text
//! head(i): … branch i + lead < bound, head(i + step), exit
//! ```
//!
//! Such a loop can run in *batches* of iterations with no test between them. Everything here is
//! said of a counter that rises; one that falls is its mirror image.

use fencepost_ir::{
    BinaryOp, Block, Comparison, Edge, LoopId, Op, Target, Terminator, Type, Value,
};

use crate::body::Body;
use crate::nest::Nest;
use crate::range::{Range, mirrored, negated, wrapped};

/// Steps and leads are below this, so that a batch's reach fits any counter's type.
const MAX_STEP: i128 = 1 << 16;

/// A counted loop.
pub(crate) struct Counted {
    pub(crate) head: Block,
    pub(crate) entry: Edge,
    pub(crate) back_edge: Edge,
    pub(crate) counter: Value,
    /// The counter's place among the head's parameters.
    pub(crate) place: usize,
    step: i128,
    lead: i128,
    /// How `counter + lead` compares with the bound when the loop goes on.
    comparison: Comparison,
    bound: Value,
}

/// `value - base` as a signed number, if `value` is the integer `base` plus a constant.
pub(crate) fn distance(body: &Body, base: Value, value: Value) -> Option<i128> {
    if !body.type_of(base).is_integer() {
        return None;
    }
    if value == base {
        return Some(0);
    }
    let (from, amount, _) = body.as_offset(value);
    let signed = Type::integer(body.type_of(base).bytes(), true)?;
    (from == base).then(|| wrapped(amount, signed))
}

impl Counted {
    pub(crate) fn new(body: &Body, nest: &Nest, id: LoopId) -> Option<Self> {
        let (head, entry, back_edge) = (nest.loops[id].head, nest.entry(id), nest.back_edge(id)?);
        let Terminator::Branch(condition, targets, _) =
            &body.function.blocks[back_edge.from].terminator
        else {
            return None;
        };
        let &Op::Compare(comparison, a, b) = body.op(*condition)? else { return None };
        let comparison = if back_edge.index == 0 { comparison } else { negated(comparison) };
        let (comparison, tested, bound) = if nest.is_invariant(body, id, b) {
            (comparison, a, b)
        } else {
            (mirrored(comparison), b, a)
        };
        let params = &body.function.blocks[head].params;
        let place = params.iter().position(|&param| distance(body, param, tested).is_some())?;
        let counter = params[place];
        let lead = distance(body, counter, tested)?;
        let step = distance(body, counter, targets[back_edge.index].args[place])?;
        let approaches = match comparison {
            Comparison::Lt | Comparison::Le => step > 0,
            Comparison::Gt | Comparison::Ge => step < 0,
            Comparison::Ne => step.abs() == 1,
            Comparison::Eq => false,
        };
        let is_counted = approaches
            && body.type_of(counter).bytes() >= 4
            && (step.abs() < MAX_STEP && (0..MAX_STEP).contains(&(lead * step.signum())))
            && nest.is_invariant(body, id, bound)
            && !nest.loops.contains(id, targets[1 - back_edge.index].block);
        is_counted.then_some(Self {
            head,
            entry,
            back_edge,
            counter,
            place,
            step,
            lead,
            comparison,
            bound,
        })
    }

    /// After how many iterations the test ends the loop, if that is a constant up to `most`.
    pub(crate) fn trips(&self, body: &Body, most: usize) -> Option<usize> {
        let start = body.constant(self.entry.target(body.function).args[self.place])?;
        let bound = Range::point(body.constant(self.bound)?);
        (1..=most).find(|&trip| {
            let tested = start + (trip as i128 - 1) * self.step + self.lead;
            let tested = Range::point(wrapped(tested, body.type_of(self.counter)));
            tested.compare(self.comparison, bound) == Some(false)
        })
    }

    /// Whether the loop may run this many iterations, as far as the counter's range shows.
    pub(crate) fn may_run(&self, body: &Body, iterations: usize) -> bool {
        let start = body.range(self.entry.target(body.function).args[self.place]);
        let bound = body.range(self.bound);
        let most = if self.step > 0 { bound.hi - start.lo } else { start.hi - bound.lo };
        most >= self.reach(body, iterations)
    }

    /// How far below the bound the counter must be for a batch to start.
    ///
    /// The tests between its iterations must pass, of which the last is of `counter + (size - 2) *
    /// step + lead`. The counter after it must not wrap, which it cannot do below the bound.
    fn reach(&self, body: &Body, size: usize) -> i128 {
        let (size, step) = (size as i128, self.step.abs());
        let is_inclusive = matches!(self.comparison, Comparison::Le | Comparison::Ge);
        let for_tests = ((size - 2) * step + self.lead.abs() - i128::from(is_inclusive)).max(0);
        let overshoot = Range::point((size * step - 1 - for_tests).max(0) * self.step.signum());
        let may_wrap =
            !body.range(self.bound).apply(BinaryOp::Add, overshoot).fits(body.type_of(self.bound));
        for_tests + if may_wrap { overshoot.lo.abs() } else { 0 }
    }

    /// Computes, in the preheader, when batches of `size` iterations can run.
    pub(crate) fn batches(&self, body: &mut Body, size: usize) -> Batches {
        let (block, ty) = (self.entry.from, body.type_of(self.counter));
        let reach = self.reach(body, size) * self.step.signum();
        let (before, end) = if self.step > 0 {
            (Comparison::Lt, Range::of(ty).lo)
        } else {
            (Comparison::Gt, Range::of(ty).hi)
        };
        let limit = body.binary_with(block, BinaryOp::Sub, self.bound, reach);
        let start = body.target(self.entry).args[self.place];
        let has_room = body.compare(block, before, start, limit);
        let least = body.int(ty, end + reach);
        let is_exact = body.compare(block, negated(before), self.bound, least);
        Batches { can_start: body.binary(block, BinaryOp::And, has_room, is_exact), limit, before }
    }

    /// Goes from the preheader to `batch` if `condition` holds, and otherwise to the loop.
    pub(crate) fn divert(&self, body: &mut Body, condition: Value, batch: Target) {
        let original = body.target(self.entry).clone();
        *body.terminator(self.entry.from) = Terminator::Branch(condition, [batch, original], None);
    }
}

/// When a batch of iterations can run.
pub(crate) struct Batches {
    /// Whether the first can.
    pub(crate) can_start: Value,
    limit: Value,
    before: Comparison,
}

impl Batches {
    /// Ends `block` by going `again` if a batch can start from `counter`, and otherwise to `rest`.
    pub(crate) fn repeat(
        &self,
        body: &mut Body,
        block: Block,
        counter: Value,
        again: Target,
        rest: Block,
    ) {
        let has_room = body.compare(block, self.before, counter, self.limit);
        *body.terminator(block) = Terminator::Branch(has_room, [again, rest.into()], None);
    }
}
