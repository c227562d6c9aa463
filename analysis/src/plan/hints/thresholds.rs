//! Where widening may stop: at what the program tests or stores.

use std::collections::BTreeSet;

use fencepost_domains::{Constraint, LinExpr, Thresholds, Var};
use fencepost_ir::{LoopId, Op};

use super::Hints;
use crate::arithmetic::{as_bound, expression, is_huge, rewritten, var};
use crate::procedure::Procedure;

/// Tests that one loop takes thresholds from. Each may cost an iteration.
const MAX_TESTS: usize = 24;

/// Blocks of one loop that are searched for tests.
const MAX_BLOCKS: usize = 64;

impl<'a> Hints<'a, '_> {
    /// Every constant that the function compares an atom with, and its neighbours.
    pub(crate) fn all_constants(&self) -> Vec<i128> {
        self.tests().flat_map(constants).chain([0]).collect()
    }

    /// What the loop and the checks on its variables test, said of the parameters of its head.
    fn tests_at_head(&self, id: LoopId) -> Vec<(&'a Constraint, LinExpr)> {
        let Procedure { shape, obligations, .. } = self.procedure;
        let head = &self.plan.blocks[shape.loops[id].head];
        let params: Vec<Var> = head.params.iter().map(|&param| var(param)).collect();
        let blocks = shape.loops.blocks(id).iter().take(MAX_BLOCKS);
        let guards =
            blocks.flat_map(|&block| shape.outgoing(block)).flat_map(|e| self.procedure.guard(e));
        let related = params.iter().flat_map(|&param| self.reachable(param));
        let checks = related.filter_map(|atom| self.checked.get(&atom)).flatten();
        let at_head = |atom: Var| {
            let is_outer = head.live_in.binary_search(&atom).is_ok();
            let carrier = || self.reachable(atom).into_iter().find(|other| params.contains(other));
            let source =
                || params.iter().copied().find(|&param| self.reachable(param).contains(&atom));
            is_outer.then_some(atom).or_else(carrier).or_else(source).map(LinExpr::from)
        };
        let tests = checks.flat_map(|&number| &obligations[number].passed).chain(guards);
        let tests = tests.filter_map(|test| Some((test, rewritten(expression(test)?, at_head)?)));
        tests.filter(|(_, e)| e.vars().any(|v| params.contains(&v))).take(MAX_TESTS).collect()
    }

    /// The constants that the loop tests or stores, as stops for any variable, and its relations.
    pub(crate) fn thresholds(&self, id: LoopId) -> Thresholds {
        let shape = &self.procedure.shape;
        let (mut bounds, mut relations) = (vec![0], BTreeSet::new());
        // A summary often ends up at what one of its stores can write.
        let writes = self.plan.ghosts.changes().filter(|at| shape.loops.contains(id, at.block));
        for point in writes.take(MAX_TESTS) {
            if let Op::Store(_, stored) = *shape.op(point) {
                let range = self.procedure.known.range(stored);
                bounds
                    .extend(range.lo().into_iter().chain(range.hi()).filter(|&end| !is_huge(end)));
            }
        }
        for (test, expr) in self.tests_at_head(id) {
            bounds.extend(constants(&Constraint::NonNegative(expr.clone())));
            if expr.terms().len() > 1 {
                relations.extend(stops(test, expr));
            }
        }
        Thresholds::new(bounds, relations.into_iter().collect())
    }

    /// The loop's tests of single variables, each as a stop for that variable alone.
    pub(crate) fn own_bounds(&self, id: LoopId) -> Thresholds {
        let alone = self.tests_at_head(id).into_iter().filter(|(_, expr)| expr.terms().len() == 1);
        let bounds: BTreeSet<LinExpr> = alone.flat_map(|(test, expr)| stops(test, expr)).collect();
        Thresholds::new(Vec::new(), bounds.into_iter().collect())
    }
}

/// What may stay non-negative round a loop that has `test`, whose expression at its head is `expr`.
/// A test `i < n` before `i + 1` leaves `i <= n`.
fn stops(test: &Constraint, expr: LinExpr) -> Vec<LinExpr> {
    if is_huge(expr.offset()) {
        return Vec::new();
    }
    let opposite = (!matches!(test, Constraint::NonNegative(_))).then(|| expr.negated());
    [expr.shifted(1), Some(expr), opposite].into_iter().flatten().collect()
}

/// The constant that a test compares one atom with, and its neighbours.
fn constants(test: &Constraint) -> impl Iterator<Item = i128> + use<> {
    let bound = expression(test).and_then(|expr| as_bound(&Constraint::NonNegative(expr.clone())));
    let constant = bound.and_then(|(_, range)| range.lo().or(range.hi())).filter(|&c| !is_huge(c));
    constant.into_iter().flat_map(|constant| [constant - 1, constant, constant + 1])
}
