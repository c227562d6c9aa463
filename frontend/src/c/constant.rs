//! The values of constant expressions, for array lengths, `case`s and static initialisers.
//!
//! Each expression is folded once, when it is made, from the values of its operands. What would
//! fail a check has no value.

use std::cmp::Ordering;

use fencepost_ir::{self as ir, BinaryOp, Comparison};

use super::feature::Feature;
use super::tree::{Connective, Contents, Expr, ExprId, ExprKind, ObjectId, Program};
use super::types::Type;
use crate::limits::with_stack;

/// A number. A `float` is held already rounded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Constant {
    Int(i128),
    Float(f64),
}

impl Constant {
    pub(super) fn truth(holds: bool) -> Self {
        Self::Int(holds.into())
    }

    pub(super) fn is_true(self) -> bool {
        match self {
            Self::Int(value) => value != 0,
            Self::Float(value) => value != 0.0,
        }
    }

    pub(super) fn int(self) -> Option<i128> {
        if let Self::Int(value) = self { Some(value) } else { None }
    }

    /// The number converted to `to`, unless it is a float that does not fit.
    pub(super) fn convert(self, to: ir::Type) -> Option<Self> {
        Some(match (self, to.limits()) {
            _ if to == ir::Type::Bool => Self::truth(self.is_true()),
            (Self::Int(value), Some((min, max))) => {
                Self::Int(value.wrapping_sub(min).rem_euclid(max - min + 1) + min)
            }
            (Self::Float(value), Some((min, max))) => {
                let whole = value as i128;
                (!value.is_nan() && (min..=max).contains(&whole)).then_some(Self::Int(whole))?
            }
            (Self::Int(value), None) if to == ir::Type::F32 => Self::Float((value as f32).into()),
            (Self::Float(value), None) if to == ir::Type::F32 => Self::Float((value as f32).into()),
            (Self::Int(value), None) => Self::Float(value as f64),
            (Self::Float(_), None) => self,
        })
    }

    /// Its bytes in memory, of which the first `ty.bytes()` count.
    pub(super) fn to_le_bytes(self, ty: ir::Type) -> [u8; 8] {
        match self {
            Self::Int(value) => value as u64,
            Self::Float(value) if ty == ir::Type::F32 => (value as f32).to_bits().into(),
            Self::Float(value) => value.to_bits(),
        }
        .to_le_bytes()
    }
}

/// The value of a new expression, whose operands are in `program`.
pub(super) fn fold(program: &Program, kind: &ExprKind, ty: Type) -> Option<Constant> {
    fold_with(kind, ty, &|operand| program[operand].constant)
}

/// The value of `expr` in a static initialiser, where gcc and clang let a `const` variable count.
fn fold_static(program: &Program, expr: ExprId) -> Option<Constant> {
    let Expr { ref kind, ty, constant, .. } = program[expr];
    constant.or_else(|| match *kind {
        ExprKind::Object(object) if ty.qualifiers.is_const && ty.is_arithmetic() => {
            match &program[object].contents {
                Contents::Values(values) => program[values.first()?.1].constant,
                _ => None,
            }
        }
        _ => with_stack(|| fold_with(kind, ty, &|operand| fold_static(program, operand))),
    })
}

fn fold_with(
    kind: &ExprKind,
    ty: Type,
    value: &dyn Fn(ExprId) -> Option<Constant>,
) -> Option<Constant> {
    let ty = ty.ir()?;
    match *kind {
        ExprKind::Literal(constant) => Some(constant),
        ExprKind::Convert(operand) => value(operand)?.convert(ty),
        ExprKind::Negate(operand) => match value(operand)? {
            Constant::Int(operand) => integer(BinaryOp::Sub, 0, operand, ty),
            Constant::Float(operand) => Some(Constant::Float(-operand)),
        },
        ExprKind::Complement(operand) => Constant::Int(!value(operand)?.int()?).convert(ty),
        ExprKind::Not(operand) => Some(Constant::truth(!value(operand)?.is_true())),
        ExprKind::Binary(op, left, right) => match (value(left)?, value(right)?) {
            (Constant::Int(left), Constant::Int(right)) => integer(op, left, right, ty),
            (Constant::Float(left), Constant::Float(right)) => float(op, left, right)?.convert(ty),
            _ => None,
        },
        ExprKind::Compare(comparison, left, right) => {
            let order = match (value(left)?, value(right)?) {
                (Constant::Int(left), Constant::Int(right)) => left.partial_cmp(&right),
                (Constant::Float(left), Constant::Float(right)) => left.partial_cmp(&right),
                _ => return None,
            };
            Some(Constant::truth(holds(comparison, order)))
        }
        ExprKind::Logical(connective, left, right) => {
            let left = value(left)?.is_true();
            let decides = left == (connective == Connective::Or);
            Some(Constant::truth(if decides { left } else { value(right)?.is_true() }))
        }
        ExprKind::Conditional(condition, yes, no) => {
            value(if value(condition)?.is_true() { yes } else { no })
        }
        _ => None,
    }
}

/// The result of an operation in type `ty`, unless it would fail a check.
pub(super) fn integer(op: BinaryOp, left: i128, right: i128, ty: ir::Type) -> Option<Constant> {
    let amount = || u32::try_from(right).ok().filter(|&amount| amount < ty.bits());
    let exact = Constant::Int(match op {
        BinaryOp::Add => left + right,
        BinaryOp::Sub => left - right,
        // Only two large `u64`s can wrap here, and their low bits are right.
        BinaryOp::Mul => left.wrapping_mul(right),
        BinaryOp::Div => left.checked_div(right)?,
        BinaryOp::Rem => integer(BinaryOp::Div, left, right, ty).map(|_| left % right)?,
        BinaryOp::Shl => left << amount()?,
        BinaryOp::Shr => left >> amount()?,
        BinaryOp::And => left & right,
        BinaryOp::Or => left | right,
        BinaryOp::Xor => left ^ right,
        _ => return None,
    });
    exact.convert(ty).filter(|&wrapped| wrapped == exact || !ty.is_signed() || op == BinaryOp::Shl)
}

/// A double has enough digits that rounding its result again gives that of a `float` operation.
fn float(op: BinaryOp, left: f64, right: f64) -> Option<Constant> {
    Some(Constant::Float(match op {
        BinaryOp::Add => left + right,
        BinaryOp::Sub => left - right,
        BinaryOp::Mul => left * right,
        BinaryOp::Div => left / right,
        _ => return None,
    }))
}

fn holds(comparison: Comparison, order: Option<Ordering>) -> bool {
    order.map_or(comparison == Comparison::Ne, |order| match comparison {
        Comparison::Eq => order.is_eq(),
        Comparison::Ne => order.is_ne(),
        Comparison::Lt => order.is_lt(),
        Comparison::Le => order.is_le(),
        Comparison::Gt => order.is_gt(),
        Comparison::Ge => order.is_ge(),
    })
}

/// A pointer that is known before the program starts. All its numbers count bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct StaticPointer {
    /// `None` for null.
    pub(super) object: Option<ObjectId>,
    /// Where in the object its bounds start, and how long they are.
    pub(super) start: u64,
    pub(super) length: u64,
    /// Where it points, from `start`.
    pub(super) offset: i64,
}

/// Why an expression cannot initialise a static object.
#[derive(Clone, Copy, Debug)]
pub(super) enum NotStatic {
    /// It is computed at run time, or would fail a check.
    Variable,
    /// This part of it is invalid or unsupported, so there is no telling.
    Refused(ExprId, Option<Feature>),
}

/// The value of a static initialiser of arithmetic type.
pub(super) fn static_number(program: &Program, expr: ExprId) -> Result<Constant, NotStatic> {
    fold_static(program, expr).ok_or_else(|| obstacle(program, expr))
}

/// The value of a static initialiser of pointer type.
pub(super) fn static_pointer(program: &Program, expr: ExprId) -> Result<StaticPointer, NotStatic> {
    with_stack(|| match program[expr].kind {
        ExprKind::Null => Ok(StaticPointer::default()),
        ExprKind::Convert(operand) => static_pointer(program, operand),
        ExprKind::AddressOf(operand) => static_address(program, operand),
        ExprKind::Conditional(condition, yes, no) => static_pointer(
            program,
            if static_number(program, condition)?.is_true() { yes } else { no },
        ),
        ExprKind::Advance(op, left, right) => {
            let (base, count) =
                if program[left].ty.is_pointer() { (left, right) } else { (right, left) };
            advanced(program, static_pointer(program, base)?, program[base].ty, op, count)
        }
        _ => Err(obstacle(program, expr)),
    })
}

fn static_address(program: &Program, expr: ExprId) -> Result<StaticPointer, NotStatic> {
    let size = |ty| program.types.size(ty).unwrap_or(0);
    with_stack(|| match program[expr].kind {
        ExprKind::Object(id) => Ok(StaticPointer {
            object: Some(id),
            start: 0,
            length: size(program[id].ty),
            offset: 0,
        }),
        ExprKind::Element(base, index) => {
            let ty = program[base].ty;
            let first = if ty.is_array() { static_address } else { static_pointer }(program, base)?;
            index.map_or(Ok(first), |index| advanced(program, first, ty, BinaryOp::Add, index))
        }
        ExprKind::Member(record, offset) => {
            let whole = static_address(program, record)?;
            let last = whole.length.checked_sub(size(program[record].ty));
            Ok(match u64::try_from(whole.offset).ok().filter(|&at| Some(at) <= last) {
                Some(at) => {
                    let (start, length) = (whole.start + at + offset, size(program[expr].ty));
                    StaticPointer { object: whole.object, start, length, offset: 0 }
                }
                None => StaticPointer { length: 0, ..whole },
            })
        }
        _ => Err(obstacle(program, expr)),
    })
}

fn advanced(
    program: &Program,
    pointer: StaticPointer,
    ty: Type,
    op: BinaryOp,
    count: ExprId,
) -> Result<StaticPointer, NotStatic> {
    let count = static_number(program, count)?.int().ok_or(NotStatic::Variable)? as i64;
    let count = if op == BinaryOp::Sub { count.wrapping_neg() } else { count };
    let size = program.types.inner(ty).and_then(|element| program.types.size(element));
    let bytes = count.saturating_mul(size.ok_or(NotStatic::Variable)? as i64);
    Ok(StaticPointer { offset: pointer.offset.saturating_add(bytes), ..pointer })
}

/// Follows the operands of `expr` that have no value, down to the reason.
pub(super) fn obstacle(program: &Program, mut expr: ExprId) -> NotStatic {
    loop {
        expr = match program[expr].kind {
            ExprKind::Invalid => return NotStatic::Refused(expr, None),
            ExprKind::Unsupported(feature) => return NotStatic::Refused(expr, Some(feature)),
            ExprKind::Convert(operand)
            | ExprKind::Negate(operand)
            | ExprKind::Complement(operand)
            | ExprKind::Not(operand) => operand,
            ExprKind::Binary(_, left, right) | ExprKind::Compare(_, left, right) => {
                if program[left].constant.is_none() { left } else { right }
            }
            _ => return NotStatic::Variable,
        }
    }
}
