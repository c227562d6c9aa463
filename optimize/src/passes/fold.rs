//! Rewrites of single operations, for value numbering to apply. Constants are not computed here:
//! an operation on constants has a range with one member.

use fencepost_ir::{Address, BinaryOp, Block, Comparison, Op, Type, UnaryOp, Value, Wrap};

use crate::body::Body;
use crate::range::{Range, mirrored, negated, wrapped};

pub(super) fn is_commutative(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::Add | BinaryOp::Mul | BinaryOp::And | BinaryOp::Or | BinaryOp::Xor)
}

/// A simpler form of `op`, whose result has type `ty`. What it needs is appended to `block`.
pub(super) fn fold(body: &mut Body, block: Block, op: &Op, ty: Option<Type>) -> Option<Op> {
    match (op, ty) {
        (Op::Load(at), _) => address(body, block, at).map(Op::Load),
        (Op::Store(at, value), _) => address(body, block, at).map(|at| Op::Store(at, *value)),
        (Op::Member(at, size), _) => address(body, block, at).map(|at| Op::Member(at, *size)),
        (Op::Offset(at), _) if at.stride == 0 && at.offset == 0 => Some(Op::Copy(at.base)),
        (Op::Offset(at), _) => address(body, block, at).map(Op::Offset),
        (&Op::Opaque(a), _) => Some(Op::Copy(a)),
        (Op::Uninit, Some(ty)) if ty.is_integer() => Some(Op::Int(0)),
        (&Op::IsNull(pointer), _) => match body.op(pointer)? {
            Op::Null => Some(Op::Int(1)),
            Op::Global(_) | Op::Alloc { .. } => Some(Op::Int(0)),
            _ => None,
        },
        (&Op::Distance(a, b), _) => (a == b).then_some(Op::Int(0)),
        (&Op::Unary(UnaryOp::Not, a), _) => not(body, a),
        (&Op::Binary(op, wrap, a, b), Some(ty)) if ty.is_integer() => {
            integer(body, op, wrap, a, b).or_else(|| division(body, block, op, a, b))
        }
        (&Op::Binary(BinaryOp::Div, _, a, b), Some(ty)) => float_division(body, block, a, b, ty),
        (&Op::Compare(comparison, a, b), _) if body.type_of(a).is_integer() => {
            compare(body, comparison, a, b)
        }
        // Cranelift finds a minimum or maximum of floats only in this form.
        (&Op::Compare(Comparison::Gt, a, b), _) => Some(Op::Compare(Comparison::Lt, b, a)),
        (&Op::Convert(wrap, a), Some(ty)) => convert(body, wrap, a, ty),
        (&Op::Select(condition, a, b), Some(ty)) => select(body, condition, a, b, ty),
        _ => None,
    }
}

/// Moves constants from the index into the offset.
fn address(body: &mut Body, block: Block, at: &Address) -> Option<Address> {
    if let Some(index) = body.constant(at.index) {
        let offset = at.offset.wrapping_add((index as i64).wrapping_mul(at.stride as i64));
        let is_folded = index == 0 && at.stride == 0;
        return (!is_folded).then(|| Address {
            index: body.int(Type::I64, 0),
            stride: 0,
            offset,
            ..*at
        });
    }
    // Members are told apart by the offset's remainder by the stride, which wrapping would change.
    let moved = |elements: i128| {
        let bytes = elements.checked_mul(at.stride.into())?;
        at.offset.checked_add(bytes.try_into().ok()?)
    };
    if let Some(&Op::Binary(BinaryOp::Mul, _, sum, factor)) = body.op(at.index)
        && let (Some(times), (base, amount, _)) = (body.constant(factor), body.as_offset(sum))
        && base != sum
    {
        let offset = moved(amount.checked_mul(times)?)?;
        return Some(Address {
            index: body.binary(block, BinaryOp::Mul, base, factor),
            offset,
            ..*at
        });
    }
    let (index, amount, _) = body.as_offset(at.index);
    (index != at.index).then_some(Address { index, offset: moved(amount)?, ..*at })
}

fn not(body: &Body, a: Value) -> Option<Op> {
    match *body.op(a)? {
        Op::Unary(UnaryOp::Not, inner) => Some(Op::Copy(inner)),
        Op::Compare(comparison, x, y) if body.type_of(x).is_integer() => {
            Some(Op::Compare(negated(comparison), x, y))
        }
        _ => None,
    }
}

fn integer(body: &mut Body, op: BinaryOp, wrap: Wrap, a: Value, b: Value) -> Option<Op> {
    use BinaryOp::{Add, And, Div, Mul, Or, Shl, Shr, Sub, Xor};
    let ty = body.type_of(a);
    match (op, body.constant(a), body.constant(b)) {
        (_, Some(_), Some(_)) => None,
        (_, Some(_), None) if is_commutative(op) => Some(Op::Binary(op, wrap, b, a)),
        (Add | Sub | Or | Xor | Shl | Shr, _, Some(0)) | (Mul | Div, _, Some(1)) => {
            Some(Op::Copy(a))
        }
        (Sub | Xor, ..) if a == b => Some(Op::Int(0)),
        (And | Or, ..) if a == b => Some(Op::Copy(a)),
        (And, _, Some(mask)) if mask & (mask + 1) == 0 => {
            let Range { lo, hi } = body.range(a);
            (mask == -1 || (lo >= 0 && hi <= mask)).then_some(Op::Copy(a))
        }
        (Add | Sub, _, Some(outer)) => {
            let (base, inner, inner_wrap) = body.as_offset(a);
            let total = inner + if op == Add { outer } else { -outer };
            let wrap = if inner_wrap == Wrap::Exact { wrap } else { Wrap::Wraps };
            (base != a).then(|| offset(body, base, total, wrap))
        }
        (Mul, _, Some(factor)) => match *body.op(a)? {
            Op::Binary(Mul, inner_wrap, base, inner) => {
                let product = body.constant(inner)?.checked_mul(factor)?;
                let is_exact = inner_wrap == Wrap::Exact && wrapped(product, ty) == product;
                let wrap = if is_exact { wrap } else { Wrap::Wraps };
                Some(Op::Binary(Mul, wrap, base, body.int(ty, product)))
            }
            _ => None,
        },
        _ => None,
    }
}

/// `base + amount`, in a form that can keep the promise `wrap`.
fn offset(body: &mut Body, base: Value, amount: i128, wrap: Wrap) -> Op {
    let ty = body.type_of(base);
    if Range::of(ty).contains(amount) {
        Op::Binary(BinaryOp::Add, wrap, base, body.int(ty, amount))
    } else if Range::of(ty).contains(-amount) {
        Op::Binary(BinaryOp::Sub, wrap, base, body.int(ty, -amount))
    } else {
        Op::Binary(BinaryOp::Add, Wrap::Wraps, base, body.int(ty, amount))
    }
}

/// Numbers that are not negative divide as unsigned ones do, which needs no fix for the sign, and
/// small ones divide faster in 32 bits.
fn division(body: &mut Body, block: Block, op: BinaryOp, a: Value, b: Value) -> Option<Op> {
    let (ty, both) = (body.type_of(a), body.range(a).hull(body.range(b)));
    if !matches!(op, BinaryOp::Div | BinaryOp::Rem) || both.lo < 0 {
        return None;
    }
    if let Some(divisor) = body.constant(b).filter(|divisor| divisor.count_ones() == 1) {
        let (op, operand) = if op == BinaryOp::Div {
            (BinaryOp::Shr, divisor.ilog2().into())
        } else {
            (BinaryOp::And, divisor - 1)
        };
        return Some(Op::Binary(op, Wrap::Wraps, a, body.int(ty, operand)));
    }
    let unsigned = if both.fits(Type::U32) { Type::U32 } else { Type::U64 };
    if unsigned == ty || ty.bytes() < 4 {
        return None;
    }
    let [a, b] = [a, b].map(|value| body.emit(block, Op::Convert(Wrap::Exact, value), unsigned));
    Some(Op::Convert(Wrap::Exact, body.binary(block, op, a, b)))
}

/// Dividing by a power of two rounds as multiplying by its reciprocal does, if that is exact.
fn float_division(body: &mut Body, block: Block, a: Value, b: Value, ty: Type) -> Option<Op> {
    let &Op::Float(bits) = body.op(b)? else { return None };
    let (divisor, has_fraction) = (f64::from_bits(bits), bits << 12 != 0);
    if has_fraction || !(1e-30..1e30).contains(&divisor.abs()) {
        return None;
    }
    let reciprocal = body.emit(block, Op::Float(divisor.recip().to_bits()), ty);
    Some(Op::Binary(BinaryOp::Mul, Wrap::Wraps, a, reciprocal))
}

fn compare(body: &mut Body, comparison: Comparison, a: Value, b: Value) -> Option<Op> {
    if a == b {
        return Some(Op::Int(
            matches!(comparison, Comparison::Eq | Comparison::Le | Comparison::Ge).into(),
        ));
    }
    match (body.constant(a), body.constant(b)) {
        (Some(_), Some(_)) => None,
        (Some(_), None) => Some(Op::Compare(mirrored(comparison), b, a)),
        (None, Some(constant)) if body.type_of(a) == Type::Bool => {
            let truths =
                [0, 1].map(|value| Range::point(value).compare(comparison, Range::point(constant)));
            match truths {
                [Some(false), Some(true)] => Some(Op::Copy(a)),
                [Some(true), Some(false)] => Some(Op::Unary(UnaryOp::Not, a)),
                _ => None,
            }
        }
        (None, constant) => {
            let narrow = extended(body, a)?;
            let ty = body.type_of(narrow);
            let other = match constant {
                Some(constant) => Range::of(ty).contains(constant).then(|| body.int(ty, constant)),
                None => extended(body, b).filter(|&other| body.type_of(other) == ty),
            };
            Some(Op::Compare(comparison, narrow, other?))
        }
    }
}

/// The integer of a smaller type that `value` is a conversion of, and so is equal to.
fn extended(body: &Body, value: Value) -> Option<Value> {
    let &Op::Convert(_, source) = body.op(value)? else { return None };
    let (from, to) = (body.type_of(source), body.type_of(value));
    (from.is_integer() && Range::of(from).fits(to)).then_some(source)
}

fn convert(body: &Body, wrap: Wrap, a: Value, ty: Type) -> Option<Op> {
    let from = body.type_of(a);
    match body.op(a) {
        _ if from == ty => Some(Op::Copy(a)),
        Some(&Op::Int(value)) if ty == Type::F32 => {
            Some(Op::Float(f64::from(value as f32).to_bits()))
        }
        Some(&Op::Int(value)) if ty == Type::F64 => Some(Op::Float((value as f64).to_bits())),
        Some(&Op::Convert(inner, source))
            if [body.type_of(source), from, ty].iter().all(|ty| ty.is_integer()) =>
        {
            // The first conversion changes nothing, or only bits that the second drops.
            if inner == Wrap::Exact {
                Some(Op::Convert(wrap, source))
            } else {
                (wrap == Wrap::Wraps && ty.bytes() <= from.bytes())
                    .then_some(Op::Convert(wrap, source))
            }
        }
        _ => None,
    }
}

fn select(body: &Body, condition: Value, a: Value, b: Value, ty: Type) -> Option<Op> {
    match (body.op(condition), body.constant(a), body.constant(b)) {
        _ if a == b => Some(Op::Copy(a)),
        (Some(&Op::Int(truth)), ..) => Some(Op::Copy(if truth == 1 { a } else { b })),
        (Some(&Op::Unary(UnaryOp::Not, opposite)), ..) => Some(Op::Select(opposite, b, a)),
        (_, Some(1), Some(0)) if ty != Type::Bool => Some(Op::Convert(Wrap::Exact, condition)),
        (_, Some(1), _) if ty == Type::Bool => {
            Some(Op::Binary(BinaryOp::Or, Wrap::Wraps, condition, b))
        }
        (_, _, Some(0)) if ty == Type::Bool => {
            Some(Op::Binary(BinaryOp::And, Wrap::Wraps, condition, a))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Listing, after};

    fn run(source: &str) -> Listing {
        after(source, |pipeline| pipeline.simplify())
    }

    #[test]
    fn only_a_dividend_that_is_not_negative_is_shifted() {
        let source = "
            fn @f(x: i32) -> i32, i32 {
                low: i32 = and x, 1023
                a: i32 = div low, 4
                b: i32 = div x, 4
                return a, b
            }";
        run(source).has(1, "= shr").has(1, "= div x");
    }

    #[test]
    fn a_wrapping_sum_is_not_made_exact_by_another() {
        let source = "
            fn @f(x: i32) -> i32 {
                a: i32 = add x, 1
                b: i32 = add exact a, 2
                return b
            }";
        run(source).has(1, "int 3").has(0, "exact");
    }

    #[test]
    fn a_conversion_that_loses_bits_is_not_skipped() {
        let source = "
            fn @f(x: i32) -> i64, i8 {
                narrow: i16 = convert x
                wide: i64 = convert narrow
                byte: i8 = convert narrow
                return wide, byte
            }";
        run(source).has(1, "convert exact narrow").has(2, "convert x");
    }

    #[test]
    fn a_float_is_not_equal_to_itself() {
        let source = "
            fn @f(x: f64) -> bool {
                same: bool = eq x, x
                return same
            }";
        run(source).has(1, "= eq");
    }
}
