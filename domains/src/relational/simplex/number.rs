//! Exact numbers that allocate only when they outgrow `i128`.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};
use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use crate::integer::{gcd, product, quotient};

/// An integer. It is `Big` only if it has to be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Whole {
    Small(i128),
    Big(Rc<BigInt>),
}

use Whole::{Big, Small};

impl Whole {
    pub(super) const ZERO: Self = Small(0);
    pub(super) const ONE: Self = Small(1);

    /// How the number compares with zero.
    #[inline]
    pub(super) fn sign(&self) -> Ordering {
        match self {
            Small(small) => small.cmp(&0),
            Big(big) if big.is_positive() => Ordering::Greater,
            Big(_) => Ordering::Less,
        }
    }

    #[inline]
    pub(super) fn to_i128(&self) -> Option<i128> {
        if let Small(small) = self { Some(*small) } else { None }
    }

    #[inline]
    pub(super) fn to_i64(&self) -> Option<i64> {
        self.to_i128()?.try_into().ok()
    }

    #[inline]
    pub(super) fn abs(self) -> Self {
        if self.sign().is_lt() { -&self } else { self }
    }

    /// A divisor of both, which is the greatest but for the rarest of numbers.
    #[inline]
    pub(super) fn common_divisor(&self, other: &Self) -> Self {
        self.combine(other, |a, b| Some(gcd(a, b)), |a, b| a.gcd(&b))
    }

    /// The quotient by a positive `divisor`, rounded down.
    #[inline]
    pub(super) fn over(&self, divisor: &Self) -> Self {
        self.combine(divisor, |a, b| Some(quotient(a, b)), |a, b| a.div_floor(&b))
    }

    fn to_big(&self) -> BigInt {
        match self {
            &Small(small) => small.into(),
            Big(big) => BigInt::clone(big),
        }
    }

    /// Applies `small`, or `big` if that overflows.
    #[inline(always)]
    fn combine(
        &self,
        other: &Self,
        small: impl FnOnce(i128, i128) -> Option<i128>,
        big: fn(BigInt, BigInt) -> BigInt,
    ) -> Self {
        match self.to_i128().zip(other.to_i128()).and_then(|(a, b)| small(a, b)) {
            Some(result) => Small(result),
            None => self.combine_big(other, big),
        }
    }

    #[cold]
    fn combine_big(&self, other: &Self, operation: fn(BigInt, BigInt) -> BigInt) -> Self {
        let result = operation(self.to_big(), other.to_big());
        result.to_i128().map_or_else(|| Big(Rc::new(result)), Small)
    }
}

impl From<i128> for Whole {
    #[inline]
    fn from(small: i128) -> Self {
        Small(small)
    }
}

impl Add for &Whole {
    type Output = Whole;

    #[inline]
    fn add(self, other: Self) -> Whole {
        self.combine(other, i128::checked_add, Add::add)
    }
}

impl Sub for &Whole {
    type Output = Whole;

    #[inline]
    fn sub(self, other: Self) -> Whole {
        self.combine(other, i128::checked_sub, Sub::sub)
    }
}

impl Mul for &Whole {
    type Output = Whole;

    #[inline]
    fn mul(self, other: Self) -> Whole {
        self.combine(other, product, Mul::mul)
    }
}

impl Neg for &Whole {
    type Output = Whole;

    #[inline]
    fn neg(self) -> Whole {
        Whole::ZERO.sub(self)
    }
}

/// A numerator over a positive denominator, in any terms.
pub(super) struct Fraction(pub(super) Whole, pub(super) Whole);

impl Fraction {
    #[inline]
    pub(super) fn compare(&self, other: &Self) -> Ordering {
        let cross = |a: &Self, b: &Self| product(a.0.to_i128()?, b.1.to_i128()?);
        match cross(self, other).zip(cross(other, self)) {
            Some((left, right)) => left.cmp(&right),
            None => self.to_big().cmp(&other.to_big()),
        }
    }

    /// `self + factor · other`, over the least common denominator.
    pub(super) fn plus_scaled(&self, other: &Self, factor: i128) -> Self {
        let shared = self.1.common_divisor(&other.1);
        let (own, theirs) = (other.1.over(&shared), &self.1.over(&shared) * &factor.into());
        Self(&(&self.0 * &own) + &(&other.0 * &theirs), &self.1 * &own)
    }

    /// The greatest integer that is not above, if it fits.
    pub(super) fn floor(&self) -> Option<i128> {
        self.0.over(&self.1).to_i128()
    }

    #[cold]
    fn to_big(&self) -> BigRational {
        BigRational::new_raw(self.0.to_big(), self.1.to_big())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_big_integers_at_the_ends_of_each_word() {
        let ends = [0, 1, -1, 6, -15, i64::MIN.into(), i64::MAX.into(), i128::MIN, i128::MAX];
        let numbers: Vec<Whole> =
            ends.into_iter().flat_map(|n| [Small(n), &Small(n) * &Small(6)]).collect();
        for (x, y) in numbers.iter().flat_map(|x| numbers.iter().map(move |y| (x, y))) {
            let (a, b) = (x.to_big(), y.to_big());
            assert_eq!((x + y).to_big(), &a + &b);
            assert_eq!((x - y).to_big(), &a - &b);
            assert_eq!((x * y).to_big(), &a * &b);
            if b.is_positive() {
                assert_eq!(x.over(y).to_big(), a.div_floor(&b));
                let order = Fraction(x.clone(), y.clone()).compare(&Fraction(Small(-5), Small(2)));
                assert_eq!(order, (a * 2u8).cmp(&(b * -5i8)));
            }
        }
    }
}
