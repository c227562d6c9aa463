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
            Operator::And => {
                self.complement().bitwise(rhs.complement(), Span::or).map(Self::complement)
            }
            Operator::Or => self.bitwise(rhs, Span::or),
            Operator::Xor => self.bitwise(rhs, Span::xor),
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

    fn complement(self) -> Self {
        Self { lo: self.hi.map(|hi| !hi), hi: self.lo.map(|lo| !lo) }
    }

    /// Applies `operation` to each pair of parts of one sign.
    ///
    /// Ends past `HUGE` count as infinite, and `INFINITE` stands in for them. That is sound
    /// because every integer out there has a stand-in with the same sign and low bits, and bits
    /// to spare above them that make the result huge whenever the true one is.
    fn bitwise(self, rhs: Self, operation: fn(Span, Span) -> Span) -> Option<Self> {
        let results = self.spans().flat_map(|x| rhs.spans().map(move |y| operation(x, y)));
        let whole = results.reduce(|x, y| Span { lo: x.lo.min(y.lo), hi: x.hi.max(y.hi) })?;
        Some(Self {
            lo: (whole.lo >= -HUGE).then_some(whole.lo.min(HUGE)),
            hi: (whole.hi < HUGE).then_some(whole.hi.max(-HUGE)),
        })
    }

    fn spans(self) -> impl Iterator<Item = Span> {
        let lo = self.lo.filter(|&lo| lo >= -HUGE).map_or(!INFINITE, |lo| lo.min(HUGE));
        let hi = self.hi.filter(|&hi| hi < HUGE).map_or(INFINITE, |hi| hi.max(-HUGE));
        let parts = [Span { lo, hi: hi.min(-1) }, Span { lo: lo.max(0), hi }];
        parts.into_iter().filter(|span| span.lo <= span.hi)
    }
}

const HUGE: i128 = 1 << 120;
const INFINITE: i128 = (1 << 125) - 1;

/// A finite range of one sign, whose members are therefore ordered as their bits are.
///
/// Bounds follow Warren, *Hacker's Delight*, section 4-3: from the highest bit down, move an
/// operand off its end where that trades one bit of the result for all the lower ones.
#[derive(Clone, Copy)]
struct Span {
    lo: i128,
    hi: i128,
}

impl Span {
    fn or(self, other: Self) -> Self {
        // After one move an operand's lower bits are all as wanted, so no second can help.
        let (mut x, mut y) = (self, other);
        self.varying_bits(other).any(|bit| x.raise_to_match(&mut y, bit));
        let lo = x.lo | y.lo;
        let (mut x, mut y) = (self, other);
        self.varying_bits(other).any(|bit| x.lower_to_differ(&mut y, bit));
        Self { lo, hi: x.hi | y.hi }
    }

    fn xor(self, other: Self) -> Self {
        let ([mut low_x, mut high_x], [mut low_y, mut high_y]) = ([self; 2], [other; 2]);
        for bit in self.varying_bits(other) {
            low_x.raise_to_match(&mut low_y, bit);
            high_x.lower_to_differ(&mut high_y, bit);
        }
        Self { lo: low_x.lo ^ low_y.lo, hi: high_x.hi ^ high_y.hi }
    }

    /// The bits that are not fixed in both operands, highest first.
    fn varying_bits(self, other: Self) -> impl Iterator<Item = i128> {
        let width = 128 - ((self.lo ^ self.hi) | (other.lo ^ other.hi)).leading_zeros();
        (0..width).rev().map(|position| 1 << position)
    }

    /// If one lower end alone lacks `bit`, tries to give it `bit` and clear what is below.
    fn raise_to_match(&mut self, other: &mut Self, bit: i128) -> bool {
        if (self.lo ^ other.lo) & bit == 0 {
            return false;
        }
        let lacking = if self.lo & bit == 0 { self } else { other };
        let raised = (lacking.lo | bit) & -bit;
        let fits = raised <= lacking.hi;
        if fits {
            lacking.lo = raised;
        }
        fits
    }

    /// If both upper ends have `bit`, tries to take it from one and set what is below.
    fn lower_to_differ(&mut self, other: &mut Self, bit: i128) -> bool {
        let lower = |span: &mut Self| {
            let lowered = (span.hi & !bit) | (bit - 1);
            let fits = lowered >= span.lo;
            if fits {
                span.hi = lowered;
            }
            fits
        };
        self.hi & other.hi & bit != 0 && (lower(self) || lower(other))
    }
}
