//! Known bits, or tristate numbers (Vishwanathan, Shachnai, Narayana and Nagarakatte, 2022).

use crate::{Congruence, Constraint, Interval, Operator, Thresholds, ValueDomain, Var};

/// The integers with given values at some of their bits, in unbounded two's complement.
///
/// Bit 127 stands for every bit from there up. So if it is known the members fit in `i128`, and
/// if not they are unbounded. No bit is in both `ones` and `unknown`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct KnownBits {
    ones: i128,
    unknown: i128,
}

impl KnownBits {
    /// The integers `x` with `x & mask == value & mask`.
    pub fn new(mask: i128, value: i128) -> Self {
        Self { ones: value & mask, unknown: !mask }
    }

    /// The bits that are known.
    pub fn mask(self) -> i128 {
        !self.unknown
    }

    /// The bits that are known to be set.
    pub fn ones(self) -> i128 {
        self.ones
    }

    /// The bits that are known to be clear.
    pub fn zeros(self) -> i128 {
        !(self.ones | self.unknown)
    }

    pub(crate) fn and(self, other: Self) -> Self {
        Self::from_known(self.ones & other.ones, self.zeros() | other.zeros())
    }

    pub(crate) fn or(self, other: Self) -> Self {
        Self::from_known(self.ones | other.ones, self.zeros() & other.zeros())
    }

    pub(crate) fn xor(self, other: Self) -> Self {
        Self::new(self.mask() & other.mask(), self.ones ^ other.ones)
    }

    /// Long multiplication: the sum of `self`, shifted to each bit that the factor may have.
    fn times(self, factor: Self) -> Self {
        let range = self.range().apply(Operator::Mul, factor.range()).unwrap_or(Interval::ALL);
        let congruence = self.congruence().apply(Operator::Mul, factor.congruence());
        let coarse = Self::enclosing(range, congruence.unwrap_or(Congruence::ALL));
        let possible = factor.ones | factor.unknown;
        if !(0..=u64::MAX.into()).contains(&possible) {
            return coarse;
        }
        let rows = (0..64).filter(|position| possible >> position & 1 == 1).map(|position| {
            let row = self.shifted_left(position);
            if factor.ones >> position & 1 == 1 { row } else { row.union(&Self::exactly(0)) }
        });
        rows.reduce(|sum, row| sum.sum(&row)).and_then(|sum| sum.common(&coarse)).unwrap_or(coarse)
    }

    fn shifted_left(self, amount: i128) -> Self {
        let low = Self { ones: self.ones << amount, unknown: self.unknown << amount };
        low.within(self.range().scaled(1 << amount))
    }

    /// The result of an operation that may have wrapped, whose true values are in `range`. Wrapping
    /// leaves all but the top bit right, and the range gives that one if it is finite.
    fn within(self, range: Interval) -> Self {
        let low = Self::new(self.mask() & i128::MAX, self.ones);
        low.common(&range.into()).unwrap_or(low)
    }

    fn exactly(value: i128) -> Self {
        Self::new(-1, value)
    }

    fn from_known(ones: i128, zeros: i128) -> Self {
        Self::new(ones | zeros, ones)
    }
}

/// The high bits on which the two ends agree.
impl From<Interval> for KnownBits {
    fn from(range: Interval) -> Self {
        let Some((lo, hi)) = range.lo().zip(range.hi()) else { return Self::new(0, 0) };
        Self::new((-1i128).unbounded_shl(128 - (lo ^ hi).leading_zeros()), lo)
    }
}

/// The low bits that the power of two in the modulus fixes.
impl From<Congruence> for KnownBits {
    fn from(congruence: Congruence) -> Self {
        let free = (-1i128).unbounded_shl(congruence.modulus().trailing_zeros());
        Self::new(!free, congruence.residue())
    }
}

/// Members differ by multiples of the lowest unknown bit.
impl From<KnownBits> for Congruence {
    fn from(bits: KnownBits) -> Self {
        Self::new(bits.unknown & bits.unknown.wrapping_neg(), bits.ones)
    }
}

/// With the sign known, the least member has every unknown bit clear.
impl From<KnownBits> for Interval {
    fn from(bits: KnownBits) -> Self {
        match bits.unknown {
            ..0 => Self::ALL,
            unknown => Self::between(bits.ones, bits.ones | unknown),
        }
    }
}

impl ValueDomain for KnownBits {
    fn all() -> Self {
        Self::new(0, 0)
    }

    fn enclosing(range: Interval, congruence: Congruence) -> Self {
        let high = Self::from(Interval::enclosing(range, congruence));
        high.common(&congruence.into()).unwrap_or(high)
    }

    fn union(&self, other: &Self) -> Self {
        Self::from_known(self.ones & other.ones, self.zeros() & other.zeros())
    }

    fn common(&self, other: &Self) -> Option<Self> {
        let (ones, zeros) = (self.ones | other.ones, self.zeros() | other.zeros());
        (ones & zeros == 0).then(|| Self::from_known(ones, zeros))
    }

    fn range(&self) -> Interval {
        (*self).into()
    }

    fn congruence(&self) -> Congruence {
        (*self).into()
    }

    fn detail(&self, var: Var) -> Option<Constraint> {
        let implied = *self == self.range().into() || *self == self.congruence().into();
        (!implied).then_some(Constraint::Bits { var, mask: self.mask(), value: self.ones })
    }

    /// A counter would lose one bit in each iteration, so an unknown bit that spreads to the one
    /// above takes all the higher ones with it.
    fn widened(&self, next: &Self, _: &Thresholds) -> Self {
        let joined = self.union(next);
        let spread = joined.unknown & !self.unknown & (self.unknown << 1);
        Self::new(joined.mask() & !(spread | spread.wrapping_neg()), joined.ones)
    }

    /// A carry is known where the least and the greatest sum agree on it.
    fn sum(&self, other: &Self) -> Self {
        let least = self.ones.wrapping_add(other.ones);
        let most = least.wrapping_add(self.unknown).wrapping_add(other.unknown);
        let low = Self::new(self.mask() & other.mask() & !(least ^ most), least);
        low.within(self.range().plus(other.range()))
    }

    fn affine(&self, factor: i128, offset: i128) -> Self {
        let product = match factor {
            1 => *self,
            _ => self.times(Self::exactly(factor)),
        };
        product.sum(&Self::exactly(offset))
    }

    fn results(&self, operator: Operator, rhs: &Self) -> Option<Self> {
        let range = self.range().apply(operator, rhs.range())?;
        let amounts = (0..64).filter(|&amount| rhs.common(&Self::exactly(amount)).is_some());
        let union = |a: Self, b: Self| a.union(&b);
        match operator {
            Operator::And => Some(self.and(*rhs)),
            Operator::Or => Some(self.or(*rhs)),
            Operator::Xor => Some(self.xor(*rhs)),
            Operator::Mul => Some(self.times(*rhs)),
            Operator::Shl => amounts.map(|n| self.shifted_left(n)).reduce(union),
            Operator::Shr => {
                amounts.map(|n| Self::new(self.mask() >> n, self.ones >> n)).reduce(union)
            }
            Operator::Div | Operator::Rem => {
                Some(Self::enclosing(range, self.congruence().apply(operator, rhs.congruence())?))
            }
        }
    }

    fn with_bits(&self, bits: KnownBits) -> Option<Self> {
        self.common(&bits)
    }
}
