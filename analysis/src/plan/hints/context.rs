//! What a chosen domain is told before it runs: template rows, packs and flags.

use std::collections::{BTreeMap, BTreeSet};

use fencepost_domains::{Budget, Context, LinExpr, Var};
use fencepost_ir::Value;
use rustc_hash::FxHashMap;

use super::{Hints, MAX_HOPS};
use crate::Options;
use crate::arithmetic::{expression, values, var};

/// Rows of a template, each of which costs a linear program at every join.
const MAX_ROWS: usize = 96;

impl Hints<'_, '_> {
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
            for &param in params {
                flows_from.entry(param).or_default().insert(source);
            }
        }
        let given = named_rows.iter().flat_map(|row| self.named_row(row));
        let mut rows: Vec<LinExpr> = Vec::new();
        let add = |rows: &mut Vec<LinExpr>, row: LinExpr| {
            let is_new =
                row.terms().len() > 1 && !rows.contains(&row) && !rows.contains(&row.negated());
            if is_new && rows.len() < MAX_ROWS {
                rows.push(row);
            }
        };
        for row in given.chain(self.tests().filter_map(expression).map(LinExpr::without_offset)) {
            add(&mut rows, row);
        }
        for place in 0..MAX_ROWS {
            let Some(row) = rows.get(place).cloned() else { break };
            for atom in row.vars() {
                let later = self.flows_to.get(&atom).into_iter().flatten();
                let earlier = flows_from.get(&atom).into_iter().flatten();
                for &other in later.chain(earlier).take(MAX_HOPS) {
                    if let Some(variant) = row.substituted(atom, &other.into()) {
                        add(&mut rows, variant);
                    }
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
