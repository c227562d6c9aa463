//! Integer division. By a constant it is a multiplication, after Granlund and Montgomery,
//! "Division by invariant integers using multiplication" (1994).

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use fencepost_ir::Type;

use super::{Translator, clif_type};

/// The least `shift >= least` for which `multiplier = ceil(2^shift / divisor)` has
/// `x * multiplier >> shift == x / divisor` for every `x` up to `2^bits`, and that multiplier.
///
/// Rounding up adds less than `2^(shift - bits)` to `multiplier * divisor`, so it adds less than
/// `1 / divisor` to the quotient, which cannot then reach the next integer. The search ends by
/// `bits + ceil(log2(divisor))`. The divisor is not a power of two.
fn reciprocal(divisor: u64, bits: u32, least: u32) -> (u128, u32) {
    let divisor = u128::from(divisor);
    let mut shift = least;
    loop {
        let below = u128::MAX >> (128 - shift);
        if divisor - 1 - below % divisor < 1 << (shift - bits) {
            return (below / divisor + 1, shift);
        }
        shift += 1;
    }
}

impl Translator<'_, '_, '_> {
    /// `a / b`, where `b` may be known to be `constant`.
    pub(super) fn quotient(
        &mut self,
        ty: Type,
        a: clif::Value,
        b: clif::Value,
        constant: Option<i128>,
    ) -> clif::Value {
        match constant {
            Some(divisor @ 1..) if ty.is_signed() => self.signed_quotient(ty, a, divisor as u64),
            Some(divisor @ 1..) => self.unsigned_quotient(ty, a, divisor as u64),
            Some(divisor @ ..=-1) => {
                let negated = self.signed_quotient(ty, a, divisor.unsigned_abs() as u64);
                self.emit.ins().ineg(negated)
            }
            _ if ty.is_signed() => self.emit.ins().sdiv(a, b),
            _ => self.emit.ins().udiv(a, b),
        }
    }

    /// `a % b`, where `b` may be known to be `constant`.
    pub(super) fn remainder(
        &mut self,
        ty: Type,
        a: clif::Value,
        b: clif::Value,
        constant: Option<i128>,
    ) -> clif::Value {
        match constant {
            None | Some(0) if ty.is_signed() => self.emit.ins().srem(a, b),
            None | Some(0) => self.emit.ins().urem(a, b),
            Some(divisor) if !ty.is_signed() && divisor.count_ones() == 1 => {
                let mask = self.emit.integer(clif_type(ty), divisor - 1);
                self.emit.ins().band(a, mask)
            }
            Some(divisor) => {
                let quotient = self.quotient(ty, a, b, constant);
                let multiple = self.multiply(quotient, divisor);
                self.emit.ins().isub(a, multiple)
            }
        }
    }

    fn unsigned_quotient(&mut self, ty: Type, a: clif::Value, divisor: u64) -> clif::Value {
        if divisor.is_power_of_two() {
            return self.emit.ins().ushr_imm_u(a, i64::from(divisor.ilog2()));
        }
        let wide = self.convert_from(a, ty, Type::U64);
        let (multiplier, shift) = reciprocal(divisor, ty.bits(), ty.bits());
        let quotient = if multiplier.leading_zeros() >= 64 + ty.bits() && shift < 64 {
            let product = self.multiply(wide, multiplier as i128);
            self.emit.ins().ushr_imm_u(product, i64::from(shift))
        } else {
            let (multiplier, shift) = reciprocal(divisor, ty.bits(), 64);
            let low_bits = self.emit.integer(I64, multiplier as i128);
            let high = self.emit.ins().umulhi(wide, low_bits);
            if multiplier >> 64 == 0 {
                self.emit.ins().ushr_imm_u(high, i64::from(shift - 64))
            } else {
                // The multiplier's 65th bit adds `wide`. Halving first keeps the sum in 64 bits.
                let gap = self.emit.ins().isub(wide, high);
                let half_gap = self.emit.ins().ushr_imm_u(gap, 1);
                let half_sum = self.emit.ins().iadd(half_gap, high);
                self.emit.ins().ushr_imm_u(half_sum, i64::from(shift - 65))
            }
        };
        self.convert_from(quotient, Type::U64, ty)
    }

    /// Shifts round down, so a negative dividend is corrected to round towards zero.
    fn signed_quotient(&mut self, ty: Type, a: clif::Value, divisor: u64) -> clif::Value {
        if divisor == 1 {
            return a;
        }
        let sign = self.emit.ins().sshr_imm_u(a, i64::from(ty.bits() - 1));
        if divisor.is_power_of_two() {
            let bias = self.emit.ins().ushr_imm_u(sign, i64::from(ty.bits() - divisor.ilog2()));
            let biased = self.emit.ins().iadd(a, bias);
            return self.emit.ins().sshr_imm_u(biased, i64::from(divisor.ilog2()));
        }
        let (multiplier, shift) = reciprocal(divisor, ty.bits() - 1, ty.bits());
        let floor = if ty.bits() < 64 {
            let wide = self.convert_from(a, ty, Type::I64);
            let product = self.multiply(wide, multiplier as i128);
            let floor = self.emit.ins().sshr_imm_u(product, i64::from(shift));
            self.convert_from(floor, Type::I64, ty)
        } else {
            let as_signed = self.emit.integer(I64, multiplier as i128);
            let mut high = self.emit.ins().smulhi(a, as_signed);
            if multiplier >> 63 != 0 {
                high = self.emit.ins().iadd(high, a);
            }
            self.emit.ins().sshr_imm_u(high, i64::from(shift - 64))
        };
        self.emit.ins().isub(floor, sign)
    }
}
