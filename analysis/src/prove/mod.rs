//! Refutes a conjunction at a point from everything that is known there.
//!
//! In SSA form, what held at a dominating point still holds. So the guards, passed checks and
//! invariants above a point are one system of constraints, whichever domain found each. A few of
//! them are chosen and handed to the simplex, with lemmas for what is not linear. The premises of
//! the contradiction are the explanation.

mod ledger;
mod lemmas;
mod products;
mod reasons;
mod remedy;
mod system;

use std::hash::{Hash, Hasher};

use fencepost_domains::{Budget, Constraint};
use fencepost_ir::{Block, Edge, Point, Value};
use rustc_hash::FxHasher;

use self::ledger::{Ledger, Selection};
use self::system::System;
use crate::arithmetic::{SCRATCH, values};
use crate::procedure::{Meaning, Procedure};

/// Merges that one refutation may split on, one inside another.
const MAX_SPLIT_DEPTH: usize = 7;

/// Paths that one refutation may try in all.
const MAX_PATHS: usize = 48;

/// A constraint that a refutation may use, and why it holds.
#[derive(Clone, Debug)]
pub(crate) struct Premise {
    /// `None` for a definition.
    pub(crate) constraint: Option<Constraint>,
    pub(crate) source: Source,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// What is to be refuted, or the path that is being tried.
    Supposed,
    Range(Value),
    Definition(Value),
    Guard(Edge),
    /// The check after this point has passed.
    Check(Point),
    Inferred(Point),
}

/// How hard to try.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    /// With the facts about the atoms in question and earlier ones.
    Near,
    /// Also with facts that tie them to later atoms, and with divisibility.
    Far,
    /// Also along each path backwards through merges.
    Paths,
}

/// Constraints that are to be shown not to hold together at a point.
#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    pub(crate) point: Point,
    pub(crate) supposed: &'a [Constraint],
    /// The values whose exact product [`SCRATCH`] stands for.
    pub(crate) product: Option<(Value, Value)>,
}

impl<'a> Query<'a> {
    pub(crate) fn new(point: Point, supposed: &'a [Constraint]) -> Self {
        Self { point, supposed, product: None }
    }

    pub(crate) fn violation(procedure: &'a Procedure, check: usize, violation: usize) -> Self {
        let obligation = &procedure.obligations[check];
        let query = Self::new(procedure.shape.checks[check], &obligation.violations[violation]);
        Self { product: obligation.product, ..query }
    }
}

pub(crate) struct Prover<'a, 'm> {
    procedure: &'a Procedure<'m>,
    ledger: Ledger<'a, 'm>,
    budget: Budget,
}

impl<'a, 'm> Prover<'a, 'm> {
    pub(crate) fn new(procedure: &'a Procedure<'m>, budget: Budget) -> Self {
        Self { procedure, ledger: Ledger::new(procedure), budget }
    }

    pub(crate) fn refutes(&self, query: Query, reach: Reach) -> bool {
        match reach {
            Reach::Paths => self.refutes_on_paths(query, &mut Vec::new(), &mut { MAX_PATHS }),
            _ => self.refutation(query, reach).is_some(),
        }
    }

    /// Premises that contradict the query. It tries the near ones first, which are fewer.
    fn refutation(&self, query: Query, reach: Reach) -> Option<Vec<Premise>> {
        let attempt = |reach| self.attempt(query, self.select(query, &[], reach), reach);
        attempt(Reach::Near).or_else(|| (reach > Reach::Near).then(|| attempt(Reach::Far))?)
    }

    fn select(&self, query: Query, path: &[Edge], reach: Reach) -> Selection {
        let factors = query.product.into_iter().flat_map(|(a, b)| [a, b]);
        let atoms = values(query.supposed.iter().flat_map(Constraint::vars))
            .chain(factors.flat_map(|factor| self.procedure.terms.atoms(factor)));
        self.ledger.select(query.point, path, atoms.collect(), reach)
    }

    /// Each stage asks again about what is still open, and often with nothing new to go on.
    fn attempt(&self, query: Query, selection: Selection, reach: Reach) -> Option<Vec<Premise>> {
        if !self.budget.spend(8 * selection.premises.len() as u64) {
            return None;
        }
        let fingerprint = self.fingerprint(query, &selection, reach);
        if self.procedure.failed_proofs.borrow().contains(&fingerprint) {
            return None;
        }
        let refutation = self.search(query, selection, reach);
        if refutation.is_none() && !self.budget.is_exhausted() {
            self.procedure.failed_proofs.borrow_mut().insert(fingerprint);
        }
        refutation
    }

    /// A hash of all that a search reads. A collision could only lose a proof.
    fn fingerprint(&self, query: Query, selection: &Selection, reach: Reach) -> u64 {
        let (terms, mut hasher) = (&self.procedure.terms, FxHasher::default());
        let factors = query.product.map(|(a, b)| [terms.term(a), terms.term(b)]);
        (query.supposed, factors, reach > Reach::Near).hash(&mut hasher);
        selection.premises.iter().for_each(|premise| premise.constraint.hash(&mut hasher));
        for &atom in &selection.atoms {
            match *terms.meaning(atom) {
                Meaning::Sum(ref sum, wrap) => (atom, sum, wrap).hash(&mut hasher),
                Meaning::Applied(_, a, b, wrap) => {
                    (atom, terms.term(a), terms.term(b), wrap).hash(&mut hasher);
                }
                _ => atom.hash(&mut hasher),
            }
        }
        hasher.finish()
    }

    fn search(&self, query: Query, selection: Selection, reach: Reach) -> Option<Vec<Premise>> {
        let Selection { atoms, mut premises } = selection;
        let suppose =
            |c: &Constraint| Premise { constraint: Some(c.clone()), source: Source::Supposed };
        premises.extend(query.supposed.iter().map(suppose));
        let mut system = System::new(premises, reach > Reach::Near, &self.budget);
        if let Some((a, b)) = query.product.filter(|_| system.contradiction().is_none()) {
            system.define_product(SCRATCH, self.procedure.term(a), self.procedure.term(b), &[]);
        }
        // Lemmas depend on signs and bounds, which earlier lemmas may have just given.
        let mut before = 0;
        for round in 0..2 {
            if system.contradiction().is_some() {
                break;
            }
            let start = system.len();
            system.use_disequalities();
            lemmas::add(&mut system, self.procedure, &atoms, round);
            if system.len() > before && system.contradiction().is_none() {
                system.multiply_facts();
            }
            before = system.len();
            if before == start {
                break;
            }
        }
        let reasons = system.contradiction()?;
        Some(system.into_premises(&reasons))
    }

    /// The backward pass: control came into a merge by one of its edges, so it is enough to refute
    /// the query on each. The search never goes round a loop.
    fn refutes_on_paths(&self, query: Query, path: &mut Vec<Edge>, fuel: &mut usize) -> bool {
        let Some(rest) = fuel.checked_sub(1) else { return false };
        *fuel = rest;
        let selection = self.select(query, path, Reach::Far);
        let merge = self.next_merge(query.point, path, &selection.atoms);
        if self.attempt(query, selection, Reach::Far).is_some() {
            return true;
        }
        merge.filter(|_| path.len() < MAX_SPLIT_DEPTH).is_some_and(|merge| {
            self.procedure.live_edges(merge).all(|edge| {
                path.push(edge);
                let is_refuted = self.refutes_on_paths(query, path, fuel);
                path.pop();
                is_refuted
            })
        })
    }

    /// The merge that defines the nearest atom, or else the nearest above the point.
    fn next_merge(&self, point: Point, path: &[Edge], atoms: &[Value]) -> Option<Block> {
        const NEARBY: usize = 12;
        let shape = &self.procedure.shape;
        let is_merge = |&block: &Block| {
            shape.cfg.incoming(block).len() > 1 && shape.loops.headed_by(block).is_none()
        };
        let ends = path.iter().rev().map(|edge| edge.from).chain([point.block]);
        let above =
            ends.flat_map(|end| shape.dominators.ancestors(end).take(NEARBY)).filter(is_merge);
        let mut merges = atoms.iter().filter_map(|&atom| shape.merge_of(atom)).chain(above);
        merges.find(|&merge| path.iter().all(|&edge| shape.destination(edge) != merge))
    }
}
