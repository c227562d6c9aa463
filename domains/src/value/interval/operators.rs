//! The non-linear operations on intervals.
//!
//! Each gives the least interval that holds its results, but for a remainder by a range.

use super::Interval;
use crate::Operator;

impl Interval {
    /// Bounds on `self operator rhs`; `None` if no two members give a result.
    pub fn apply(self, operator: Operator, rhs: Self) -> Option<Self> {
        match operator {
            Operator::Mul => Some(self.times(rhs)),
            Operator::Div => self.quotient(rhs),
            Operator::Rem => self.remainder(rhs),
            Operator::Shl => {
                let (least, most) = rhs.shift_amounts()?;
                Some(self.times(Self::between(1 << least, 1 << most)))
            }
            Operator::Shr => {
                let (least, most) = rhs.shift_amounts()?;
                Some(Self {
                    lo: self.lo.map(|lo| (lo >> least).min(lo >> most)),
                    hi: self.hi.map(|hi| (hi >> least).max(hi >> most)),
                })
            }
            Operator::And => self.and(rhs),
            Operator::Or => self.or(rhs),
            Operator::Xor => self.xor(rhs),
        }
    }

    /// The integers whose product with `factor`, which is not zero, is a member.
    pub(crate) fn unscaled(self, factor: i128) -> Option<Self> {
        let positive = if factor < 0 { self.scaled(-1) } else { self };
        match factor.checked_abs() {
            Some(1) => Some(positive),
            Some(0) | None => Some(Self::ALL),
            Some(factor) => Self::new(
                positive.lo.map(|lo| num_integer::div_ceil(lo, factor)),
                positive.hi.map(|hi| num_integer::div_floor(hi, factor)),
            ),
        }
    }

    /// A product is monotone in each factor, so its extremes are at the corners.
    fn times(self, rhs: Self) -> Self {
        let scaled_by = |end: Option<i128>, direction: i128| match end {
            Some(factor) => self.scaled(factor),
            None => {
                let towards = self.scaled(direction);
                let (lo, hi) = (towards.lo.filter(|&lo| lo >= 0), towards.hi.filter(|&hi| hi <= 0));
                // An infinite factor pushes an end away from zero, but the other end of `rhs`
                // may be the extreme on the near side.
                let factor = if direction > 0 { rhs.lo } else { rhs.hi };
                let near = self.scaled(factor.unwrap_or(0));
                Self { lo: lo.and(near.lo), hi: hi.and(near.hi) }
            }
        };
        scaled_by(rhs.lo, -1).hull(scaled_by(rhs.hi, 1))
    }

    fn quotient(self, rhs: Self) -> Option<Self> {
        let by_positive = rhs.positive_part().map(|divisor| self.over_positive(divisor));
        let by_negative =
            rhs.scaled(-1).positive_part().map(|divisor| self.over_positive(divisor).scaled(-1));
        by_positive.into_iter().chain(by_negative).reduce(Self::hull)
    }

    /// A larger divisor moves the quotient towards zero, and an infinite one reaches it.
    fn over_positive(self, divisor: Self) -> Self {
        let outermost = |end: i128| end / divisor.lo.unwrap_or(1);
        let innermost = |end: i128| divisor.hi.map_or(0, |largest| end / largest);
        Self {
            lo: self.lo.map(|lo| outermost(lo).min(innermost(lo))),
            hi: self.hi.map(|hi| outermost(hi).max(innermost(hi))),
        }
    }

    /// A remainder ignores the divisor's sign, and has the dividend's.
    fn remainder(self, rhs: Self) -> Option<Self> {
        let magnitudes = [rhs, rhs.scaled(-1)].into_iter().filter_map(Self::positive_part);
        let divisor = magnitudes.reduce(Self::hull)?;
        let natural = |dividend: Self| {
            dividend.intersection(Self::at_least(0)).map(|part| part.natural_remainder(divisor))
        };
        let negative = self.intersection(Self::at_most(-1)).and_then(|x| natural(x.scaled(-1)));
        natural(self).into_iter().chain(negative.map(|r| r.scaled(-1))).reduce(Self::hull)
    }

    /// `x % d` is `x - (x / d)·d`, at most `x` and below `d`. The first says more only when every
    /// quotient is the same.
    fn natural_remainder(self, divisor: Self) -> Self {
        let most = self.hi.into_iter().chain(divisor.hi.map(|largest| largest - 1)).min();
        let coarse = Self { lo: Some(0), hi: most };
        let quotient = self.over_positive(divisor).as_point();
        quotient.and_then(|q| self.plus(divisor.scaled(-q)).intersection(coarse)).unwrap_or(coarse)
    }

    fn positive_part(self) -> Option<Self> {
        self.intersection(Self::at_least(1))
    }

    /// The least and greatest member by which a shift is defined.
    fn shift_amounts(self) -> Option<(i128, i128)> {
        let valid = self.intersection(Self::between(0, 63))?;
        valid.lo.zip(valid.hi)
    }
}
