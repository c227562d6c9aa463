//! What a check asks for, as constraints on atoms.

use fencepost_domains::{Constraint, LinExpr};
use fencepost_ir::{BinaryOp, Check, Op, Point, Type, Value};

use super::{Procedure, floats};
use crate::arithmetic::{SCRATCH, at_least, at_most, limits, values};

/// A check, taken apart into the ways in which it can fail.
#[derive(Default)]
pub(crate) struct Obligation {
    /// Whenever the check fails, all the constraints of one of these hold. There is one for each
    /// part of the condition, whatever is known.
    pub(crate) violations: Vec<Vec<Constraint>>,
    /// What holds once it has passed.
    pub(crate) passed: Vec<Constraint>,
    /// The values whose exact product [`SCRATCH`] stands for in those.
    pub(crate) product: Option<(Value, Value)>,
    /// Whether it only keeps a result within the limits of a type.
    pub(crate) is_limit: bool,
}

impl Obligation {
    pub(super) fn new(procedure: &Procedure, point: Point) -> Self {
        let Op::Check(_, check) = procedure.shape.op(point) else { return Self::unreadable() };
        let term = |value| procedure.term(value);
        let type_of = |value| procedure.shape.function.type_of(value);
        let parts = |parts: &[Option<Constraint>]| Self::all_of(procedure, parts);
        match *check {
            Check::Index { index, length } => {
                parts(&[at_least(term(index), 0), Constraint::below(term(index), term(length))])
            }
            Check::Span { start, count, length } => {
                let end = term(start).plus(term(count));
                parts(&[
                    at_least(term(start), 0),
                    end.and_then(|e| Constraint::at_most(&e, term(length))),
                ])
            }
            Check::Length(length) => parts(&[at_least(term(length), 0)]),
            Check::Divisor(divisor) => parts(&[Some(Constraint::NonZero(term(divisor).clone()))]),
            Check::Shift(amount, width) => {
                parts(&[at_least(term(amount), 0), at_most(term(amount), i128::from(width) - 1)])
            }
            Check::Fits(op, a, b) => Self::fits(procedure, op, a, b, type_of(a)),
            Check::Converts(float, ty) => {
                let range = floats::enclosure(&procedure.shape, &procedure.known, float);
                let fits = range.zip(limits(ty)).is_some_and(|(range, all)| range.is_within(all));
                parts(&[fits.then(|| Constraint::Zero(0.into()))])
            }
            Check::Holds(condition) => Self {
                violations: vec![procedure.conditions().truth(condition, false)],
                passed: procedure.conditions().truth(condition, true),
                ..Self::default()
            },
            _ => Self::unreadable(),
        }
    }

    /// The atoms that deciding it needs.
    pub(crate) fn atoms<'a>(
        &'a self,
        procedure: &'a Procedure,
    ) -> impl Iterator<Item = Value> + 'a {
        let factors = self.product.into_iter().flat_map(|(a, b)| [a, b]);
        values(self.violations.iter().flatten().flat_map(Constraint::vars))
            .chain(factors.flat_map(|factor| procedure.terms.atoms(factor)))
    }

    /// A check that may fail wherever it is reached.
    fn unreadable() -> Self {
        Self { violations: vec![Vec::new()], ..Self::default() }
    }

    /// A part that no constraint can say may always be false.
    fn all_of(procedure: &Procedure, parts: &[Option<Constraint>]) -> Self {
        let violation = |part: &Option<Constraint>| {
            procedure.conditions().of(part.as_ref().and_then(Constraint::negated))
        };
        Self {
            violations: parts.iter().map(violation).collect(),
            passed: parts.iter().flatten().cloned().collect(),
            ..Self::default()
        }
    }

    fn fits(procedure: &Procedure, op: BinaryOp, a: Value, b: Value, ty: Type) -> Self {
        let Some((lo, hi)) = ty.limits() else { return Self::unreadable() };
        let (left, right) = (procedure.term(a), procedure.term(b));
        let mut product = None;
        let result = match (op, left.as_constant(), right.as_constant()) {
            (BinaryOp::Add, ..) => left.plus(right),
            (BinaryOp::Sub, ..) => left.minus(right),
            (BinaryOp::Mul, Some(factor), _) => right.scaled(factor),
            (BinaryOp::Mul, _, Some(factor)) => left.scaled(factor),
            (BinaryOp::Mul, ..) => {
                product = Some((a, b));
                Some(LinExpr::from(SCRATCH))
            }
            _ => {
                let both = [right.shifted(1).map(Constraint::Zero), at_most(left, lo)];
                let violations = vec![procedure.conditions().of(both.into_iter().flatten())];
                return Self { violations, is_limit: true, ..Self::default() };
            }
        };
        let result = result.as_ref();
        let parts = [result.and_then(|r| at_least(r, lo)), result.and_then(|r| at_most(r, hi))];
        Self { product, is_limit: true, ..Self::all_of(procedure, &parts) }
    }
}
