//! Chooses the premises that a reader would give.
//!
//! Most proofs can be made in several ways, and the first that the simplex finds often rests on a
//! bound that the analysis derived. `i + 1` fits because `i < n` was tested, not because `i <= 99999`.

use fencepost_domains::{Constraint, LinExpr, Var};
use fencepost_ir::{Point, Value};

use super::ledger::Selection;
use super::{Premise, Prover, Query, Reach, Source};
use crate::arithmetic::{as_bound, expression, is_huge, limits, values, var};

/// Facts that are listed as known about a part that is not proved.
const MAX_KNOWN: usize = 4;

/// A relation with a larger number in it is an accident of widening, unless it was tested.
const LARGEST_READABLE: u128 = 256;

/// How far a premise is from what the source says.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Distance {
    /// A guard, a check, or the limit of a type.
    Written,
    /// About a value, where it enters: a loop's variable, an argument, an element, a result.
    Introduced,
    /// Computed from other facts.
    Derived,
}

impl Prover<'_, '_> {
    /// Premises that contradict the query, as close to the source as they can be.
    pub(crate) fn reasons(&self, query: Query) -> Option<Vec<Premise>> {
        let within = |reach| {
            let Selection { atoms, mut premises } = self.select(query, &[], reach);
            for limit in atoms.iter().flat_map(|&atom| self.type_limits(atom)) {
                if premises.iter().all(|known| known.constraint != limit.constraint) {
                    premises.push(limit);
                }
            }
            [Distance::Written, Distance::Introduced, Distance::Derived].into_iter().find_map(
                |most| {
                    let close = premises.iter().filter(|premise| self.distance(premise) <= most);
                    let selection =
                        Selection { atoms: atoms.clone(), premises: close.cloned().collect() };
                    self.attempt(query, selection, reach)
                },
            )
        };
        within(Reach::Near).or_else(|| within(Reach::Far))
    }

    /// The few premises that come closest to contradicting a query that they do not.
    pub(crate) fn known(&self, query: Query) -> Vec<Premise> {
        let mut premises = self.select(query, &[], Reach::Near).premises;
        premises.retain(|premise| self.is_readable(premise) && self.opposes(premise, query));
        premises.sort_by_key(|premise| self.distance(premise));
        let is_weaker = |a: &Premise, b: &Premise| match (&a.constraint, &b.constraint) {
            (Some(Constraint::NonNegative(a)), Some(Constraint::NonNegative(b))) => {
                a.terms() == b.terms() && a.offset() > b.offset()
            }
            _ => false,
        };
        let tightest = premises.iter().filter(|a| !premises.iter().any(|b| is_weaker(a, b)));
        tightest.take(MAX_KNOWN).cloned().collect()
    }

    /// Whether a premise says no more than the type of its atom does.
    pub(crate) fn is_by_type(&self, premise: &Premise) -> bool {
        let Source::Range(atom) = premise.source else { return false };
        let range = premise.constraint.as_ref().and_then(as_bound);
        let all = limits(self.procedure.shape.function.type_of(atom));
        all.zip(range).is_some_and(|(all, (_, range))| all.is_within(range))
    }

    /// Whether a constraint mentions a value that is defined just at `point`.
    pub(crate) fn is_introduced_at(&self, constraint: &Constraint, point: Point) -> bool {
        let definitions = &self.procedure.shape.definitions;
        values(constraint.vars()).any(|atom| definitions.point(atom) == Some(point))
    }

    fn type_limits(&self, atom: Value) -> impl Iterator<Item = Premise> + use<> {
        let all = limits(self.procedure.shape.function.type_of(atom));
        let bounds = all
            .into_iter()
            .flat_map(move |all| Constraint::within(&var(atom).into(), all).collect::<Vec<_>>());
        bounds.map(move |bound| Premise { constraint: Some(bound), source: Source::Range(atom) })
    }

    fn distance(&self, premise: &Premise) -> Distance {
        let is_introduced = match (premise.source, &premise.constraint) {
            (Source::Range(atom), _) if !self.is_by_type(premise) => {
                self.procedure.terms.inputs(atom).is_empty()
            }
            (Source::Inferred(point), Some(fact)) => self.is_introduced_at(fact, point),
            _ => return Distance::Written,
        };
        if is_introduced && self.is_readable(premise) {
            Distance::Introduced
        } else {
            Distance::Derived
        }
    }

    pub(super) fn is_readable(&self, premise: &Premise) -> bool {
        let Some(expr) = premise.constraint.as_ref().and_then(expression) else { return true };
        let mut numbers = expr.terms().iter().map(|term| term.1).chain([expr.offset()]);
        match premise.source {
            Source::Guard(_) => true,
            _ if expr.terms().len() == 1 => !is_huge(expr.offset()),
            _ => numbers.all(|number| number.unsigned_abs() <= LARGEST_READABLE),
        }
    }

    /// Whether a premise bounds one of the query's atoms from the side on which it would fail, or
    /// is about what one is computed from.
    fn opposes(&self, premise: &Premise, query: Query) -> bool {
        let Some(fact) = premise.constraint.as_ref().filter(|_| !self.is_by_type(premise)) else {
            return false;
        };
        let against = |a: &LinExpr, b: &LinExpr, var: Var| {
            a.coefficient(var).signum() * b.coefficient(var).signum() < 0
        };
        let bears_on = |failure: &Constraint| match (fact, failure) {
            (Constraint::NonNegative(a), Constraint::NonNegative(b)) => {
                a.vars().any(|var| against(a, b, var))
            }
            _ => fact.vars().any(|var| failure.vars().any(|asked| asked == var)),
        };
        let terms = &self.procedure.terms;
        let factors =
            query.product.into_iter().flat_map(|(a, b)| terms.atoms(a).chain(terms.atoms(b)));
        let asked = values(query.supposed.iter().flat_map(Constraint::vars));
        let mut operands = factors.chain(asked.flat_map(|atom| terms.inputs(atom)));
        query.supposed.iter().any(bears_on)
            || operands.any(|atom| fact.vars().any(|it| it == var(atom)))
    }
}
