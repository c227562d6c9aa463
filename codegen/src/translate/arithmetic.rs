//! Operations on numbers.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, F64, I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use fencepost_ir::{BinaryOp, Comparison, Op, Type, UnaryOp, Value};

use super::{Translator, clif_type};
use crate::Error;

pub(super) fn integer_condition(comparison: Comparison, ty: Type) -> IntCC {
    let signed = match comparison {
        Comparison::Eq => IntCC::Equal,
        Comparison::Ne => IntCC::NotEqual,
        Comparison::Lt => IntCC::SignedLessThan,
        Comparison::Le => IntCC::SignedLessThanOrEqual,
        Comparison::Gt => IntCC::SignedGreaterThan,
        Comparison::Ge => IntCC::SignedGreaterThanOrEqual,
    };
    if ty.is_signed() { signed } else { signed.unsigned() }
}

pub(super) fn float_condition(comparison: Comparison) -> FloatCC {
    match comparison {
        Comparison::Eq => FloatCC::Equal,
        Comparison::Ne => FloatCC::NotEqual,
        Comparison::Lt => FloatCC::LessThan,
        Comparison::Le => FloatCC::LessThanOrEqual,
        Comparison::Gt => FloatCC::GreaterThan,
        Comparison::Ge => FloatCC::GreaterThanOrEqual,
    }
}

impl Translator<'_, '_, '_> {
    pub(super) fn float(&mut self, ty: Type, value: f64) -> clif::Value {
        if ty == Type::F32 {
            self.emit.ins().f32const(value as f32)
        } else {
            self.emit.ins().f64const(value)
        }
    }

    pub(super) fn unary(&mut self, op: UnaryOp, operand: Value) -> clif::Value {
        let a = self.get(operand);
        match (op, self.function.type_of(operand)) {
            (UnaryOp::Negate, _) => self.emit.ins().fneg(a),
            (_, Type::Bool) => self.negation(operand),
            _ => self.emit.ins().bnot(a),
        }
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        lhs: Value,
        rhs: Value,
    ) -> Result<clif::Value, Error> {
        let ty = self.function.type_of(lhs);
        let (a, b) = (self.get(lhs), self.get(rhs));
        if let Some(&result) = self.checked.get(&(op, a, b)) {
            return Ok(result);
        }
        // A cursor that a comparison moves is ready two cycles sooner by a conditional move.
        if let Some(&Op::Convert(_, flag)) = self.definitions[rhs]
            && (op, ty, self.function.type_of(flag)) == (BinaryOp::Add, Type::I64, Type::Bool)
        {
            let (flag, next) = (self.get(flag), self.emit.ins().iadd_imm_s(a, 1));
            return Ok(self.emit.ins().select(flag, next, a));
        }
        let constant = self.constant(rhs);
        if matches!(op, BinaryOp::Or | BinaryOp::Xor | BinaryOp::Add)
            && let Some((value, amount)) = self.rotation(lhs, rhs).or(self.rotation(rhs, lhs))
        {
            let (value, amount) = (self.get(value), self.get(amount));
            return Ok(self.emit.ins().rotl(value, amount));
        }
        self.arithmetic(op, ty, [a, b], constant)
    }

    /// `op` on numbers, or on lanes, of type `ty`. The second may be known to be `constant`.
    pub(super) fn arithmetic(
        &mut self,
        op: BinaryOp,
        ty: Type,
        [a, b]: [clif::Value; 2],
        constant: Option<i128>,
    ) -> Result<clif::Value, Error> {
        Ok(match (op, ty.is_float()) {
            (BinaryOp::Add, true) => self.emit.ins().fadd(a, b),
            (BinaryOp::Sub, true) => self.emit.ins().fsub(a, b),
            (BinaryOp::Mul, true) => self.emit.ins().fmul(a, b),
            (BinaryOp::Div, true) => self.emit.ins().fdiv(a, b),
            (BinaryOp::Add, _) => self.emit.ins().iadd(a, b),
            (BinaryOp::Sub, _) => self.emit.ins().isub(a, b),
            (BinaryOp::Mul, _) => match constant {
                Some(factor) => self.multiply(a, factor),
                None => self.emit.ins().imul(a, b),
            },
            (BinaryOp::Div, _) => self.quotient(ty, a, b, constant),
            (BinaryOp::Rem, _) => self.remainder(ty, a, b, constant),
            (BinaryOp::Shl, _) => self.emit.ins().ishl(a, b),
            (BinaryOp::Shr, _) if ty.is_signed() => self.emit.ins().sshr(a, b),
            (BinaryOp::Shr, _) => self.emit.ins().ushr(a, b),
            (BinaryOp::And, _) => self.emit.ins().band(a, b),
            (BinaryOp::Or, _) => self.emit.ins().bor(a, b),
            (BinaryOp::Xor, _) => self.emit.ins().bxor(a, b),
            _ => return Err(Error::backend(op)),
        })
    }

    /// `x` and `k`, if the values are `x << k` and `x >> (width - k)` for an unsigned `x`.
    fn rotation(&self, high: Value, low: Value) -> Option<(Value, Value)> {
        let &Op::Binary(BinaryOp::Shl, _, x, left) = self.definitions[high]? else { return None };
        let &Op::Binary(BinaryOp::Shr, _, y, right) = self.definitions[low]? else { return None };
        let ty = self.function.type_of(x);
        let is_whole = self.constant(left)? + self.constant(right)? == ty.bits().into();
        (x == y && is_whole && ty.is_integer() && !ty.is_signed()).then_some((x, left))
    }

    /// A wrapping product. A shift and an addition take less time than a multiplication.
    pub(super) fn multiply(&mut self, a: clif::Value, factor: i128) -> clif::Value {
        let ty = self.emit.type_of(a);
        let factor = factor as u64 & u64::MAX >> (64 - ty.bits());
        match factor {
            1 => a,
            _ if factor.count_ones() == ty.bits() => self.emit.ins().ineg(a),
            _ if factor.is_power_of_two() => {
                self.emit.ins().ishl_imm_u(a, i64::from(factor.ilog2()))
            }
            3 | 5 | 9 => {
                let shifted = self.emit.ins().ishl_imm_u(a, i64::from(factor.ilog2()));
                self.emit.ins().iadd(a, shifted)
            }
            _ => {
                let factor = self.emit.integer(ty, factor.into());
                self.emit.ins().imul(a, factor)
            }
        }
    }

    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        lhs: Value,
        rhs: Value,
    ) -> clif::Value {
        let ty = self.function.type_of(lhs);
        let (a, b) = (self.get(lhs), self.get(rhs));
        if ty.is_float() {
            self.emit.ins().fcmp(float_condition(comparison), a, b)
        } else {
            self.emit.ins().icmp(integer_condition(comparison, ty), a, b)
        }
    }

    pub(super) fn convert(&mut self, value: Value, to: Type) -> clif::Value {
        if let Some(wide) = self.extended[value]
            && self.emit.type_of(wide) == clif_type(to)
        {
            return wide;
        }
        let a = self.get(value);
        self.convert_from(a, self.function.type_of(value), to)
    }

    /// An integer as 64 bits, or a float as a double: what the run-time library takes.
    pub(super) fn widen(&mut self, value: Value) -> clif::Value {
        self.convert(
            value,
            if self.function.type_of(value).is_float() { Type::F64 } else { Type::I64 },
        )
    }

    pub(super) fn convert_from(&mut self, a: clif::Value, from: Type, to: Type) -> clif::Value {
        let target = clif_type(to);
        match (from.is_float(), to.is_float()) {
            _ if clif_type(from) == target => a,
            (true, true) if to == Type::F64 => self.emit.ins().fpromote(F64, a),
            (true, true) => self.emit.ins().fdemote(F32, a),
            // The saturating forms never trap. Signed ones are the faster, where they will do.
            (true, false) if to == Type::U64 => self.emit.ins().fcvt_to_uint_sat(I64, a),
            (true, false) if to == Type::I32 => self.emit.ins().fcvt_to_sint_sat(I32, a),
            (true, false) => {
                let whole = self.emit.ins().fcvt_to_sint_sat(I64, a);
                self.convert_from(whole, Type::I64, to)
            }
            (false, true) if from == Type::U64 => self.emit.ins().fcvt_from_uint(target, a),
            (false, true) => {
                let whole =
                    if from == Type::I32 { a } else { self.convert_from(a, from, Type::I64) };
                self.emit.ins().fcvt_from_sint(target, whole)
            }
            _ if to.bits() < from.bits() => self.emit.ins().ireduce(target, a),
            _ if from.is_signed() => self.emit.ins().sextend(target, a),
            _ => self.emit.ins().uextend(target, a),
        }
    }
}
