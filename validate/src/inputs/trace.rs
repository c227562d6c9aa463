//! What a run teaches: the edges that it took, and the numbers that it compared.

use std::ops::ControlFlow;

use fencepost_ir::interpret::{Activation, Datum, End, Observer};
use fencepost_ir::{
    BinaryOp, Block, Check, Edge, FuncId, Module, Op, Point, SecondaryMap, SiteId, Terminator,
    Value,
};

/// The most hints that one run gives.
const MOST_HINTS: usize = 512;

/// Two numbers that a run compared. It might go another way if they were closer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hint(pub(super) i128, pub(super) i128);

/// Watches the runs of one module.
pub(super) struct Coverage {
    /// The number of each block's first edge.
    first_edge: SecondaryMap<FuncId, SecondaryMap<Block, usize>>,
    /// For each edge, a bit for each power of four times that some run took it.
    seen: Vec<u32>,
    failed: SecondaryMap<SiteId, bool>,
    /// How often this run took each edge, and which edges it took.
    counts: Vec<u32>,
    taken: Vec<usize>,
    hints: Vec<Hint>,
    /// Whether the current block gives hints. One in a loop does so ever more rarely.
    is_listening: bool,
}

impl Coverage {
    pub(super) fn new(module: &Module) -> Self {
        let mut first_edge: SecondaryMap<FuncId, SecondaryMap<Block, usize>> = SecondaryMap::new();
        let mut edges = 0;
        for (id, function) in &module.functions {
            for (block, data) in &function.blocks {
                first_edge[id][block] = edges;
                edges += data.terminator.targets().len();
            }
        }
        let (seen, counts) = (vec![0; edges], vec![0; edges]);
        let (failed, taken, hints) = Default::default();
        Self { first_edge, seen, failed, counts, taken, hints, is_listening: true }
    }

    /// Ends a run. Says whether it did something new, and gives its hints.
    pub(super) fn finish(&mut self, end: End) -> (bool, Vec<Hint>) {
        let mut is_new = match end {
            End::Failed(site) => !std::mem::replace(&mut self.failed[site], true),
            _ => false,
        };
        for edge in self.taken.drain(..) {
            let bit = 1 << (std::mem::take(&mut self.counts[edge]).ilog2() / 2);
            is_new |= self.seen[edge] & bit == 0;
            self.seen[edge] |= bit;
        }
        self.is_listening = true;
        (is_new, std::mem::take(&mut self.hints))
    }

    fn listen(&mut self, call: &Activation<'_>, point: Point) {
        let block = &call.function().blocks[point.block];
        let hints = &mut self.hints;
        match (block.insts.get(point.after).map(|inst| &inst.op), &block.terminator) {
            (Some(&Op::Compare(_, a, b)), _) => hints.push(Hint(number(call, a), number(call, b))),
            (Some(&Op::Check(_, check)), _) => hints.extend(edge_of(check, call)),
            (None, Terminator::Switch(value, cases, _)) => {
                hints.extend(cases.iter().map(|&case| Hint(number(call, *value), case)));
            }
            _ => {}
        }
    }
}

impl Observer for Coverage {
    #[inline]
    fn point(&mut self, call: &Activation<'_>, point: Point) -> ControlFlow<()> {
        if self.is_listening && self.hints.len() < MOST_HINTS {
            self.listen(call, point);
        }
        ControlFlow::Continue(())
    }

    #[inline]
    fn edge(&mut self, call: &Activation<'_>, edge: Edge) -> ControlFlow<()> {
        let number = self.first_edge[call.id()][edge.from] + edge.index;
        let count = &mut self.counts[number];
        if *count == 0 {
            self.taken.push(number);
        }
        *count = count.saturating_add(1);
        self.is_listening = count.is_power_of_two() && count.ilog2().is_multiple_of(2);
        ControlFlow::Continue(())
    }
}

/// An operand of `check`, with a value at which the check is about to fail.
fn edge_of(check: Check, call: &Activation<'_>) -> Option<Hint> {
    let at = |value| number(call, value);
    Some(match check {
        Check::Index { index, length } => Hint(at(index), at(length)),
        Check::Span { start, count, length } => Hint(at(count), at(length) - at(start)),
        Check::Length(value) | Check::Divisor(value) => Hint(at(value), 0),
        Check::Shift(amount, width) => Hint(at(amount), width.into()),
        Check::Converts(value, ty) => Hint(at(value), ty.limits()?.1),
        Check::Fits(op, a, b) => {
            let (least, greatest) = call.function().type_of(a).limits()?;
            let (a, b) = (at(a), at(b));
            match op {
                BinaryOp::Add => Hint(a, if b < 0 { least } else { greatest } - b),
                BinaryOp::Sub if a == 0 => Hint(b, least),
                BinaryOp::Sub => Hint(a, if b < 0 { greatest } else { least } + b),
                BinaryOp::Mul => Hint(a, greatest.checked_div(b)?),
                _ if a == least => Hint(b, -1),
                _ => Hint(a, least),
            }
        }
        _ => return None,
    })
}

fn number(call: &Activation<'_>, value: Value) -> i128 {
    match call.get(value) {
        Datum::Int(value) => value,
        Datum::Float(value) => (value as i64).into(),
        _ => 0,
    }
}

/// Two observers, of which the second may stop the run.
pub(super) struct Both<'a, O>(pub(super) &'a mut Coverage, pub(super) &'a mut O);

impl<O: Observer> Observer for Both<'_, O> {
    #[inline]
    fn point(&mut self, call: &Activation<'_>, point: Point) -> ControlFlow<()> {
        self.0.point(call, point)?;
        self.1.point(call, point)
    }

    #[inline]
    fn check(&mut self, site: SiteId, passed: bool) -> ControlFlow<()> {
        self.1.check(site, passed)
    }

    #[inline]
    fn edge(&mut self, call: &Activation<'_>, edge: Edge) -> ControlFlow<()> {
        self.0.edge(call, edge)?;
        self.1.edge(call, edge)
    }
}
