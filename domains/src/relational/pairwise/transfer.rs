//! Linear expressions of any shape, read and written through a graph of pairs.

use smallvec::SmallVec;

use super::graph::{Graph, Literal, least, plus};
use crate::integer::{product, quotient};
use crate::relational::Empty;
use crate::relational::scaling::tightened;
use crate::{Budget, LinExpr, Var};

/// The most terms for which every way of pairing them along edges is tried.
const MAX_PAIRED_TERMS: usize = 6;
/// The most terms from which a fact about each literal or pair is drawn, which takes cubic time.
const MAX_SPLIT_TERMS: usize = 16;

/// Literals with their weights, which are not negative.
type Terms = SmallVec<[(Literal, i128); 6]>;

/// The terms of `sign · expr`.
fn terms_of(expr: &LinExpr, sign: i128) -> Terms {
    expr.terms().iter().map(|&(var, a)| (Literal::new(var, sign * a.signum()), a.abs())).collect()
}

/// `terms` with `amount` taken off the weight at each of `positions`.
fn reduced(terms: &[(Literal, i128)], positions: &[usize], amount: i128) -> Terms {
    let mut rest = Terms::from_slice(terms);
    for &position in positions {
        rest[position].1 -= amount;
    }
    rest.retain(|term| term.1 != 0);
    rest
}

impl<const SUMS: bool> Graph<SUMS> {
    /// An upper bound on `sign · expr`.
    pub(super) fn maximum(&self, expr: &LinExpr, sign: i128) -> Option<i128> {
        self.maximum_of(&terms_of(expr, sign))?.checked_add(sign * expr.offset())
    }

    /// Adds `row >= 0`: exactly if it is a bound or an edge, and otherwise what it says of each
    /// literal and each pair when the other terms are at their greatest.
    pub(super) fn assume(&mut self, row: &LinExpr, budget: &Budget) -> Result<(), Empty> {
        let row = tightened(row.clone());
        if self.maximum(&row, 1).is_some_and(|maximum| maximum < 0) {
            return Err(Empty);
        }
        let terms = terms_of(&row, 1);
        if terms.len() > MAX_SPLIT_TERMS {
            return Ok(());
        }
        budget.spend((terms.len() * terms.len()) as u64);
        let room = |graph: &Self, positions: &[usize], weight| {
            let rest = graph.maximum_of(&reduced(&terms, positions, weight))?;
            Some(quotient(rest.checked_add(row.offset())?, weight))
        };
        for (i, &(a, weight)) in terms.iter().enumerate() {
            if let Some(bound) = room(self, &[i], weight) {
                self.add_bound(-a, bound)?;
            }
        }
        for (i, &(a, a_weight)) in terms.iter().enumerate() {
            for (j, &(b, b_weight)) in terms[..i].iter().enumerate() {
                if Self::relates(a, b)
                    && let Some(bound) = room(self, &[i, j], a_weight.min(b_weight))
                {
                    self.add_edge((-a, -b), bound, budget)?;
                }
            }
        }
        Ok(())
    }

    /// Adds the bounds of `var == value`, and its distance from each term. `var` must be new.
    pub(super) fn define(
        &mut self,
        var: Var,
        value: &LinExpr,
        budget: &Budget,
    ) -> Result<(), Empty> {
        for sign in [1, -1] {
            let (target, terms) = (Literal::new(var, sign), terms_of(value, sign));
            let offset = Some(sign * value.offset());
            if let Some(bound) = plus(self.maximum_of(&terms), offset) {
                self.add_bound(target, bound)?;
            }
            budget.spend(1 + terms.len() as u64);
            for (i, &(literal, _)) in terms.iter().enumerate().take(MAX_SPLIT_TERMS) {
                if Self::relates(target, -literal)
                    && let Some(bound) = plus(self.maximum_of(&reduced(&terms, &[i], 1)), offset)
                {
                    self.add_edge((target, -literal), bound, budget)?;
                }
            }
        }
        Ok(())
    }

    /// Records `row >= 0` if it is a bound or an edge, without closing.
    pub(super) fn note(&mut self, row: &LinExpr) {
        let bound = Some(row.offset());
        match *terms_of(row, -1) {
            [(a, 1)] => self.set_upper(a, least(self.upper(a), bound)),
            [(a, 1), (b, 1)] if Self::relates(a, b) => {
                self.set_edge(a, b, least(self.edge(a, b), bound));
            }
            _ => {}
        }
    }

    /// The bounds, and the edges that they do not imply, as expressions that are not negative.
    pub(super) fn rows(&self) -> Vec<LinExpr> {
        let term = |literal: Literal| (literal.var(), -literal.sign());
        let bounds = self.bounds().map(|(a, bound)| LinExpr::new([term(a)], bound));
        let none = Self::default();
        let edges = (self.edges_not_in(&none))
            .filter(|&(a, b, weight)| self.implied(a, b).is_none_or(|implied| weight < implied))
            .map(|(a, b, weight)| LinExpr::new([term(a), term(b)], weight));
        bounds.chain(edges).flatten().collect()
    }

    /// The best bound from taking the first term alone, or with another along an edge.
    fn maximum_of(&self, terms: &[(Literal, i128)]) -> Option<i128> {
        let alone = |&(literal, weight): &(Literal, i128)| product(self.upper(literal)?, weight);
        if terms.len() < 2 || terms.len() > MAX_PAIRED_TERMS {
            return terms.iter().try_fold(0, |sum, term| plus(Some(sum), alone(term)));
        }
        let (a, a_weight) = terms[0];
        let paired = terms.iter().enumerate().skip(1).map(|(j, &(b, b_weight))| {
            let weight = a_weight.min(b_weight);
            let pair = product(self.edge(a, b)?, weight)?;
            pair.checked_add(self.maximum_of(&reduced(terms, &[0, j], weight))?)
        });
        let unpaired = alone(&terms[0]).and_then(|a| a.checked_add(self.maximum_of(&terms[1..])?));
        paired.fold(unpaired, least)
    }
}
