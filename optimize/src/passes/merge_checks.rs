//! Replaces the checks of a block on neighbouring numbers by one test that covers them.
//!
//! ```text
//! check index i, n                    if !(0 <= i && i + 2 < n) {
//! check index i + 1, n        =>          the checks as they were, of which one fails
//! check index i + 2, n                }
//! ```
//!
//! The test fails exactly if one of the checks would. It then leads to a copy of the original
//! code, so the program stops at the same check, after the same output.

use fencepost_analysis::domains::{LinExpr, Var};
use fencepost_ir::{BinaryOp, Block, Check, Comparison, Inst, Op, Terminator, Type, Value};
use rustc_hash::FxHashMap;

use crate::body::Body;
use crate::linear::{Linear, emit_sum};

/// Two checks cost about as much as the test that would cover them.
const MIN_CHECKS: usize = 3;

/// The most instructions from a group's first check to its last, which are all copied.
const MAX_COPIED: usize = 64;

/// The furthest apart that the numbers of a group may be.
const MAX_SPAN: u128 = 1 << 16;

/// A check that `0 <= position && position < length`.
struct Bounded {
    position: LinExpr,
    length: Length,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Length {
    Of(Value),
    /// The number of values of a type.
    Fixed(i128),
}

/// Merges groups of checks in every block, and counts the groups.
pub(crate) fn run(body: &mut Body) -> usize {
    let checks = |insts: &[Inst]| insts.iter().filter(|i| matches!(i.op, Op::Check(..))).count();
    let mut count = 0;
    for block in body.function.blocks.keys() {
        let data = &body.function.blocks[block];
        if checks(&data.insts) >= MIN_CHECKS && data.terminator != Terminator::Unreachable {
            count += merge_in(body, block);
        }
    }
    count
}

fn merge_in(body: &mut Body, mut block: Block) -> usize {
    let (insts, terminator) = (body.take(block), std::mem::take(body.terminator(block)));
    let mut linear = Linear::new(body);
    let mut open: Vec<_> = insts.iter().map(|inst| bounded(&mut linear, &inst.op)).collect();
    let (mut is_covered, mut count) = (vec![false; insts.len()], 0);
    for (place, inst) in insts.iter().enumerate() {
        let group = group_from(&open, place);
        if let Some(&last) = group.last()
            && group.len() >= MIN_CHECKS
            && body.may_grow(last - place)
        {
            let members: Vec<_> = group.iter().filter_map(|&member| open[member].take()).collect();
            let passes = covering_test(body, block, &members);
            let [passed, failed] = [(); 2].map(|()| body.function.new_block());
            *body.terminator(block) =
                Terminator::Branch(passes, [passed.into(), failed.into()], None);
            body.push_copies(failed, &insts[place..=last], &mut FxHashMap::default());
            group.iter().for_each(|&member| is_covered[member] = true);
            (block, count) = (passed, count + 1);
        }
        if !is_covered[place] {
            body.push(block, inst.clone());
        }
    }
    *body.terminator(block) = terminator;
    count
}

fn bounded(linear: &mut Linear, op: &Op) -> Option<Bounded> {
    let (position, length) = match *op {
        Op::Check(_, Check::Index { index, length }) => (linear.of(index), Length::Of(length)),
        Op::Check(_, Check::Fits(op @ (BinaryOp::Add | BinaryOp::Sub), a, b)) => {
            let (least, greatest) = linear.body.type_of(a).limits()?;
            (linear.of_binary(op, a, b)?.shifted(-least)?, Length::Fixed(greatest - least + 1))
        }
        _ => return None,
    };
    let fits = !matches!(length, Length::Fixed(count) if count > u32::MAX as i128 + 1);
    fits.then_some(Bounded { position, length })
}

/// The places of the check at `first`, and of the later ones that differ from it by a constant.
fn group_from(open: &[Option<Bounded>], first: usize) -> Vec<usize> {
    let Some(leader) = &open[first] else { return Vec::new() };
    let is_near = |other: &Bounded| {
        other.length == leader.length
            && other.position.terms() == leader.position.terms()
            && other.position.offset().abs_diff(leader.position.offset()) < MAX_SPAN
    };
    let places = first..open.len().min(first + MAX_COPIED);
    places.filter(|&place| open[place].as_ref().is_some_and(is_near)).collect()
}

/// Whether the lowest position is below `length - span`, as an unsigned number.
///
/// The first check's position is within 64 bits, and the lowest is at most the span below it. So
/// if the lowest wraps, it is too near the top of `i64` to pass.
fn covering_test(body: &mut Body, block: Block, group: &[Bounded]) -> Value {
    let positions = || group.iter().map(|check| &check.position);
    let lowest = positions().min_by_key(|position| position.offset()).unwrap_or(&group[0].position);
    let span = positions().map(|position| position.offset() - lowest.offset()).max().unwrap_or(0);
    let room = match group[0].length {
        Length::Fixed(count) => body.int(Type::I64, (count - span).max(0)),
        Length::Of(length) => {
            let room = body.binary_with(block, BinaryOp::Sub, length, span);
            let zero = body.int(Type::I64, 0);
            let has_room = body.compare(block, Comparison::Gt, room, zero);
            body.emit(block, Op::Select(has_room, room, zero), Type::I64)
        }
    };
    let extended =
        |body: &mut Body, var: Var| body.convert(block, Value::from_u32(var.0), Type::I64);
    let lowest = emit_sum(body, block, lowest, extended);
    let [lowest, room] = [lowest, room].map(|value| body.convert(block, value, Type::U64));
    body.compare(block, Comparison::Lt, lowest, room)
}
