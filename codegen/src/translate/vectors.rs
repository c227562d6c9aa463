//! Operations on vectors.

use cranelift_codegen::ir::types::I8X16;
use cranelift_codegen::ir::{self as clif, ConstantData, Endianness, InstBuilder, MemFlagsData};
use fencepost_ir::{BinaryOp, Type, Value, VectorOp};

use super::arithmetic::{float_condition, integer_condition};
use super::{Translator, clif_type};
use crate::Error;

impl Translator<'_, '_, '_> {
    pub(super) fn vector(
        &mut self,
        op: VectorOp,
        operands: &[Value],
        ty: Type,
    ) -> Result<clif::Value, Error> {
        let args = self.all(operands);
        let first = self.function.type_of(operands[0]);
        let lane = first.lane().unwrap_or(first);
        let (a, b) = (args[0], args[args.len() - 1]);
        let (target, is_signed) = (clif_type(ty), lane.is_signed());
        Ok(match op {
            VectorOp::Splat => self.emit.ins().splat(target, a),
            VectorOp::Insert(index) => self.emit.ins().insertlane(a, b, index),
            VectorOp::Extract(index) => self.emit.ins().extractlane(a, index),
            VectorOp::Binary(BinaryOp::Mul) if lane.is_integer() => self.emit.ins().imul(a, b),
            VectorOp::Binary(op) => self.arithmetic(op, lane, [a, b], None)?,
            VectorOp::Min if is_signed => self.emit.ins().smin(a, b),
            VectorOp::Min => self.emit.ins().umin(a, b),
            VectorOp::Max if is_signed => self.emit.ins().smax(a, b),
            VectorOp::Max => self.emit.ins().umax(a, b),
            VectorOp::Negate => self.emit.ins().fneg(a),
            VectorOp::Abs => self.emit.ins().fabs(a),
            VectorOp::Sqrt => self.emit.ins().sqrt(a),
            VectorOp::Compare(comparison) if lane.is_float() => {
                self.emit.ins().fcmp(float_condition(comparison), a, b)
            }
            VectorOp::Compare(comparison) => {
                self.emit.ins().icmp(integer_condition(comparison, lane), a, b)
            }
            VectorOp::Select => {
                let mask = self.cast(a, target);
                self.emit.ins().bitselect(mask, args[1], args[2])
            }
            VectorOp::Any => self.emit.ins().vany_true(a),
            VectorOp::Cast => self.cast(a, target),
            VectorOp::ToFloat => self.emit.ins().fcvt_from_sint(target, a),
            VectorOp::WidenLow if is_signed => self.emit.ins().swiden_low(a),
            VectorOp::WidenLow => self.emit.ins().uwiden_low(a),
            VectorOp::WidenHigh if is_signed => self.emit.ins().swiden_high(a),
            VectorOp::WidenHigh => self.emit.ins().uwiden_high(a),
            VectorOp::Narrow => self.narrow([a, b], target),
            VectorOp::AddPairs => self.emit.ins().iadd_pairwise(a, b),
            _ => return Err(Error::backend(op)),
        })
    }

    pub(super) fn zero_vector(&mut self, ty: Type) -> clif::Value {
        let zeros = self.emit.func.dfg.constants.insert(ConstantData::from(&[0; 16][..]));
        self.emit.ins().vconst(clif_type(ty), zeros)
    }

    fn cast(&mut self, vector: clif::Value, to: clif::Type) -> clif::Value {
        if self.emit.type_of(vector) == to {
            return vector;
        }
        self.emit.ins().bitcast(to, MemFlagsData::new().with_endianness(Endianness::Little), vector)
    }

    /// Picks every other lane of the narrow type.
    fn narrow(&mut self, halves: [clif::Value; 2], to: clif::Type) -> clif::Value {
        let width = to.lane_type().bytes() as u8;
        let picks: Vec<u8> = (0..16).map(|byte| byte / width * 2 * width + byte % width).collect();
        let picks = self.emit.func.dfg.immediates.push(ConstantData::from(&picks[..]));
        let [a, b] = halves.map(|half| self.cast(half, I8X16));
        let picked = self.emit.ins().shuffle(a, b, picks);
        self.cast(picked, to)
    }
}
