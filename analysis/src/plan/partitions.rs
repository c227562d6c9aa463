//! Splits the executions of a function by conditions that no loop changes.
//!
//! In `for (…) if (flag) j++`, what `j` becomes depends on `flag`, which no convex state can say.
//! A run for each truth of the condition can. The atoms of such a condition get their values at
//! most once in a call, so every execution agrees with one of the runs throughout.

use fencepost_domains::{Constraint, LinExpr};
use fencepost_ir::{Edge, Point, Terminator};

use super::Plan;
use crate::arithmetic::{expression, rewritten, value, values};
use crate::procedure::Procedure;

/// Runs of one function.
const MAX_PARTS: usize = 12;

/// Constraints, each to be assumed from the point where its atoms all exist.
pub(crate) type Part = Vec<(Point, Constraint)>;

/// The conditions to split on, as the cases of each.
pub(super) fn choose(plan: &Plan, procedure: &Procedure) -> Vec<Part> {
    let Procedure { shape, known, .. } = procedure;
    let is_open = |block| shape.outgoing(block).all(|edge| !known.dead_edges[shape.number(edge)]);
    let branches = shape.cfg.order().iter().copied().filter(|&block| {
        matches!(shape.function.blocks[block].terminator, Terminator::Branch(..)) && is_open(block)
    });
    let tests: Vec<(Edge, &Constraint)> = branches
        .map(|from| Edge { from, index: 0 })
        .filter_map(|edge| Some((edge, plan.guard(procedure, edge).next()?)))
        .collect();
    let fixed = tests
        .iter()
        .filter_map(|&(edge, test)| split(procedure, edge, test, expression(test)?.clone()));
    let first = tests
        .iter()
        .filter_map(|&(edge, test)| split(procedure, edge, test, at_entry(procedure, edge, test)?));
    let mut splits: Vec<Part> = Vec::new();
    for cases in fixed.chain(first) {
        let parts: usize = splits.iter().map(Vec::len).product();
        let is_new = splits.iter().all(|known| !cases.iter().all(|case| known.contains(case)));
        if is_new && parts * cases.len() <= MAX_PARTS && plan.tracks_all(cases[0].1.vars()) {
            splits.push(cases);
        }
    }
    splits
}

/// Every way to take one case of each split.
pub(super) fn combinations(splits: &[Part]) -> Vec<Part> {
    let mut parts = vec![Part::new()];
    for cases in splits {
        for part in std::mem::take(&mut parts) {
            parts.extend(cases.iter().map(|case| [&part[..], std::slice::from_ref(case)].concat()));
        }
    }
    parts
}

/// What a test inside a loop is about in the first iteration.
fn at_entry(procedure: &Procedure, edge: Edge, test: &Constraint) -> Option<LinExpr> {
    let shape = &procedure.shape;
    let entry = shape.sole_entry(shape.loops[shape.loops.around(edge.from).last()?].head)?;
    rewritten(expression(test)?, |var| {
        Some(procedure.term(shape.argument(entry, value(var)?)).clone())
    })
}

/// The cases of `test` on `expr`, if no loop changes that and one comes between it and the test.
fn split(procedure: &Procedure, edge: Edge, test: &Constraint, expr: LinExpr) -> Option<Part> {
    let shape = &procedure.shape;
    let points: Vec<Point> =
        values(expr.vars()).map(|atom| shape.definitions.point(atom)).collect::<Option<_>>()?;
    let point = points.iter().copied().max_by_key(|&point| shape.rank(point))?;
    let between =
        &shape.loops.order()[shape.loops.place(point.block)..=shape.loops.place(edge.from)];
    if points.iter().any(|point| shape.loops.innermost(point.block).is_some())
        || between.iter().all(|&block| shape.loops.innermost(block).is_none())
    {
        return None;
    }
    let below = Constraint::NonNegative(expr.negated().shifted(-1)?);
    let mut cases = match test {
        Constraint::NonNegative(_) => vec![below, Constraint::NonNegative(expr)],
        _ => vec![below, Constraint::NonNegative(expr.shifted(-1)?), Constraint::Zero(expr)],
    };
    cases.retain(|case| !procedure.excludes(case));
    (cases.len() > 1).then(|| cases.into_iter().map(|case| (point, case)).collect())
}
