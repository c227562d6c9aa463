//! The statements about variables that domains take in and give out.

use std::fmt;

use crate::{Congruence, Interval, LinExpr, Var};

/// A condition on integer variables.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Constraint {
    /// `e >= 0`.
    NonNegative(LinExpr),
    /// `e == 0`.
    Zero(LinExpr),
    /// `e != 0`.
    NonZero(LinExpr),
    /// `e` is a multiple of the modulus, which is at least 2.
    Multiple(LinExpr, i128),
    /// The variable has one of these values.
    OneOf(Var, Vec<i128>),
    /// `var & mask == value`, in two's complement.
    Bits {
        /// The variable.
        var: Var,
        /// Which bits are known.
        mask: i128,
        /// What those bits are.
        value: i128,
    },
}

impl Constraint {
    /// A condition that never holds.
    pub fn never() -> Self {
        Self::NonNegative((-1).into())
    }

    /// `lhs <= rhs`.
    pub fn at_most(lhs: &LinExpr, rhs: &LinExpr) -> Option<Self> {
        rhs.minus(lhs).map(Self::NonNegative)
    }

    /// `lhs < rhs`.
    pub fn below(lhs: &LinExpr, rhs: &LinExpr) -> Option<Self> {
        rhs.minus(lhs)?.shifted(-1).map(Self::NonNegative)
    }

    /// `lhs == rhs`.
    pub fn equal(lhs: &LinExpr, rhs: &LinExpr) -> Option<Self> {
        lhs.minus(rhs).map(Self::Zero)
    }

    /// That `expr` is within `range`: an equality, or an inequality for each finite end.
    pub fn within(expr: &LinExpr, range: Interval) -> impl Iterator<Item = Self> + use<> {
        let above = range.lo().and_then(|lo| expr.shifted(lo.checked_neg()?));
        let constraints = match range.as_point() {
            Some(_) => [above.map(Self::Zero), None],
            None => {
                let below = range.hi().and_then(|hi| expr.negated().shifted(hi));
                [above, below].map(|slack| slack.map(Self::NonNegative))
            }
        };
        constraints.into_iter().flatten()
    }

    /// That `expr` is in `congruence`, unless that says nothing.
    pub fn congruent(expr: &LinExpr, congruence: Congruence) -> Option<Self> {
        let difference = expr.shifted(congruence.residue().checked_neg()?)?;
        match congruence.modulus() {
            0 => Some(Self::Zero(difference)),
            1 => None,
            modulus => Some(Self::Multiple(difference, modulus)),
        }
    }

    /// The opposite condition, if one constraint can say it.
    pub fn negated(&self) -> Option<Self> {
        match self {
            Self::NonNegative(e) => e.negated().shifted(-1).map(Self::NonNegative),
            Self::Zero(e) => Some(Self::NonZero(e.clone())),
            Self::NonZero(e) => Some(Self::Zero(e.clone())),
            Self::Multiple(e, 2) => Some(Self::Multiple(e.shifted(1)?, 2)),
            Self::Multiple(..) | Self::OneOf(..) | Self::Bits { .. } => None,
        }
    }

    /// The variables that the condition is about.
    #[inline]
    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        let (terms, var) = match self {
            Self::NonNegative(e) | Self::Zero(e) | Self::NonZero(e) | Self::Multiple(e, _) => {
                (e.terms(), None)
            }
            Self::OneOf(var, _) | Self::Bits { var, .. } => (&[][..], Some(*var)),
        };
        terms.iter().map(|term| term.0).chain(var)
    }

    /// Whether the condition holds at a point, or `None` if evaluating it overflows.
    pub fn holds_at(&self, mut value_of: impl FnMut(Var) -> i128) -> Option<bool> {
        Some(match self {
            Self::NonNegative(e) => e.evaluate(value_of)? >= 0,
            Self::Zero(e) => e.evaluate(value_of)? == 0,
            Self::NonZero(e) => e.evaluate(value_of)? != 0,
            Self::Multiple(e, modulus) => e.evaluate(value_of)?.checked_rem(*modulus)? == 0,
            Self::OneOf(var, values) => values.contains(&value_of(*var)),
            Self::Bits { var, mask, value } => value_of(*var) & mask == *value,
        })
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NonNegative(e) => write!(f, "{e} >= 0"),
            Self::Zero(e) => write!(f, "{e} == 0"),
            Self::NonZero(e) => write!(f, "{e} != 0"),
            Self::Multiple(e, modulus) => write!(f, "({e}) % {modulus} == 0"),
            Self::OneOf(var, values) => write!(f, "{var} in {values:?}"),
            Self::Bits { var, mask, value } => write!(f, "{var} & {mask:#x} == {value:#x}"),
        }
    }
}
