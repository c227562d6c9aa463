//! Value domains: each describes the values of one variable, and [`Lifted`] makes a state of it.

mod bits;
mod congruence;
mod constant;
mod constant_set;
mod interval;
mod lifted;
mod parity;
mod sign;
#[cfg(test)]
mod tests;

use std::fmt::Debug;

pub use self::bits::KnownBits;
pub use self::congruence::Congruence;
pub use self::constant::Constant;
pub use self::constant_set::ConstantSet;
pub use self::interval::Interval;
pub(crate) use self::interval::WIDE;
pub use self::lifted::Lifted;
pub use self::parity::Parity;
pub use self::sign::Sign;
use crate::{Constraint, Operator, Thresholds, Var};

/// A non-empty set of integers, described finitely. Where a result is empty it is `None`.
///
/// Every operation may over-approximate. Intervals and congruences are the common language: a
/// domain that translates to and from them gets sound arithmetic, and overrides what it can do
/// better. Equal sets should compare equal.
pub trait ValueDomain: Clone + Debug + PartialEq + 'static {
    /// Every integer.
    fn all() -> Self;

    /// A set that holds the integers that are both in `range` and in `congruence`.
    fn enclosing(range: Interval, congruence: Congruence) -> Self;

    /// A set that holds both.
    fn union(&self, other: &Self) -> Self;

    /// The common members.
    fn common(&self, other: &Self) -> Option<Self>;

    /// Bounds on the members.
    fn range(&self) -> Interval;

    /// A congruence that the members satisfy.
    fn congruence(&self) -> Congruence {
        self.range().as_point().map_or(Congruence::ALL, Congruence::point)
    }

    /// What the set says of `var` that its range and its congruence do not.
    fn detail(&self, var: Var) -> Option<Constraint> {
        let _ = var;
        None
    }

    /// A set that holds both, and cannot grow for ever. The union will do in a finite height.
    fn widened(&self, next: &Self, thresholds: &Thresholds) -> Self {
        let _ = thresholds;
        self.union(next)
    }

    /// Every sum of two members.
    fn sum(&self, other: &Self) -> Self {
        Self::enclosing(
            self.range().plus(other.range()),
            self.congruence().plus(other.congruence()),
        )
    }

    /// `factor · x + offset` for every member `x`.
    fn affine(&self, factor: i128, offset: i128) -> Self {
        let range = self.range().scaled(factor).plus(Interval::point(offset));
        Self::enclosing(range, self.congruence().scaled(factor).shifted(offset))
    }

    /// Every result of `operator` on two members.
    fn results(&self, operator: Operator, rhs: &Self) -> Option<Self> {
        let range = self.range().apply(operator, rhs.range())?;
        Some(Self::enclosing(range, self.congruence().apply(operator, rhs.congruence())?))
    }

    /// The members that are in `range` and in `congruence`.
    fn restricted(&self, range: Interval, congruence: Congruence) -> Option<Self> {
        let congruence = self.congruence().meet(congruence)?;
        let range = congruence.tighten(self.range().intersection(range)?)?;
        self.common(&Self::enclosing(range, congruence))
    }

    /// The members that have the given bits.
    fn with_bits(&self, bits: KnownBits) -> Option<Self> {
        bits.common(&KnownBits::enclosing(self.range(), self.congruence()))
            .and_then(|bits| self.restricted(bits.into(), bits.into()))
    }

    /// The members other than `value`.
    fn without(&self, value: i128) -> Option<Self> {
        let side = |next: Option<i128>, from: fn(i128) -> Interval| match next {
            Some(next) => self.restricted(from(next), Congruence::ALL),
            None => Some(self.clone()),
        };
        let below = side(value.checked_sub(1), Interval::at_most);
        let above = side(value.checked_add(1), Interval::at_least);
        below.into_iter().chain(above).reduce(|below, above| below.union(&above))
    }
}
