//! What the program suggests to a domain: thresholds, template rows, packs and flags.

use std::collections::{BTreeMap, BTreeSet};

use fencepost_domains::{Budget, Constraint, Context, LinExpr, Thresholds, Var};
use fencepost_ir::{LoopId, Op, Value};
use rustc_hash::FxHashMap;

use super::Plan;
use crate::Options;
use crate::arithmetic::{as_bound, expression, is_huge, rewritten, values, var};
use crate::procedure::Procedure;

/// Tests that one loop takes thresholds from. Each may cost an iteration.
const MAX_TESTS: usize = 24;

/// Blocks of one loop that are searched for tests.
const MAX_BLOCKS: usize = 64;

/// Rows of a template, each of which costs a linear program at every join.
const MAX_ROWS: usize = 96;

/// Parameters through which an atom is followed.
const MAX_HOPS: usize = 6;

pub(crate) struct Hints<'a, 'm> {
    procedure: &'a Procedure<'m>,
    plan: &'a Plan,
    /// The parameters that each atom is passed to, give or take a constant.
    flows_to: FxHashMap<Var, Vec<Var>>,
    /// The open checks that mention each atom.
    checked: FxHashMap<Var, Vec<usize>>,
}

impl<'a, 'm> Hints<'a, 'm> {
    pub(crate) fn new(procedure: &'a Procedure<'m>, plan: &'a Plan) -> Self {
        let mut hints =
            Self { procedure, plan, flows_to: FxHashMap::default(), checked: FxHashMap::default() };
        for &(param, arg) in plan.edges.iter().flat_map(|edge| &edge.moves) {
            if let [(source, 1)] = *procedure.term(arg).terms() {
                let targets = hints.flows_to.entry(source).or_default();
                targets.extend(
                    (source != var(param) && !targets.contains(&var(param))).then_some(var(param)),
                );
            }
        }
        for number in procedure.goals(false) {
            for atom in procedure.obligations[number].atoms(procedure) {
                hints.checked.entry(var(atom)).or_default().push(number);
            }
        }
        hints
    }

    /// Every tracked test of the function: the checks', and then the guards'.
    fn tests(&self) -> impl Iterator<Item = &'a Constraint> {
        let checks = self.procedure.obligations.iter().filter(|obligation| !obligation.is_limit);
        let checks = checks.flat_map(|obligation| &obligation.passed);
        let guards = self.plan.edges.iter().flat_map(|edge| &edge.assumed);
        checks.filter(|test| self.plan.tracks_all(test.vars())).chain(guards)
    }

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
        for point in self
            .plan
            .ghosts
            .changes()
            .filter(|point| shape.loops.contains(id, point.block))
            .take(MAX_TESTS)
        {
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

    /// `atom`, and the parameters that it flows to, nearest first.
    fn reachable(&self, atom: Var) -> Vec<Var> {
        let mut found = vec![atom];
        for place in 0..MAX_HOPS {
            let next = found.get(place).and_then(|from| self.flows_to.get(from));
            for &param in next.into_iter().flatten().take(MAX_HOPS) {
                found.extend((!found.contains(&param)).then_some(param));
            }
        }
        found
    }

    pub(crate) fn context(&self, options: &Options, budget: &Budget) -> Context {
        let mut context = Context::default();
        context.budget = budget.clone();
        // None of the domains that are tried by default takes hints.
        if options.domain.is_some() {
            context.rows = self.rows(&options.rows);
            context.packs = self.packs();
            context.flags = self.flags();
        }
        context
    }

    /// The tested expressions, and the same of the other values of their variables.
    fn rows(&self, named_rows: &[Vec<(String, i64)>]) -> Vec<LinExpr> {
        let mut flows_from: FxHashMap<Var, BTreeSet<Var>> = FxHashMap::default();
        for (&source, params) in &self.flows_to {
            params
                .iter()
                .for_each(|&param| _ = flows_from.entry(param).or_default().insert(source));
        }
        let given = named_rows.iter().flat_map(|row| self.named_row(row));
        let mut rows: Vec<LinExpr> = Vec::new();
        let add = |rows: &mut Vec<LinExpr>, row: LinExpr| {
            let is_new =
                row.terms().len() > 1 && !rows.contains(&row) && !rows.contains(&row.negated());
            rows.extend((is_new && rows.len() < MAX_ROWS).then_some(row));
        };
        given
            .chain(self.tests().filter_map(expression).map(LinExpr::without_offset))
            .for_each(|r| add(&mut rows, r));
        for place in 0..MAX_ROWS {
            let Some(row) = rows.get(place).cloned() else { break };
            for atom in row.vars() {
                let later = self.flows_to.get(&atom).into_iter().flatten();
                for &other in
                    later.chain(flows_from.get(&atom).into_iter().flatten()).take(MAX_HOPS)
                {
                    row.substituted(atom, &other.into())
                        .into_iter()
                        .for_each(|r| add(&mut rows, r));
                }
            }
        }
        rows
    }

    /// The row for each choice of atoms with these names.
    fn named_row(&self, row: &[(String, i64)]) -> Vec<LinExpr> {
        let all = &self.procedure.shape.function.values;
        row.iter().fold(vec![LinExpr::default()], |partial, (name, factor)| {
            let is_named =
                |&atom: &Value| self.plan.tracks(atom) && all[atom].name.as_deref() == Some(name);
            let extended = all.keys().filter(is_named).flat_map(|atom| {
                partial
                    .iter()
                    .filter_map(move |sum| sum.plus_scaled(&var(atom).into(), (*factor).into()))
            });
            extended.take(MAX_ROWS).collect()
        })
    }

    /// The classes of atoms that meet in a test, a definition or a move.
    fn packs(&self) -> Vec<Vec<Var>> {
        let terms = &self.procedure.terms;
        let tests = self.tests().map(|test| values(test.vars()).collect::<Vec<_>>());
        let moves = self.plan.edges.iter().flat_map(|edge| &edge.moves);
        let moves = moves.map(|&(param, arg)| terms.atoms(arg).chain([param]).collect());
        let atoms = self.plan.tracked.iter().filter(|entry| *entry.1);
        let definitions =
            atoms.map(|(atom, _)| terms.inputs(atom).into_iter().chain([atom]).collect());
        let mut neighbours: BTreeMap<Value, Vec<Value>> = BTreeMap::new();
        for group in tests.chain(moves).chain(definitions) {
            for pair in group.windows(2) {
                neighbours.entry(pair[0]).or_default().push(pair[1]);
                neighbours.entry(pair[1]).or_default().push(pair[0]);
            }
        }
        let mut packs = Vec::new();
        while let Some((first, mut pending)) = neighbours.pop_first() {
            let mut pack = vec![var(first)];
            while let Some(atom) = pending.pop() {
                if let Some(next) = neighbours.remove(&atom) {
                    pack.push(var(atom));
                    pending.extend(next);
                }
            }
            packs.push(pack);
        }
        packs
    }

    /// The parameters that are tested on their own, those that count something last.
    fn flags(&self) -> Vec<Var> {
        let alone = self
            .tests()
            .filter_map(|test| test.vars().next().filter(|_| test.vars().nth(1).is_none()));
        let tested: BTreeSet<Var> = alone.collect();
        let mut is_counter: BTreeMap<Var, bool> = BTreeMap::new();
        for &(param, arg) in self.plan.edges.iter().flat_map(|edge| &edge.moves) {
            let passed = self.procedure.term(arg);
            *is_counter.entry(var(param)).or_default() |=
                passed.as_constant().is_none() && passed.offset() != 0;
        }
        let is_tested =
            |&param: &Var| self.reachable(param).iter().any(|other| tested.contains(other));
        let mut flags: Vec<Var> = is_counter.keys().copied().filter(is_tested).collect();
        flags.sort_by_key(|flag| is_counter[flag]);
        flags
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
