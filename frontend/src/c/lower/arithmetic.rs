//! Operations on numbers, each after its checks.
//!
//! ```text
//! a / b   ⇒   check divisor b;  check fits div a, b;  div a, b
//! ```

use fencepost_ir::{BinaryOp, Check, CheckKind, Comparison, Op, Type, UnaryOp, Value, Wrap};

use super::body::Body;
use crate::source::Span;

impl Body<'_> {
    /// The operation of the source at `span`.
    pub(super) fn arithmetic(
        &mut self,
        op: BinaryOp,
        left: Value,
        right: Value,
        span: Span,
    ) -> Value {
        let ty = self.type_of(left);
        let mut wrap = Wrap::Wraps;
        match op {
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul if ty.is_signed() => {
                self.check(CheckKind::Overflow, span, Check::Fits(op, left, right));
                wrap = Wrap::Exact;
            }
            BinaryOp::Div | BinaryOp::Rem if ty.is_integer() => {
                self.check(CheckKind::Division, span, Check::Divisor(right));
                if ty.is_signed() {
                    self.check(CheckKind::Overflow, span, Check::Fits(BinaryOp::Div, left, right));
                }
            }
            BinaryOp::Shl | BinaryOp::Shr => {
                self.check(CheckKind::Shift, span, Check::Shift(right, ty.bits()))
            }
            _ => {}
        }
        self.binary(op, wrap, left, right)
    }

    pub(super) fn negate(&mut self, value: Value, span: Span) -> Value {
        let ty = self.type_of(value);
        if ty.is_float() {
            return self.builder.value(Op::Unary(UnaryOp::Negate, value), ty);
        }
        let zero = self.zero(ty);
        self.arithmetic(BinaryOp::Sub, zero, value, span)
    }

    pub(super) fn is_nonzero(&mut self, value: Value) -> Value {
        match self.type_of(value) {
            Type::Bool => value,
            ty => {
                let zero = self.zero(ty);
                self.compare(Comparison::Ne, value, zero)
            }
        }
    }

    /// C's conversion of a number, for the expression at `span`.
    pub(super) fn convert_number(&mut self, value: Value, to: Type, span: Span) -> Value {
        let from = self.type_of(value);
        if to == Type::Bool {
            return self.is_nonzero(value);
        }
        if from == to || from.is_integer() && to.is_integer() {
            return self.resize(value, to, Wrap::Wraps);
        }
        if to.is_integer() {
            self.check(CheckKind::Overflow, span, Check::Converts(value, to));
        }
        self.builder.value(Op::Convert(Wrap::Wraps, value), to)
    }
}
