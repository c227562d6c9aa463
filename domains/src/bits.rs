//! Known bits, or tristate numbers (Vishwanathan, Shachnai, Narayana and Nagarakatte, 2022).

use crate::{Congruence, Interval};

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
