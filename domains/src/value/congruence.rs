//! Arithmetical congruences (Granger, 1989).

use std::fmt;

use num_integer::Integer;

use crate::{Interval, KnownBits, Operator, ValueDomain};

/// The integers `residue + k·modulus`. A modulus of zero means the one integer `residue`.
///
/// The modulus is never negative, and a positive one is above the residue, which is not negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Congruence {
    modulus: i128,
    residue: i128,
}

impl Congruence {
    /// Every integer.
    pub const ALL: Self = Self { modulus: 1, residue: 0 };

    /// The integers `residue + k·modulus`.
    pub fn new(modulus: i128, residue: i128) -> Self {
        match modulus.checked_abs() {
            None => Self::ALL,
            Some(0) => Self { modulus: 0, residue },
            Some(1) => Self::ALL,
            Some(modulus) => Self { modulus, residue: residue.rem_euclid(modulus) },
        }
    }

    /// The distance between neighbouring members.
    pub fn modulus(self) -> i128 {
        self.modulus
    }

    /// The least member that is not negative, or the only member.
    pub fn residue(self) -> i128 {
        self.residue
    }

    /// One integer.
    pub fn point(value: i128) -> Self {
        Self { modulus: 0, residue: value }
    }

    /// The only member.
    pub fn as_point(self) -> Option<i128> {
        (self.modulus == 0).then_some(self.residue)
    }

    /// Whether `value` is a member.
    pub fn contains(self, value: i128) -> bool {
        Self::new(self.modulus, value) == self
    }

    /// Whether every member is one of `other`.
    pub fn is_within(self, other: Self) -> bool {
        divides(other.modulus, self.modulus) && other.contains(self.residue)
    }

    /// The least congruence that holds both.
    pub fn join(self, other: Self) -> Self {
        let distance = self.residue.abs_diff(other.residue);
        Self::generated(self.residue, [self.step(), other.step(), distance])
    }

    /// The common members, by the Chinese remainder theorem.
    pub fn meet(self, other: Self) -> Option<Self> {
        if self.is_within(other) {
            return Some(self);
        }
        if other.is_within(self) {
            return Some(other);
        }
        if self.modulus == 0 || other.modulus == 0 {
            return None;
        }
        // A member `residue + k·modulus` is in `other` for these `k`.
        let steps = other.shifted(-self.residue).unscaled(self.modulus)?;
        let common = steps.scaled(self.modulus).shifted(self.residue);
        Some(if common.is_within(self) { common } else { self })
    }

    /// Every sum of two members.
    pub fn plus(self, other: Self) -> Self {
        let sum = self.residue.checked_add(other.residue);
        sum.map_or(Self::ALL, |sum| Self::generated(sum, [self.step(), other.step()]))
    }

    /// Every member plus `amount`.
    pub fn shifted(self, amount: i128) -> Self {
        self.plus(Self::point(amount))
    }

    /// Every member times `factor`.
    pub fn scaled(self, factor: i128) -> Self {
        let scaled = self.modulus.checked_mul(factor).zip(self.residue.checked_mul(factor));
        scaled.map_or(Self::ALL, |(modulus, residue)| Self::new(modulus, residue))
    }

    /// The integers whose product with `factor`, which is not zero, is a member.
    pub(crate) fn unscaled(self, factor: i128) -> Option<Self> {
        if self == Self::ALL || factor == 1 {
            return Some(self);
        }
        if self.modulus == 0 {
            let quotient = self.residue.checked_div(factor).map_or(Self::ALL, Self::point);
            return divides(factor, self.residue).then_some(quotient);
        }
        // `bezout.x · factor` is `bezout.gcd` modulo the modulus.
        let bezout = factor.rem_euclid(self.modulus).extended_gcd(&self.modulus);
        let solution = (self.residue / bezout.gcd).checked_mul(bezout.x);
        let solutions = solution.map_or(Self::ALL, |x| Self::new(self.modulus / bezout.gcd, x));
        divides(bezout.gcd, self.residue).then_some(solutions)
    }

    /// The least interval that holds the members within `range`, if there are any.
    pub fn tighten(self, range: Interval) -> Option<Interval> {
        match self.modulus {
            0 => range.intersection(Interval::point(self.residue)),
            1 => Some(range),
            modulus => {
                let past_member = |end: i128| end.rem_euclid(modulus) - self.residue;
                let raise = |lo: i128| lo.saturating_add((-past_member(lo)).rem_euclid(modulus));
                let lower = |hi: i128| hi.saturating_sub(past_member(hi).rem_euclid(modulus));
                Interval::new(range.lo().map(raise), range.hi().map(lower))
            }
        }
    }

    /// A congruence that `self operator rhs` satisfies; `None` only if there is no result.
    pub fn apply(self, operator: Operator, rhs: Self) -> Option<Self> {
        if let (Some(lhs), Some(rhs)) = (self.as_point(), rhs.as_point()) {
            let result = Interval::point(lhs).apply(operator, Interval::point(rhs))?;
            return Some(result.as_point().map_or(Self::ALL, Self::point));
        }
        let amounts = || rhs.tighten(Interval::between(0, 63));
        Some(match operator {
            Operator::Mul => self.times(rhs).unwrap_or(Self::ALL),
            Operator::Div | Operator::Rem if rhs == Self::point(0) => return None,
            Operator::Div => self.exact_quotient(rhs).unwrap_or(Self::ALL),
            Operator::Rem if self.exact_quotient(rhs).is_some() => Self::point(0),
            // A remainder is the dividend less some multiple of the divisor.
            Operator::Rem => self.plus(rhs.multiples()),
            Operator::Shl => {
                let amounts = amounts()?;
                let least = self.scaled(1 << amounts.lo()?);
                if amounts.as_point().is_some() { least } else { least.multiples() }
            }
            Operator::Shr => match amounts()?.as_point() {
                Some(amount) if divides(1 << amount, self.modulus) => {
                    Self::new(self.modulus >> amount, self.residue >> amount)
                }
                _ => Self::ALL,
            },
            Operator::And => KnownBits::from(self).and(rhs.into()).into(),
            Operator::Or => KnownBits::from(self).or(rhs.into()).into(),
            Operator::Xor => KnownBits::from(self).xor(rhs.into()).into(),
        })
    }

    /// `(r + i·m)(s + j·n)` is `r·s` plus multiples of `m·n`, `m·s` and `n·r`.
    fn times(self, rhs: Self) -> Option<Self> {
        let steps = [
            self.step().checked_mul(rhs.step())?,
            self.step().checked_mul(rhs.residue.unsigned_abs())?,
            rhs.step().checked_mul(self.residue.unsigned_abs())?,
        ];
        Some(Self::generated(self.residue.checked_mul(rhs.residue)?, steps))
    }

    /// The quotients, if every member of `rhs` divides every member of `self`.
    fn exact_quotient(self, rhs: Self) -> Option<Self> {
        if self == Self::point(0) {
            return Some(self);
        }
        let divisor = rhs.as_point()?;
        let quotients =
            Self::new(self.modulus.checked_div(divisor)?, self.residue.checked_div(divisor)?);
        (divides(divisor, self.modulus) && divides(divisor, self.residue)).then_some(quotients)
    }

    /// Every multiple of every member.
    fn multiples(self) -> Self {
        self.join(Self::point(0))
    }

    fn step(self) -> u128 {
        self.modulus.unsigned_abs()
    }

    /// What can be reached from `start` by any number of each of `steps`, in either direction.
    fn generated<const N: usize>(start: i128, steps: [u128; N]) -> Self {
        if steps.contains(&1) {
            return Self::ALL;
        }
        let modulus = steps.into_iter().fold(0, num_integer::gcd);
        i128::try_from(modulus).map_or(Self::ALL, |modulus| Self::new(modulus, start))
    }
}

fn divides(divisor: i128, value: i128) -> bool {
    divisor == 1 || u128::is_multiple_of(value.unsigned_abs(), divisor.unsigned_abs())
}

impl fmt::Display for Congruence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.modulus {
            0 => write!(f, "{}", self.residue),
            modulus => write!(f, "{} mod {modulus}", self.residue),
        }
    }
}

/// A congruence can only grow by losing a factor of its modulus, so the join is a widening.
impl ValueDomain for Congruence {
    fn all() -> Self {
        Self::ALL
    }

    fn enclosing(range: Interval, congruence: Congruence) -> Self {
        congruence.tighten(range).and_then(Interval::as_point).map_or(congruence, Self::point)
    }

    fn union(&self, other: &Self) -> Self {
        self.join(*other)
    }

    fn common(&self, other: &Self) -> Option<Self> {
        self.meet(*other)
    }

    fn range(&self) -> Interval {
        self.as_point().map_or(Interval::ALL, Interval::point)
    }

    fn congruence(&self) -> Congruence {
        *self
    }

    fn sum(&self, other: &Self) -> Self {
        self.plus(*other)
    }

    fn affine(&self, factor: i128, offset: i128) -> Self {
        self.scaled(factor).shifted(offset)
    }
}
