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
