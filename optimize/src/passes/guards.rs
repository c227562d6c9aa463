//! What the comparisons above a block say of their operands, during value numbering.
//!
//! The analysis gives each value one range, at its definition. Below `if (x > 0)` that of `x` is
//! narrower, and below `if (lo < hi)` the difference `hi - lo` is positive.

use fencepost_ir::{Block, Comparison, Dominators, Op, Value};
use rustc_hash::FxHashMap;

use crate::body::Body;
use crate::range::{Range, negated};

#[derive(Default)]
pub(super) struct Guards {
    /// The ranges that were narrowed for a block and those below it, as they were before.
    narrowed: Vec<(Block, Value, Option<Range>)>,
    /// From which block down the first value exceeds the second, and by at least how much.
    gaps: FxHashMap<(Value, Value), (Block, i128)>,
}

impl Guards {
    /// Learns that `condition` has this truth in `block` and below.
    pub(super) fn assume(&mut self, body: &mut Body, block: Block, condition: Value, truth: bool) {
        let Some(&Op::Compare(comparison, a, b)) = body.op(condition) else { return };
        if !body.type_of(a).is_integer() {
            return;
        }
        let mut exceeds = |high, low, gap| self.assume_gap(body, block, high, low, gap);
        match if truth { comparison } else { negated(comparison) } {
            Comparison::Lt => exceeds(b, a, 1),
            Comparison::Le => exceeds(b, a, 0),
            Comparison::Gt => exceeds(a, b, 1),
            Comparison::Ge => exceeds(a, b, 0),
            Comparison::Eq => [(a, b), (b, a)].into_iter().for_each(|(a, b)| exceeds(a, b, 0)),
            Comparison::Ne => {}
        }
    }

    fn assume_gap(&mut self, body: &mut Body, block: Block, high: Value, low: Value, gap: i128) {
        let (above, below) = (body.range(high), body.range(low));
        if below.lo + gap > above.hi {
            return;
        }
        let both = [
            (high, Range { lo: below.lo + gap, ..above }),
            (low, Range { hi: above.hi - gap, ..below }),
        ];
        for (value, range) in both {
            self.narrowed.push((block, value, body.notes.ranges[value]));
            body.restrict(value, range);
        }
        self.gaps.insert((high, low), (block, gap));
    }

    /// The least that `high - low` can be in `block`, if a guard says.
    pub(super) fn gap(
        &self,
        dominators: &Dominators,
        block: Block,
        high: Value,
        low: Value,
    ) -> Option<i128> {
        let &(above, gap) = self.gaps.get(&(high, low))?;
        dominators.dominates(above, block).then_some(gap)
    }

    /// Restores the ranges that were narrowed for blocks that `is_left`, latest first.
    pub(super) fn leave(&mut self, body: &mut Body, is_left: impl Fn(Block) -> bool) {
        while let Some((_, value, range)) = self.narrowed.pop_if(|(block, ..)| is_left(*block)) {
            body.notes.ranges[value] = range;
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::after;

    #[test]
    fn a_guard_narrows_its_own_side_only() {
        let source = "
            fn @f(lo: i32, hi: i32) -> i32 {
                c: bool = lt lo, hi
                branch c, yes, no
            yes:
                up: i32 = sub exact hi, lo
                a: i32 = div up, 2
                return a
            no:
                check fits add lo, 1
                down: i32 = sub exact hi, lo
                b: i32 = div down, 2
                return b
            }";
        after(source, |_| {}).has(1, "= shr up").has(1, "= div down").has(1, "check");
    }
}
