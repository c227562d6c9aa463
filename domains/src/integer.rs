//! Arithmetic on `i128` that is quick for small numbers.

use num_integer::Integer;

/// `a · b`, or `None` if it overflows.
#[inline]
pub(crate) fn product(a: i128, b: i128) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Some(i128::from(a) * i128::from(b)),
        _ => a.checked_mul(b),
    }
}

/// `a / b` rounded down, for a positive `b`.
#[inline]
pub(crate) fn quotient(a: i128, b: i128) -> i128 {
    match (i64::try_from(a), i64::try_from(b)) {
        (_, Ok(1)) => a,
        (Ok(a), Ok(b)) => a.div_euclid(b).into(),
        _ => a.div_euclid(b),
    }
}

/// The greatest common divisor, or 1 in the place of 2¹²⁷, which does not fit.
#[inline]
pub(crate) fn gcd(a: i128, b: i128) -> i128 {
    let (a, b) = (a.unsigned_abs(), b.unsigned_abs());
    match (u64::try_from(a), u64::try_from(b)) {
        _ if a == 1 || b == 1 => 1,
        (Ok(0), Ok(other)) | (Ok(other), Ok(0)) => other.into(),
        // One step of Euclid's algorithm spares the binary one most of its work.
        (Ok(a), Ok(b)) => a.min(b).gcd(&(a.max(b) % a.min(b))).into(),
        _ => a.gcd(&b).try_into().unwrap_or(1),
    }
}

/// The greatest common divisor of all `numbers`; zero if all are zero.
pub(crate) fn common_divisor(numbers: impl IntoIterator<Item = i128>) -> i128 {
    let mut divisor = 0;
    for number in numbers {
        divisor = gcd(divisor, number);
        if divisor == 1 {
            break;
        }
    }
    divisor
}

/// The least `(s, t)` with `s > 0` and `s·a + t·b == 0`, where `b` is not zero.
pub(crate) fn cancelling_factors(a: i128, b: i128) -> (i128, i128) {
    let divisor = gcd(a, b);
    (quotient(b.abs(), divisor), quotient(a, divisor) * -b.signum())
}
