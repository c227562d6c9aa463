//! Operations on numbers, and the conditions of checks.
//!
//! An integer operation is done on mathematical values, and the result is then cut to its type.

use super::{Activation, Datum, Pointer, Promise};
use crate::{BinaryOp, Check, Comparison, Op, Type, UnaryOp, Value, Wrap};

type Promised<T> = Result<T, Promise>;

impl Datum {
    /// The zero of `ty`.
    pub(super) fn zero(ty: Type) -> Self {
        match ty {
            Type::Ptr => Self::Ptr(Pointer::NULL),
            _ => Self::from_integer(0, ty),
        }
    }

    /// The number `value`, which is rounded if `ty` is a floating-point type.
    pub(super) fn from_integer(value: i128, ty: Type) -> Self {
        match ty {
            Type::F32 => Self::Float((value as f32).into()),
            Type::F64 => Self::Float(value as f64),
            _ => Self::Int(value),
        }
    }

    /// The float of type `ty` that is closest to `value`.
    pub(super) fn rounded(value: f64, ty: Type) -> Self {
        Self::Float(if ty == Type::F32 { (value as f32).into() } else { value })
    }

    #[inline]
    pub(super) fn int(self) -> Promised<i128> {
        if let Self::Int(value) = self { Ok(value) } else { Err(Promise::Scalar) }
    }

    #[inline]
    pub(super) fn float(self) -> Promised<f64> {
        if let Self::Float(value) = self { Ok(value) } else { Err(Promise::Scalar) }
    }

    #[inline]
    pub(super) fn ptr(self) -> Promised<Pointer> {
        if let Self::Ptr(value) = self { Ok(value) } else { Err(Promise::Scalar) }
    }
}

/// The value of type `ty` that has the low bits of `value`.
#[inline]
pub(super) fn cut(value: i128, ty: Type) -> i128 {
    match ty {
        Type::Bool => value & 1,
        Type::I8 => (value as i8).into(),
        Type::U8 => (value as u8).into(),
        Type::I16 => (value as i16).into(),
        Type::U16 => (value as u16).into(),
        Type::I32 => (value as i32).into(),
        Type::U32 => (value as u32).into(),
        Type::I64 => (value as i64).into(),
        _ => (value as u64).into(),
    }
}

#[inline]
fn require(holds: bool, promise: Promise) -> Promised<()> {
    if holds { Ok(()) } else { Err(promise) }
}

#[inline]
fn fitted(exact: i128, wrap: Wrap, ty: Type) -> Promised<Datum> {
    let result = cut(exact, ty);
    require(wrap == Wrap::Wraps || result == exact, Promise::Fits)?;
    Ok(Datum::Int(result))
}

/// The result before it is cut to `ty`. Only a product of two `u64` can leave `i128`; it then
/// keeps its low bits and turns negative, so it still does not fit.
#[inline]
fn exact(op: BinaryOp, a: i128, b: i128, ty: Type) -> Promised<i128> {
    Ok(match op {
        BinaryOp::Add => a + b,
        BinaryOp::Sub => a - b,
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::Div | BinaryOp::Rem => {
            require(b != 0, Promise::Divisor)?;
            let quotient = a / b;
            require(cut(quotient, ty) == quotient, Promise::Fits)?;
            if op == BinaryOp::Div { quotient } else { a - quotient * b }
        }
        BinaryOp::Shl | BinaryOp::Shr => {
            require((0..ty.bits().into()).contains(&b), Promise::Shift)?;
            if op == BinaryOp::Shl { a << b } else { a >> b }
        }
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
    })
}

pub(super) fn unary(op: UnaryOp, a: Datum, ty: Type) -> Promised<Datum> {
    Ok(match op {
        UnaryOp::Negate => Datum::Float(-a.float()?),
        UnaryOp::Not => Datum::Int(cut(!a.int()?, ty)),
    })
}

#[inline]
pub(super) fn binary(op: BinaryOp, wrap: Wrap, a: Datum, b: Datum, ty: Type) -> Promised<Datum> {
    let (Datum::Float(a), Datum::Float(b)) = (a, b) else {
        return fitted(exact(op, a.int()?, b.int()?, ty)?, wrap, ty);
    };
    // A double has more than twice the digits of a single, so rounding twice does no harm.
    let result = match op {
        BinaryOp::Add => a + b,
        BinaryOp::Sub => a - b,
        BinaryOp::Mul => a * b,
        BinaryOp::Div => a / b,
        _ => return Err(Promise::Scalar),
    };
    Ok(Datum::rounded(result, ty))
}

#[inline]
pub(super) fn compare(comparison: Comparison, a: Datum, b: Datum) -> Promised<bool> {
    fn test<T: PartialOrd>(comparison: Comparison, a: T, b: T) -> bool {
        match comparison {
            Comparison::Eq => a == b,
            Comparison::Ne => a != b,
            Comparison::Lt => a < b,
            Comparison::Le => a <= b,
            Comparison::Gt => a > b,
            Comparison::Ge => a >= b,
        }
    }
    Ok(match a {
        Datum::Float(a) => test(comparison, a, b.float()?),
        _ => test(comparison, a.int()?, b.int()?),
    })
}

#[inline]
pub(super) fn convert(wrap: Wrap, a: Datum, ty: Type) -> Promised<Datum> {
    match a {
        Datum::Float(a) if ty.is_float() => Ok(Datum::rounded(a, ty)),
        Datum::Float(a) => truncated(a, ty).map(Datum::Int).ok_or(Promise::Fits),
        _ if ty.is_float() => Ok(Datum::from_integer(a.int()?, ty)),
        _ => fitted(a.int()?, wrap, ty),
    }
}

/// The whole part of `value`, if `ty` has it. The cast saturates far outside every type.
fn truncated(value: f64, ty: Type) -> Option<i128> {
    let whole = value as i128;
    (!value.is_nan() && cut(whole, ty) == whole).then_some(whole)
}

/// Whether the condition of `check` is true.
#[inline]
pub(super) fn passes(call: &Activation<'_>, check: Check) -> Promised<bool> {
    let int = |value: Value| call.get(value).int();
    let length =
        |value: Value| int(value).and_then(|n| require(n >= 0, Promise::Length).and(Ok(n)));
    Ok(match check {
        Check::Index { index, length: n } => (0..length(n)?).contains(&int(index)?),
        Check::Span { start, count, length: n } => {
            int(start)? + int(count)? <= length(n)? && int(start)? >= 0
        }
        Check::Length(n) => int(n)? >= 0,
        Check::Fits(op, a, b) => {
            let ty = call.function.type_of(a);
            match exact(op, int(a)?, int(b)?, ty) {
                Ok(result) => cut(result, ty) == result,
                // A zero divisor is for another check to find.
                Err(promise) => promise == Promise::Divisor,
            }
        }
        Check::Converts(value, ty) => truncated(call.get(value).float()?, ty).is_some(),
        Check::Divisor(value) => int(value)? != 0,
        Check::Shift(amount, width) => (0..width.into()).contains(&int(amount)?),
        Check::Holds(value) => int(value)? != 0,
    })
}

/// Whether the exact result of `op` is outside the integer type `ty`.
pub(super) fn wrapped(call: &Activation<'_>, op: &Op, ty: Type) -> bool {
    let int = |value: Value| call.get(value).int();
    let result = || match *op {
        Op::Binary(op, _, a, b) => exact(op, int(a)?, int(b)?, ty),
        Op::Convert(_, a) => int(a),
        _ => Ok(0),
    };
    ty.is_integer() && result().is_ok_and(|exact| cut(exact, ty) != exact)
}
