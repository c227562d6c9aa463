//! Finds a condition that would make a check provable.
//!
//! It asks what a failure says about the values that no loop changes, by eliminating the others
//! (Fourier and Motzkin). The opposite of any such consequence rules the failure out.

use fencepost_domains::{Constraint, LinExpr, Var};
use fencepost_ir::{Value, Wrap};

use super::{Prover, Query, Reach};
use crate::arithmetic::{value, values};
use crate::procedure::Meaning;

/// Consequences that are kept after each elimination.
const MAX_CANDIDATES: usize = 16;

/// Eliminations in one chain.
const MAX_DEPTH: usize = 4;

impl Prover<'_, '_> {
    pub(crate) fn remedy(&self, query: Query) -> Option<Constraint> {
        let failure = match query.supposed {
            [Constraint::NonNegative(failure)] if query.product.is_none() => failure,
            [other] => return other.negated().filter(|remedy| self.is_useful(query, remedy)),
            _ => return None,
        };
        let facts: Vec<LinExpr> = self
            .select(query, &[], Reach::Near)
            .premises
            .into_iter()
            .filter(|premise| self.is_readable(premise))
            .flat_map(|premise| match premise.constraint {
                Some(Constraint::NonNegative(e)) => vec![e],
                Some(Constraint::Zero(e)) => vec![e.negated(), e],
                _ => Vec::new(),
            })
            .collect();
        let mut candidates = vec![failure.clone()];
        for _ in 0..=MAX_DEPTH {
            let remedies = candidates
                .iter()
                .filter_map(|e| Constraint::NonNegative(in_lowest_terms(e)?).negated());
            if let Some(remedy) = remedies
                .filter(|remedy| self.is_useful(query, remedy))
                .max_by_key(|r| r.vars().count())
            {
                return Some(remedy);
            }
            let eliminated = candidates.iter().flat_map(|candidate| {
                let changing = candidate
                    .vars()
                    .find(|&var| !value(var).is_some_and(|atom| self.is_fixed(atom)));
                facts.iter().filter_map(move |fact| eliminate(changing?, candidate, fact))
            });
            candidates = eliminated.take(MAX_CANDIDATES).collect();
        }
        None
    }

    /// Whether the atom is an input, or is computed outside every loop and without wrapping.
    fn is_fixed(&self, atom: Value) -> bool {
        let shape = &self.procedure.shape;
        !matches!(
            self.procedure.terms.meaning(atom),
            Meaning::Loaded | Meaning::Sum(_, Wrap::Wraps)
        ) && shape
            .definitions
            .point(atom)
            .is_some_and(|point| shape.loops.innermost(point.block).is_none())
    }

    /// A remedy is about fixed atoms, and does not just keep control from getting here.
    fn is_useful(&self, query: Query, remedy: &Constraint) -> bool {
        remedy.vars().next().is_some()
            && values(remedy.vars()).filter(|&atom| self.is_fixed(atom)).count()
                == remedy.vars().count()
            && !self.refutes(Query::new(query.point, std::slice::from_ref(remedy)), Reach::Near)
    }
}

/// A consequence of `a >= 0` and `b >= 0` without `var`, if its signs in them differ.
fn eliminate(var: Var, a: &LinExpr, b: &LinExpr) -> Option<LinExpr> {
    let (p, q) = (a.coefficient(var), b.coefficient(var));
    (p.signum() * q.signum() < 0).then(|| a.scaled(q.abs())?.plus_scaled(b, p.abs()))?
}

/// The same inequality `expr >= 0` over the integers, without a common factor.
fn in_lowest_terms(expr: &LinExpr) -> Option<LinExpr> {
    let factor = expr.content().max(1);
    let terms = expr.terms().iter().map(|&(var, coefficient)| (var, coefficient / factor));
    LinExpr::new(terms, expr.offset().div_euclid(factor))
}
