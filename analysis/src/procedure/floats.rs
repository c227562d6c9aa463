//! Integer bounds on a float, from its definitions, for the check of a conversion.
//!
//! Rounding is monotonic, so it keeps a result between any two numbers that the type holds exactly.
//! Bounds are widened to such numbers after each operation. A value that has bounds is no NaN.

use fencepost_domains::{Interval, Operator};
use fencepost_ir::{BinaryOp, Builtin, MathFunction, Op, Type, UnaryOp, Value};

use super::{Knowledge, Shape};

/// Operations followed from one conversion. Both operands are, so the cost doubles with each.
const MAX_DEPTH: u32 = 8;

/// Far above every integer type, and far below where a float is infinite.
const MAX_BITS: u32 = 100;

pub(super) fn enclosure(shape: &Shape, known: &Knowledge, value: Value) -> Option<Interval> {
    enclose(shape, known, value, MAX_DEPTH)
}

fn enclose(shape: &Shape, known: &Knowledge, value: Value, depth: u32) -> Option<Interval> {
    let ty = shape.function.type_of(value);
    if !ty.is_float() {
        return Some(known.range(value));
    }
    let inner = |operand| enclose(shape, known, operand, depth.checked_sub(1)?);
    let exact = match *shape.definitions.op(shape.definitions.original(value))? {
        Op::Float(bits) => {
            let number = Some(f64::from_bits(bits)).filter(|number| number.is_finite())?;
            Interval::between(number.floor() as i128, number.ceil() as i128)
        }
        Op::Convert(_, operand) => inner(operand)?,
        Op::Unary(UnaryOp::Negate, operand) => inner(operand)?.scaled(-1),
        Op::Binary(BinaryOp::Add, _, a, b) => inner(a)?.plus(inner(b)?),
        Op::Binary(BinaryOp::Sub, _, a, b) => inner(a)?.plus(inner(b)?.scaled(-1)),
        Op::Binary(BinaryOp::Mul, _, a, b) => inner(a)?.apply(Operator::Mul, inner(b)?)?,
        Op::Binary(BinaryOp::Div, _, a, b) => quotient(inner(a)?, inner(b)?)?,
        Op::Builtin(Builtin::Math(function, _), ref args, _) => math(function, inner(args[0])?)?,
        _ => return None,
    };
    Some(Interval::between(
        -rounded_up(exact.lo()?.checked_neg()?, ty)?,
        rounded_up(exact.hi()?, ty)?,
    ))
}

/// Dividing by at least `least` moves a number towards zero by that factor or more.
fn quotient(dividend: Interval, divisor: Interval) -> Option<Interval> {
    let least = divisor.lo().filter(|&least| least >= 1)?;
    let (lo, hi) = (dividend.lo()?.min(0), dividend.hi()?.max(0));
    Some(Interval::between(lo.div_euclid(least), -(-hi).div_euclid(least)))
}

fn math(function: MathFunction, argument: Interval) -> Option<Interval> {
    use MathFunction::{Ceil, Cos, Fabs, Floor, Rint, Round, Sin, Sqrt, Trunc};
    let (lo, hi) = (argument.lo()?, argument.hi()?);
    match function {
        Ceil | Floor | Rint | Round | Trunc => Some(argument),
        Fabs => Some(Interval::between(0, hi.max(-lo))),
        Sin | Cos => Some(Interval::between(-1, 1)),
        Sqrt if lo >= 0 => Some(Interval::between(lo.isqrt(), hi.isqrt() + 1)),
        _ => None,
    }
}

/// The least number from `bound` up that the type holds exactly.
fn rounded_up(bound: i128, ty: Type) -> Option<i128> {
    let digits = if ty == Type::F32 { f32::MANTISSA_DIGITS } else { f64::MANTISSA_DIGITS };
    let bits =
        Some(u128::BITS - bound.unsigned_abs().leading_zeros()).filter(|&n| n <= MAX_BITS)?;
    let unit = 1i128 << bits.saturating_sub(digits);
    Some(-(-bound).div_euclid(unit) * unit)
}
