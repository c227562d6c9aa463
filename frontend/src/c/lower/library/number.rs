//! `abs`, `<math.h>` and `<ctype.h>`.

use fencepost_ir::{self as ir, BinaryOp, Builtin, Comparison, MathFunction, Value, Wrap};

use super::{Body, Call, Lowered};
use crate::c::constant::Constant;
use crate::c::library::Number;
use crate::c::types::Type;

impl Body<'_> {
    pub(super) fn number_function(&mut self, function: Number, call: &Call<'_>) -> Lowered<Value> {
        let param = match function {
            Number::Abs | Number::Math(_) | Number::IsAmong(_) | Number::ChangeCase(..) => {
                call.result
            }
            _ => Type::DOUBLE,
        };
        let args: Vec<_> = call
            .args
            .iter()
            .map(|&arg| self.number_argument(arg, param))
            .collect::<Lowered<_>>()?;
        let value = args[0];
        let result = match function {
            Number::Abs => {
                // Negating overflows for just the value for which `abs` does.
                let negated = self.negate(value, call.span);
                let is_negative = self.compare_with(Comparison::Lt, value, 0);
                self.select(is_negative, negated, value)
            }
            Number::Math(function) | Number::Rounded(function) => self.math(function, &args, call),
            Number::IsNan => self.compare(Comparison::Ne, value, value),
            Number::IsInfinite | Number::IsFinite => {
                let magnitude = self.math(MathFunction::Fabs, &args, call);
                let infinity = self.constant(Constant::Float(f64::INFINITY), ir::Type::F64);
                self.compare(
                    if function == Number::IsFinite { Comparison::Lt } else { Comparison::Eq },
                    magnitude,
                    infinity,
                )
            }
            Number::SignBit => {
                let one = self.constant(Constant::Float(1.0), ir::Type::F64);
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
