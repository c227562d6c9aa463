//! Puts the prover to work on what the domains have left open.

use std::rc::Rc;

use fencepost_domains::{Constraint, LinExpr};
use fencepost_ir::{Edge, Terminator, Value, Wrap};
use rustc_hash::FxHashSet;

use super::{Allowance, Study};
use crate::arithmetic::{at_least, at_most};
use crate::procedure::{Meaning, Outcome, Procedure};
use crate::prove::{Prover, Query, Reach};

/// A query takes some thousands of steps, and there is one for every few instructions.
const ALLOWANCE: Allowance = Allowance { fixed: 6_000_000, per_instruction: 2_000 };

/// A sum with a larger factor is a hash, which is meant to wrap.
const MAX_FACTOR: i128 = 1 << 12;

impl Study<'_> {
    /// Tries each open check, and credits `name` with those that it proves.
    pub(super) fn deduce_checks(&mut self, name: &Rc<str>, reach: Reach) {
        let is_open = |procedure: &Procedure| procedure.open_checks().next().is_some();
        let find = |procedure: &Procedure, prover: &Prover| -> Vec<(usize, u8)> {
            let mut kept = FxHashSet::default();
            let attempt = |number: usize| {
                // One copy of a check keeps them all, so the others can wait for a later stage.
                let site = procedure.shape.site(number).filter(|site| !kept.contains(site))?;
                let (refuted, is_proved) = refuted(procedure, prover, number, reach);
                if !is_proved {
                    kept.insert(site);
                }
                Some((number, refuted))
            };
            procedure.open_checks().filter_map(attempt).collect()
        };
        self.deduce(is_open, find, |procedure, (number, refuted)| {
            let violations = &procedure.obligations[number].violations;
            let outcome = &mut procedure.known.outcomes[number];
            // An empty violation is refuted only by a contradiction in what leads to the check.
            if refuted != 0 && violations.iter().all(Vec::is_empty) {
                *outcome = Outcome::Unreachable;
            }
            outcome.rule_out(refuted, violations.len(), name);
        });
    }

    /// Finds the wrapping sums that never wrap, which then become linear.
    pub(super) fn deduce_exact_sums(&mut self) {
        let find = |procedure: &Procedure, prover: &Prover| -> Vec<Value> {
            wrapping_sums(procedure)
                .filter(|&(atom, sum)| never_wraps(procedure, prover, atom, sum))
                .map(|(atom, _)| atom)
                .collect()
        };
        self.deduce(
            |procedure| wrapping_sums(procedure).next().is_some(),
            find,
            |procedure, atom| procedure.known.note_exact(atom),
        );
    }

    /// Finds the branches that go one way only because of a relation.
    pub(super) fn deduce_branches(&mut self) {
        let find = |procedure: &Procedure, prover: &Prover| -> Vec<Edge> {
            let shape = &procedure.shape;
            let is_live = |edge: &Edge| !procedure.known.dead_edges[shape.number(*edge)];
            let is_dead = |&edge: &Edge| {
                prover.refutes(Query::new(shape.end(edge.from), procedure.guard(edge)), Reach::Near)
            };
            let open = shape.cfg.order().iter().filter(|&&block| {
                matches!(shape.function.blocks[block].terminator, Terminator::Branch(..))
                    && shape.outgoing(block).all(|e| is_live(&e))
            });
            open.flat_map(|&block| shape.outgoing(block).find(is_dead)).collect()
        };
        self.deduce(
            |_| true,
            find,
            |procedure, edge| procedure.known.note_dead(procedure.shape.number(edge)),
        );
    }

    fn deduce<T>(
        &mut self,
        is_worthwhile: impl Fn(&Procedure) -> bool,
        find: impl Fn(&Procedure, &Prover) -> Vec<T>,
        adopt: impl Fn(&mut Procedure, T),
    ) {
        for id in self.procedures.keys().copied().collect::<Vec<_>>() {
            let budget = self.budget(ALLOWANCE, id);
            if let Some(procedure) =
                self.procedures.get_mut(&id).filter(|procedure| is_worthwhile(procedure))
            {
                procedure.refresh();
                let found = find(procedure, &Prover::new(procedure, budget.clone()));
                found.into_iter().for_each(|item| adopt(procedure, item));
                self.settle(id, &budget);
            }
        }
    }
}

/// The set of the check's violations that the prover rules out, and whether that leaves none.
fn refuted(procedure: &Procedure, prover: &Prover, number: usize, reach: Reach) -> (u8, bool) {
    let places = 0..procedure.obligations[number].violations.len();
    let open = places.filter(|&place| !procedure.known.outcomes[number].rules_out(place));
    let (mut set, mut is_all) = (0, true);
    for place in open {
        if prover.refutes(Query::violation(procedure, number, place), reach) {
            set |= 1 << place;
        } else {
            is_all = false;
        }
    }
    (set, is_all)
}

fn wrapping_sums<'a>(procedure: &'a Procedure) -> impl Iterator<Item = (Value, &'a LinExpr)> {
    procedure.shape.function.values.keys().filter_map(|atom| match procedure.terms.meaning(atom) {
        Meaning::Sum(sum, Wrap::Wraps) if procedure.known.is_defined(atom) => {
            sum.terms().iter().all(|term| term.1.abs() <= MAX_FACTOR).then_some((atom, &**sum))
        }
        _ => None,
    })
}

fn never_wraps(procedure: &Procedure, prover: &Prover, atom: Value, sum: &LinExpr) -> bool {
    let shape = &procedure.shape;
    let Some(point) = shape.definitions.point(atom) else { return false };
    let Some((lo, hi)) = shape.function.type_of(atom).limits() else { return false };
    let is_refuted = |outside: Constraint| {
        procedure.excludes(&outside) || prover.refutes(Query::new(point, &[outside]), Reach::Near)
    };
    at_least(sum, hi + 1).is_some_and(is_refuted) && at_most(sum, lo - 1).is_some_and(is_refuted)
}
