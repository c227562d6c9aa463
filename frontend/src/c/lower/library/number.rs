//! `abs`, `<math.h>` and `<ctype.h>`.

use fencepost_ir::{self as ir, BinaryOp, Builtin, Comparison, MathFunction, Op, Value, Wrap};

use super::{Body, Call, Lowered, refusal};
use crate::c::constant::Constant;
use crate::c::library::Number;
use crate::c::tree::Expr;
use crate::c::types::Type;

impl Body<'_> {
    pub(super) fn number_function(
        &mut self,
        function: Number,
        call: &mut Call<'_>,
    ) -> Lowered<Value> {
        let keeps_type = matches!(
            function,
            Number::Abs | Number::Math(_) | Number::IsAmong(_) | Number::ChangeCase(..)
        );
        let mut value = self.number_argument(
            call.args[0],
            if call.result.is_integer() && !keeps_type { Type::DOUBLE } else { call.result },
        )?;
        if !keeps_type {
            // A `double` holds any `float`, and these functions are exact.
            value = self.convert_number(value, ir::Type::F64, call.span);
        }
        let result = match function {
            Number::Abs => {
                // Negating overflows for just the value for which `abs` does.
                let negated = self.negate(value, call.span);
                let is_negative = self.compare_with(Comparison::Lt, value, 0);
                self.select(is_negative, negated, value)
            }
            Number::Math(function) | Number::Rounded(function) => {
                let rest = call.args[1..].iter().map(|&arg| self.number_argument(arg, call.result));
                let args: Vec<_> = [Ok(value)].into_iter().chain(rest).collect::<Lowered<_>>()?;
                self.math(function, &args, call)
            }
            Number::Scale => {
                let exponent = self.number_argument(call.args[1], Type::INT)?;
                let exponent = self.convert_number(exponent, ir::Type::F64, call.span);
                self.scale(value, exponent, call)
            }
            Number::SplitExponent => self.split_exponent(value, call)?,
            Number::SplitFraction => self.split_fraction(value, call)?,
            Number::IsNan => self.compare(Comparison::Ne, value, value),
            Number::IsFinite => self.compare_to_infinity(Comparison::Lt, value, call),
            Number::IsInfinite => self.sign_of_infinity(value, call),
            Number::SignBit => {
                let one = self.double(1.0);
                let sign = self.math(MathFunction::Copysign, &[one, value], call);
                self.compare(Comparison::Ne, sign, one)
            }
            Number::IsAmong(ranges) => self.is_among(value, ranges),
            Number::ChangeCase(from, to) => {
                let is_letter = self.is_among(value, &[(from, from + (b'z' - b'a'))]);
                let changed = self.compute_with(
                    BinaryOp::Add,
                    Wrap::Wraps,
                    value,
                    i32::from(to) - i32::from(from),
                );
                self.select(is_letter, changed, value)
            }
        };
        Ok(self.convert_number(result, self.ir_type(call.result, call.span)?, call.span))
    }

    fn double(&mut self, value: f64) -> Value {
        self.constant(Constant::Float(value), ir::Type::F64)
    }

    /// `value` times two to the whole `exponent`, in three steps that each have a `double` factor.
    /// The longest step comes last, so that only it can round a result that is not zero.
    fn scale(&mut self, value: Value, mut exponent: Value, call: &Call<'_>) -> Value {
        let (least, greatest) = (self.double(-1074.0), self.double(1023.0));
        let factors = [(); 3].map(|()| {
            let above = self.math(MathFunction::Fmax, &[exponent, least], call);
            let step = self.math(MathFunction::Fmin, &[above, greatest], call);
            exponent = self.binary(BinaryOp::Sub, Wrap::Wraps, exponent, step);
            self.math(MathFunction::Exp2, &[step], call)
        });
        factors.into_iter().rfold(value, |product, factor| {
            self.binary(BinaryOp::Mul, Wrap::Wraps, product, factor)
        })
    }

    /// `frexp`
    fn split_exponent(&mut self, value: Value, call: &mut Call<'_>) -> Lowered<Value> {
        let (power, one, zero) =
            (self.math(MathFunction::Logb, &[value], call), self.double(1.0), self.double(0.0));
        let (is_ordinary, above) = (
            self.compare_to_infinity(Comparison::Lt, power, call),
            self.binary(BinaryOp::Add, Wrap::Wraps, power, one),
        );
        let exponent = self.select(is_ordinary, above, zero);
        let stored = self.builder.value(Op::Convert(Wrap::Wraps, exponent), ir::Type::I32);
        self.store_second_result(stored, Type::INT, call)?;
        let opposite = self.negate(exponent, call.span);
        Ok(self.scale(value, opposite, call))
    }

    /// `modf`
    fn split_fraction(&mut self, value: Value, call: &mut Call<'_>) -> Lowered<Value> {
        let (whole, zero) = (self.math(MathFunction::Trunc, &[value], call), self.double(0.0));
        let stored = self.convert_number(whole, self.ir_type(call.result, call.span)?, call.span);
        self.store_second_result(stored, call.result, call)?;
        let (is_whole, rest) = (
            self.compare(Comparison::Eq, value, whole),
            self.binary(BinaryOp::Sub, Wrap::Wraps, value, whole),
        );
        let fraction = self.select(is_whole, zero, rest);
        Ok(self.math(MathFunction::Copysign, &[fraction, value], call))
    }

    /// `isinf`, which with gcc is -1 for the negative one.
    fn sign_of_infinity(&mut self, value: Value, call: &Call<'_>) -> Value {
        let [below, none, above] = [-1, 0, 1].map(|sign| self.int(sign, ir::Type::I32));
        let zero = self.double(0.0);
        let is_negative = self.compare(Comparison::Lt, value, zero);
        let sign = self.select(is_negative, below, above);
        let is_infinite = self.compare_to_infinity(Comparison::Eq, value, call);
        self.select(is_infinite, sign, none)
    }

    fn compare_to_infinity(
        &mut self,
        comparison: Comparison,
        value: Value,
        call: &Call<'_>,
    ) -> Value {
        let (magnitude, infinity) =
            (self.math(MathFunction::Fabs, &[value], call), self.double(f64::INFINITY));
        self.compare(comparison, magnitude, infinity)
    }

    /// Stores `value` through the second argument, which must point to a `ty`.
    fn store_second_result(&mut self, value: Value, ty: Type, call: &mut Call<'_>) -> Lowered<()> {
        let Expr { ty: given, span, .. } = self.program[call.args[1]];
        if self.types.pointee(given) != Some(ty) {
            let wanted = self.spell(ty);
            return Err(refusal(span, format!("expected a pointer to {wanted}")));
        }
        let target = self.pointer(call.args[1])?;
        self.checked_store(call, target, value);
        Ok(())
    }

    fn math(&mut self, function: MathFunction, args: &[Value], call: &Call<'_>) -> Value {
        self.builtin(Builtin::Math(function, self.type_of(args[0])), args, call.span)[0]
    }

    /// Whether the integer is in one of these ranges, ends included.
    pub(super) fn is_among(&mut self, value: Value, ranges: &[(u8, u8)]) -> Value {
        let mut is_in_any = None;
        for &(first, last) in ranges {
            let is_from = self.compare_with(Comparison::Ge, value, first);
            let is_to = self.compare_with(Comparison::Le, value, last);
            let is_in = self.both(is_from, is_to);
            is_in_any = Some(
                is_in_any
                    .map_or(is_in, |other| self.binary(BinaryOp::Or, Wrap::Wraps, other, is_in)),
            );
        }
        is_in_any.unwrap_or_else(|| self.int(false, ir::Type::Bool))
    }
}
