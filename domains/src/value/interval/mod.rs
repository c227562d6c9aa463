//! Intervals of integers (Cousot and Cousot, 1977).

mod bitwise;
mod operators;

use std::fmt;

use crate::{Congruence, Operator, Thresholds, ValueDomain};

/// The magnitude from which a bound is taken for the limit of a machine type, or an echo of one,
/// rather than a fact about the program. Such bounds would make a relational state dense.
pub(crate) const WIDE: u128 = 1 << 30;

/// A non-empty range of integers, where an absent end is infinite.
///
/// An end that would overflow becomes infinite, so every operation over-approximates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    lo: Option<i128>,
    hi: Option<i128>,
}

impl Interval {
    /// Every integer.
    pub const ALL: Self = Self { lo: None, hi: None };

    /// The integers from `lo` to `hi`, if there are any.
    pub fn new(lo: Option<i128>, hi: Option<i128>) -> Option<Self> {
        lo.zip(hi).is_none_or(|(lo, hi)| lo <= hi).then_some(Self { lo, hi })
    }

    /// The integers between two numbers, given in either order.
    pub fn between(a: i128, b: i128) -> Self {
        Self { lo: Some(a.min(b)), hi: Some(a.max(b)) }
    }

    /// One integer.
    pub fn point(value: i128) -> Self {
        Self::between(value, value)
    }

    /// The integers from `lo` up.
    pub fn at_least(lo: i128) -> Self {
        Self { lo: Some(lo), hi: None }
    }

    /// The integers up to `hi`.
    pub fn at_most(hi: i128) -> Self {
        Self { lo: None, hi: Some(hi) }
    }

    /// The least member.
    pub fn lo(self) -> Option<i128> {
        self.lo
    }

    /// The greatest member.
    pub fn hi(self) -> Option<i128> {
        self.hi
    }

    /// The only member.
    pub fn as_point(self) -> Option<i128> {
        self.lo.filter(|_| self.lo == self.hi)
    }

    /// Whether `value` is a member.
    pub fn contains(self, value: i128) -> bool {
        Self::point(value).is_within(self)
    }

    /// Whether every member is one of `other`.
    pub fn is_within(self, other: Self) -> bool {
        self.hull(other) == other
    }

    /// The least interval that holds both.
    pub fn hull(self, other: Self) -> Self {
        Self { lo: self.lo.min(other.lo), hi: self.hi.zip(other.hi).map(|(a, b)| a.max(b)) }
    }

    /// The common members.
    pub fn intersection(self, other: Self) -> Option<Self> {
        Self::new(self.lo.max(other.lo), self.hi.into_iter().chain(other.hi).min())
    }

    /// Every sum of two members.
    pub fn plus(self, other: Self) -> Self {
        let add = |a: Option<i128>, b: Option<i128>| a?.checked_add(b?);
        Self { lo: add(self.lo, other.lo), hi: add(self.hi, other.hi) }
    }

    /// Every member times `factor`.
    pub fn scaled(self, factor: i128) -> Self {
        let scale = |end: Option<i128>| end?.checked_mul(factor);
        match factor {
            0 => Self::point(0),
            1 => self,
            2.. => Self { lo: scale(self.lo), hi: scale(self.hi) },
            _ => Self { lo: scale(self.hi), hi: scale(self.lo) },
        }
    }

    /// Only the ends that are worth a constraint, such as the zero of an unsigned type.
    pub(crate) fn without_wide_ends(self) -> Self {
        let narrow = |end: Option<i128>| end.filter(|end| end.unsigned_abs() < WIDE);
        Self { lo: narrow(self.lo), hi: narrow(self.hi) }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show =
            |end: Option<i128>, infinite: &str| end.map_or(infinite.into(), |n| n.to_string());
        write!(f, "[{}, {}]", show(self.lo, "-oo"), show(self.hi, "+oo"))
    }
}

impl ValueDomain for Interval {
    fn all() -> Self {
        Self::ALL
    }

    fn enclosing(range: Interval, congruence: Congruence) -> Self {
        congruence.tighten(range).unwrap_or(range)
    }

    fn union(&self, other: &Self) -> Self {
        self.hull(*other)
    }

    fn common(&self, other: &Self) -> Option<Self> {
        self.intersection(*other)
    }

    fn range(&self) -> Interval {
        *self
    }

    /// An end that has moved goes on to the next threshold, or to infinity.
    fn widened(&self, next: &Self, thresholds: &Thresholds) -> Self {
        let Self { lo, hi } = self.hull(*next);
        Self {
            lo: lo.and_then(|end| if lo == self.lo { lo } else { thresholds.at_or_below(end) }),
            hi: hi.and_then(|end| if hi == self.hi { hi } else { thresholds.at_or_above(end) }),
        }
    }

    fn sum(&self, other: &Self) -> Self {
        self.plus(*other)
    }

    fn affine(&self, factor: i128, offset: i128) -> Self {
        self.scaled(factor).plus(Self::point(offset))
    }

    fn results(&self, operator: Operator, rhs: &Self) -> Option<Self> {
        self.apply(operator, *rhs)
    }

    fn restricted(&self, range: Interval, congruence: Congruence) -> Option<Self> {
        congruence.tighten(self.intersection(range)?)
    }
}
