//! The values of expressions. Operands run from left to right.

use fencepost_ir::{self as ir, Address, Check, CheckKind, Op, Value, Wrap};
use smallvec::{SmallVec, smallvec};

use super::body::Body;
use super::pointer::Pointer;
use super::{Lowered, Refusal, parts, refusal};
use crate::c::feature::Feature;
use crate::c::tree::{Expr, ExprId, ExprKind, Update, UpdateForm};
use crate::c::types::Type;
use crate::limits::with_stack;
use crate::source::Span;

/// The value of an expression.
#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Void,
    Number(Value),
    Pointer(Pointer),
    /// A struct, where it lies. It must be copied before anything else may write there.
    Record(Address),
}

impl Operand {
    /// The values of a number or a pointer.
    pub(super) fn values(self) -> SmallVec<[Value; 3]> {
        match self {
            Self::Number(value) => smallvec![value],
            Self::Pointer(Pointer { base, length, offset }) => smallvec![base, length, offset],
            Self::Void | Self::Record(_) => SmallVec::new(),
        }
    }

    pub(super) fn number(self, span: Span) -> Lowered<Value> {
        if let Self::Number(value) = self {
            Ok(value)
        } else {
            Err(refusal(span, "expected a number"))
        }
    }

    pub(super) fn pointer(self, span: Span) -> Lowered<Pointer> {
        if let Self::Pointer(pointer) = self {
            Ok(pointer)
        } else {
            Err(refusal(span, "expected a pointer"))
        }
    }
}

impl Body<'_> {
    pub(super) fn number(&mut self, expr: ExprId) -> Lowered<Value> {
        self.operand(expr)?.number(self.program[expr].span)
    }

    pub(super) fn pointer(&mut self, expr: ExprId) -> Lowered<Pointer> {
        self.operand(expr)?.pointer(self.program[expr].span)
    }

    /// An integer as an `i64`, for an index.
    pub(super) fn index(&mut self, expr: ExprId) -> Lowered<Value> {
        self.number(expr).map(|value| self.resize(value, ir::Type::I64, Wrap::Wraps))
    }

    /// Evaluates `expr` for its checks and side effects.
    pub(super) fn effect(&mut self, expr: ExprId) -> Lowered<()> {
        self.operand(expr).map(drop)
    }

    pub(super) fn operand(&mut self, expr: ExprId) -> Lowered<Operand> {
        with_stack(|| self.evaluate(expr))
    }

    fn evaluate(&mut self, expr: ExprId) -> Lowered<Operand> {
        let Expr { ref kind, ty, span, .. } = self.program[expr];
        Ok(match *kind {
            ExprKind::Invalid => return Err(refusal(span, "this has no value")),
            ExprKind::Unsupported(feature) => return Err(refusal(span, feature)),
            ExprKind::Routine(_) => return Err(refusal(span, Feature::FunctionPointers)),
            ExprKind::Literal(value) => {
                Operand::Number(self.constant(value, self.ir_type(ty, span)?))
            }
            ExprKind::Null => Operand::Pointer(self.null()),
            ExprKind::Local(_)
            | ExprKind::Object(_)
            | ExprKind::Element(..)
            | ExprKind::Member(..)
            | ExprKind::Compound(_) => {
                let place = self.place(expr)?;
                self.read(&place, expr)
            }
            ExprKind::AddressOf(lvalue) => Operand::Pointer(self.address_of(lvalue)?),
            ExprKind::Convert(operand) => self.converted(operand, ty, span)?,
            ExprKind::Negate(operand) => {
                Operand::Number(self.number(operand).map(|it| self.negate(it, span))?)
            }
            ExprKind::Complement(operand) => {
                Operand::Number(self.number(operand).map(|it| self.not(it))?)
            }
            ExprKind::Binary(op, left, right) => {
                let (left, right) = (self.number(left)?, self.number(right)?);
                Operand::Number(self.arithmetic(op, left, right, span))
            }
            ExprKind::Advance(op, left, right) => {
                let (pointer, count) = match self.program[left].ty.is_pointer() {
                    true => (self.pointer(left)?, self.index(right)?),
                    false => {
                        self.index(left).and_then(|count| Ok((self.pointer(right)?, count)))?
                    }
                };
                Operand::Pointer(self.advance(pointer, ty, op, count))
            }
            ExprKind::Difference(left, right) => Operand::Number(self.difference(left, right)?),
            ExprKind::Not(_) | ExprKind::Compare(..) | ExprKind::Logical(..) => Operand::Number(
                self.truth(expr).map(|it| self.resize(it, ir::Type::I32, Wrap::Exact))?,
            ),
            ExprKind::Conditional(condition, yes, no) => {
                self.conditional(condition, [yes, no], ty, span)?
            }
            ExprKind::Comma(first, second) => {
                self.effect(first).and_then(|()| self.operand(second))?
            }
            ExprKind::Assign(target, value) => {
                let (place, value) = (self.assignable(target)?, self.operand(value)?);
                self.write(&place, value, ty)
            }
            ExprKind::Update(update) => self.update(update, ty, span)?,
            ExprKind::Call(routine, ref args) => self.call(routine, args, ty, span)?,
            ExprKind::Block(ref statements, last) => self.block(statements, last)?,
            ExprKind::SetExtent(hidden, length) => {
                let length = self.number(length)?;
                self.check(CheckKind::Bounds, span, Check::Length(length));
                let place = self.local(hidden)?;
                self.write(&place, Operand::Number(length), Type::LONG)
            }
        })
    }

    pub(super) fn ir_type(&self, ty: Type, span: Span) -> Lowered<ir::Type> {
        ty.ir().ok_or_else(|| refusal(span, "expected a number"))
    }

    /// Refuses a type of which there can be no value.
    pub(super) fn require_supported(&self, ty: Type, span: Span) -> Lowered<()> {
        self.types.unsupported(ty).map_or(Ok(()), |feature| Err(refusal(span, feature)))
    }

    /// The operand of type `ty` that these values carry.
    pub(super) fn assemble(
        &mut self,
        ty: Type,
        values: &mut impl Iterator<Item = Value>,
    ) -> Operand {
        match values.take(parts(ty).len()).collect::<SmallVec<[_; 3]>>()[..] {
            [base, length, offset] => Operand::Pointer(Pointer { base, length, offset }),
            [base] if ty.is_record() => Operand::Record(self.start_of(base)),
            [number] => Operand::Number(number),
            _ => Operand::Void,
        }
    }

    /// A number or pointer that the program has not set.
    pub(super) fn uninitialized(&mut self, ty: Type) -> Operand {
        if ty.is_pointer() {
            return Operand::Pointer(self.null());
        }
        ty.ir().map_or(Operand::Void, |ty| Operand::Number(self.builder.value(Op::Uninit, ty)))
    }

    /// The value of `expr` as a `to`. Calls use this too, where a declaration may disagree with
    /// the definition, so it does not rely on the checker.
    pub(super) fn converted(&mut self, expr: ExprId, to: Type, span: Span) -> Lowered<Operand> {
        let Expr { ref kind, ty: from, .. } = self.program[expr];
        match *kind {
            _ if to.is_pointer() && self.program.is_null(expr) => {
                return Ok(Operand::Pointer(self.null()));
            }
            _ if to.kind == Type::BOOL.kind && from.is_scalar() => {
                return self.truth(expr).map(Operand::Number);
            }
            // The promotion of an argument is undone by the conversion to its parameter.
            ExprKind::Convert(inner)
                if from == Type::DOUBLE
                    && to == Type::FLOAT
                    && self.program[inner].ty.kind == to.kind =>
            {
                return self.operand(inner);
            }
            ExprKind::Call(routine, ref args) if from.is_pointer() => {
                if let Some(block) =
                    self.typed_allocation(routine, args, to, self.program[expr].span)?
                {
                    return Ok(Operand::Pointer(block));
                }
            }
            _ => {}
        }
        let operand = self.operand(expr)?;
        self.convert(operand, from, to, span)
    }

    pub(super) fn convert(
        &mut self,
        operand: Operand,
        from: Type,
        to: Type,
        span: Span,
    ) -> Lowered<Operand> {
        match (operand, to.ir()) {
            _ if to.is_void() => Ok(Operand::Void),
            (Operand::Number(value), Some(to)) => {
                Ok(Operand::Number(self.convert_number(value, to, span)))
            }
            (Operand::Pointer(pointer), _) if to.is_pointer() => {
                self.cast_pointer(pointer, from, to, span).map(Operand::Pointer)
            }
            (Operand::Record(_), _) if self.types.compatible(from, to) => Ok(operand),
            _ => Err(self.mismatch(from, to, span)),
        }
    }

    pub(super) fn mismatch(&self, from: Type, to: Type, span: Span) -> Box<Refusal> {
        let [from, to] = [from, to].map(|ty| self.spell(ty));
        refusal(span, format!("expected {to}, but this is {from}"))
    }

    fn update(&mut self, update: Update, ty: Type, span: Span) -> Lowered<Operand> {
        let Update { target, op, operand, through, form } = update;
        let place = self.assignable(target)?;
        // C lets no call come between the read and the write, and one in the operand may write too.
        let right = if ty.is_pointer() { self.index(operand) } else { self.number(operand) }?;
        let old = self.read(&place, target);
        let new = if let Operand::Pointer(pointer) = old {
            Operand::Pointer(self.advance(pointer, ty, op, right))
        } else {
            let (ty, through) = (self.ir_type(ty, span)?, self.ir_type(through, span)?);
            let left = self.convert_number(old.number(span)?, through, span);
            // A step from a `char` or a `short` stays far within an `int`.
            let result = match form != UpdateForm::Assignment && ty != through {
                true => self.binary(op, Wrap::Exact, left, right),
                false => self.arithmetic(op, left, right, span),
            };
            Operand::Number(self.convert_number(result, ty, span))
        };
        self.write(&place, new, ty);
        Ok(if form == UpdateForm::Postfix { old } else { new })
    }
}
