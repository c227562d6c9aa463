//! What the program suggests to a domain: thresholds, template rows, packs and flags.
//!
//! A hint is only ever tried, so none affects soundness.

mod context;
mod thresholds;

use fencepost_domains::{Constraint, Var};
use rustc_hash::FxHashMap;

use super::Plan;
use crate::arithmetic::var;
use crate::procedure::Procedure;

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
                if source != var(param) && !targets.contains(&var(param)) {
                    targets.push(var(param));
                }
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

    /// `atom`, and the parameters that it flows to, nearest first.
    fn reachable(&self, atom: Var) -> Vec<Var> {
        let mut found = vec![atom];
        for place in 0..MAX_HOPS {
            let next = found.get(place).and_then(|from| self.flows_to.get(from));
            for &param in next.into_iter().flatten().take(MAX_HOPS) {
                if !found.contains(&param) {
                    found.push(param);
                }
            }
        }
        found
    }
}
