//! Exact rationals that allocate only when they outgrow machine words.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};
use std::rc::Rc;

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use crate::relational::integer::{gcd, product, quotient};

/// A fraction in lowest terms, with a positive denominator. It is `Big` only if it has to be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Rational {
    Small(i128, i64),
    Big(Rc<BigRational>),
}

use Rational::{Big, Small};

impl Rational {
    pub(super) const ZERO: Self = Small(0, 1);

    #[inline]
    pub(super) fn is_zero(&self) -> bool {
        matches!(self, Small(0, _))
    }

    #[inline]
    pub(super) fn is_positive(&self) -> bool {
        match self {
            Small(numerator, _) => *numerator > 0,
            Big(big) => big.is_positive(),
        }
    }

    /// The greatest integer that is not above, if it fits.
    pub(super) fn floor(&self) -> Option<i128> {
        match self {
            &Small(numerator, denominator) => Some(quotient(numerator, denominator.into())),
            Big(big) => big.floor().numer().to_i128(),
        }
    }

    /// `1 / self`, where `self` is not zero.
    pub(super) fn reciprocal(&self) -> Self {
        if let &Small(numerator, denominator) = self
            && let Ok(magnitude) = i64::try_from(numerator.unsigned_abs())
        {
            return Small(numerator.signum() * i128::from(denominator), magnitude);
        }
        self.to_big().recip().into()
    }

    fn reduced(numerator: i128, denominator: i128) -> Option<Self> {
        let divisor = gcd(numerator, denominator);
        Some(Small(quotient(numerator, divisor), quotient(denominator, divisor).try_into().ok()?))
    }

    fn to_big(&self) -> BigRational {
        match self {
            &Small(numerator, denominator) => {
                BigRational::new_raw(numerator.into(), denominator.into())
            }
            Big(big) => BigRational::clone(big),
        }
    }

    /// Applies `small` to the parts of `a/b` and `c/d`, or `big` if that overflows.
    #[inline(never)]
    fn combine<T>(
        &self,
        other: &Self,
        small: impl FnOnce([i128; 4]) -> Option<T>,
        big: impl FnOnce(BigRational, BigRational) -> T,
    ) -> T {
        if let (&Small(a, b), &Small(c, d)) = (self, other)
            && let Some(result) = small([a, b.into(), c, d.into()])
        {
            return result;
        }
        big(self.to_big(), other.to_big())
    }
}

impl From<i128> for Rational {
    #[inline]
    fn from(integer: i128) -> Self {
        Small(integer, 1)
    }
}

impl From<BigRational> for Rational {
    fn from(big: BigRational) -> Self {
        match (big.numer().to_i128(), big.denom().to_i64()) {
            (Some(numerator), Some(denominator)) => Small(numerator, denominator),
            _ => Big(Rc::new(big)),
        }
    }
}

impl Add for &Rational {
    type Output = Rational;

    #[inline]
    fn add(self, other: Self) -> Rational {
        if let (Small(a, 1), Small(b, 1)) = (self, other)
            && let Some(sum) = a.checked_add(*b)
        {
            return sum.into();
        }
        let small = |[a, b, c, d]: [i128; 4]| {
            Rational::reduced(product(a, d)?.checked_add(product(c, b)?)?, product(b, d)?)
        };
        self.combine(other, small, |a, b| Add::add(a, b).into())
    }
}

impl Mul for &Rational {
    type Output = Rational;

    #[inline]
    fn mul(self, other: Self) -> Rational {
        if let (Small(a, 1), Small(b, 1)) = (self, other)
            && let Some(product) = product(*a, *b)
        {
            return product.into();
        }
        let small = |[a, b, c, d]: [i128; 4]| Rational::reduced(product(a, c)?, product(b, d)?);
        self.combine(other, small, |a, b| (a * b).into())
    }
}

impl Neg for &Rational {
    type Output = Rational;

    #[inline]
    fn neg(self) -> Rational {
        match self {
            &Small(numerator, denominator) if numerator != i128::MIN => {
                Small(-numerator, denominator)
            }
            _ => (-self.to_big()).into(),
        }
    }
}

impl Sub for &Rational {
    type Output = Rational;

    #[inline]
    fn sub(self, other: Self) -> Rational {
        self.add(&-other)
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if let (Small(a, b), Small(c, d)) = (self, other)
            && b == d
        {
            return a.cmp(c);
        }
        let small = |[a, b, c, d]: [i128; 4]| Some(product(a, d)?.cmp(&product(c, b)?));
        self.combine(other, small, |a, b| a.cmp(&b))
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_big_rationals_at_the_ends_of_each_word() {
        let ends = [i64::MIN.into(), i64::MAX.into(), 1 << 64, i128::MIN, i128::MAX];
        let integers: Vec<i128> = [0, 1, -1, 6, -15].into_iter().chain(ends).collect();
        let fractions: Vec<BigRational> = (integers.iter())
            .flat_map(|&n| integers[1..].iter().map(move |&d| BigRational::new(n.into(), d.into())))
            .collect();
        for a in &fractions {
            let x = Rational::from(a.clone());
            assert_eq!(x.floor(), a.floor().numer().to_i128());
            assert!(x.is_zero() || x.reciprocal() == a.recip().into());
            for b in &fractions {
                let y = Rational::from(b.clone());
                assert_eq!(&x - &y, (a - b).into(), "{a} - {b}");
                assert_eq!(&x * &y, (a * b).into(), "{a} * {b}");
                assert_eq!(x.cmp(&y), a.cmp(b), "{a} against {b}");
            }
        }
    }
}
