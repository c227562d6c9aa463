//! The operations that are not linear.

/// A binary operation on mathematical integers. Nothing wraps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// The product.
    Mul,
    /// The quotient, truncated towards zero. A zero divisor gives no result.
    Div,
    /// The remainder of [`Operator::Div`], which has the sign of the dividend.
    Rem,
    /// `x · 2ⁿ`. An amount outside `0..64` gives no result.
    Shl,
    /// `x / 2ⁿ`, rounded down. An amount outside `0..64` gives no result.
    Shr,
    /// Bitwise and, in unbounded two's complement.
    And,
    /// Bitwise or.
    Or,
    /// Bitwise exclusive or.
    Xor,
}

impl Operator {
    /// Every operator.
    pub(crate) const ALL: [Self; 8] =
        [Self::Mul, Self::Div, Self::Rem, Self::Shl, Self::Shr, Self::And, Self::Or, Self::Xor];

    /// The result on two integers; `None` if there is none, or if it leaves `i128`.
    pub fn evaluate(self, lhs: i128, rhs: i128) -> Option<i128> {
        let amount = Some(rhs).filter(|amount| (0..64).contains(amount));
        match self {
            Self::Mul => lhs.checked_mul(rhs),
            Self::Div => lhs.checked_div(rhs),
            Self::Rem => lhs.checked_rem(rhs),
            Self::Shl => lhs.checked_mul(1 << amount?),
            Self::Shr => Some(lhs >> amount?),
            Self::And => Some(lhs & rhs),
            Self::Or => Some(lhs | rhs),
            Self::Xor => Some(lhs ^ rhs),
        }
    }
}
