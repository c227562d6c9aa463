//! Applies the analysis to the function that it is about.
//!
//! Proved checks and dead edges go at once. Ranges are noted, and simplifying then turns those
//! with one member into constants, and removes the code that nothing uses any more.

use fencepost_analysis::Analysis;
use fencepost_ir::{BinaryOp, Block, CheckKind, Edge, Module, Op, Terminator, Wrap};

use crate::Checks;
use crate::body::Body;

pub(crate) fn run(body: &mut Body, module: &Module, analysis: &Analysis, checks: Checks) -> usize {
    let (facts, id) = (analysis.facts(), body.id);
    for value in body.function.values.keys() {
        body.restrict(value, facts.range(id, value).into());
    }
    let is_removed = |site| {
        analysis.status(site).is_safe()
            || (checks == Checks::None && module.sites[site].kind != CheckKind::Assume)
    };
    let mut count = 0;
    for block in body.function.blocks.keys() {
        for mut inst in body.take(block) {
            use BinaryOp::{Add, Mul, Shl, Sub};
            match &mut inst.op {
                &mut Op::Check(site, _) if is_removed(site) => {
                    count += 1;
                    continue;
                }
                Op::Binary(Add | Sub | Mul | Shl, wrap, ..) | Op::Convert(wrap, _)
                    if body.type_of(inst.results[0]).is_integer()
                        && facts.never_wraps(id, inst.results[0]) =>
                {
                    *wrap = Wrap::Exact;
                }
                _ => {}
            }
            body.push(block, inst);
        }
        count += remove_dead_edges(body, block, |edge| facts.is_dead(id, edge));
    }
    count
}

/// A dead edge is made to go where a live one does, which simplifying then merges with it.
fn remove_dead_edges(body: &mut Body, from: Block, is_dead: impl Fn(Edge) -> bool) -> usize {
    let terminator: &mut Terminator = body.terminator(from);
    let targets = terminator.targets_mut();
    let (dead, live): (Vec<_>, Vec<_>) =
        (0..targets.len()).partition(|&index| is_dead(Edge { from, index }));
    let Some(&live) = live.last() else { return 0 };
    for &index in &dead {
        targets[index] = targets[live].clone();
    }
    dead.len()
}
