//! One function of the expanded module: its shape, what it computes, and what is known of it.

mod conditions;
mod floats;
mod knowledge;
mod obligations;
mod shape;
mod terms;

use std::cell::RefCell;

use fencepost_domains::{Constraint, Interval, LinExpr, Var};
use fencepost_ir::{Block, Edge, FuncId, Module, Point, Value};
use rustc_hash::FxHashSet;

pub(crate) use self::conditions::Conditions;
pub(crate) use self::knowledge::{Knowledge, Outcome};
pub(crate) use self::obligations::Obligation;
pub(crate) use self::shape::Shape;
pub(crate) use self::terms::{Meaning, Terms};
use crate::arithmetic::{evaluate, is_excluded, substituted, value};

pub(crate) struct Procedure<'m> {
    pub(crate) shape: Shape<'m>,
    pub(crate) known: Knowledge,
    pub(crate) terms: Terms,
    /// What holds on each edge, by its number.
    guards: Vec<Vec<Constraint>>,
    /// One for each check, in the order of [`Shape::checks`].
    pub(crate) obligations: Vec<Obligation>,
    /// Whether to read it as a textbook does, so that a chosen domain gets no help: a variable that
    /// is assigned a sum stays a variable, and a flag does not bring back how it was set.
    pub(crate) is_textbook: bool,
    /// The fingerprints of the questions that the prover could not settle.
    pub(crate) failed_proofs: RefCell<FxHashSet<u64>>,
}

impl<'m> Procedure<'m> {
    pub(crate) fn new(module: &'m Module, id: FuncId, is_textbook: bool) -> Self {
        let shape = Shape::new(module, id);
        let known = Knowledge::new(&shape);
        let (terms, guards, obligations, failed_proofs) = Default::default();
        Self { shape, known, terms, guards, obligations, is_textbook, failed_proofs }
    }

    /// Reads the function again in the light of what is now known.
    pub(crate) fn refresh(&mut self) {
        if !std::mem::take(&mut self.known.is_news) {
            return;
        }
        self.terms = Terms::new(&self.shape, &self.known, self.is_textbook);
        self.guards = vec![Vec::new(); self.shape.edge_count()];
        for &from in self.shape.cfg.order() {
            for edge in self.shape.outgoing(from) {
                self.guards[self.shape.number(edge)] = self.conditions().guard(edge);
            }
        }
        let read = |&point| Obligation::new(self, point);
        self.obligations = self.shape.checks.iter().map(read).collect();
    }

    pub(crate) fn conditions(&self) -> Conditions<'_, 'm> {
        Conditions::new(self)
    }

    pub(crate) fn guard(&self, edge: Edge) -> &[Constraint] {
        &self.guards[self.shape.number(edge)]
    }

    pub(crate) fn term(&self, value: Value) -> &LinExpr {
        self.terms.term(value)
    }

    /// The known range of a variable, wherever it is in scope.
    pub(crate) fn range(&self, var: Var) -> Interval {
        value(var).map_or(Interval::ALL, |value| self.known.range(value))
    }

    pub(crate) fn bounds(&self, expr: &LinExpr) -> Interval {
        evaluate(expr, |var| self.range(var))
    }

    /// Whether known ranges alone make `constraint` false.
    pub(crate) fn excludes(&self, constraint: &Constraint) -> bool {
        is_excluded(constraint, |expr| self.bounds(expr))
    }

    /// What has been inferred, over the present atoms, where ranges alone do not say it.
    pub(crate) fn inferences(&self) -> impl Iterator<Item = (Point, Constraint)> + '_ {
        self.known.inferences.iter().filter_map(|inference| {
            let current =
                substituted(&inference.constraint, |atom| Some(self.term(value(atom)?).clone()))?;
            (!self.implies(&current)).then_some((inference.point, current))
        })
    }

    /// Whether known ranges alone make `constraint` true.
    pub(crate) fn implies(&self, constraint: &Constraint) -> bool {
        constraint.negated().is_some_and(|opposite| self.excludes(&opposite))
    }

    /// The numbers of the checks that are not known to be safe.
    pub(crate) fn open_checks(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.shape.checks.len()).filter(|&number| self.known.outcomes[number].is_open())
    }

    /// The open checks, with or without those for overflow.
    pub(crate) fn goals(&self, has_limits: bool) -> impl Iterator<Item = usize> + '_ {
        self.open_checks().filter(move |&number| has_limits || !self.obligations[number].is_limit)
    }

    /// The edges into `block` that some execution may take.
    pub(crate) fn live_edges(&self, block: Block) -> impl Iterator<Item = Edge> + '_ {
        let incoming = self.shape.cfg.incoming(block).iter().copied();
        incoming.filter(|&edge| !self.known.dead_edges[self.shape.number(edge)])
    }
}
