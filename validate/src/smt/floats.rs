//! Floats in the solver's own IEEE theory, which goes with bit-vectors.
//!
//! Only what a conversion to an integer depends on is followed: a float that is loaded, passed or
//! merged is any float.

use fencepost_ir::{BinaryOp, Builtin, MathFunction, Op, Type, UnaryOp, Value};

use super::operations::Values;
use super::term::{Term, Theory, all, any, limits};

/// The bits of the exponent and of the significand.
fn format(ty: Type) -> &'static str {
    if ty == Type::F32 { "8 24" } else { "11 53" }
}

fn literal(value: f64, ty: Type) -> String {
    format!("((_ to_fp {}) RNE ((_ to_fp 11 53) #x{:016x}))", format(ty), value.to_bits())
}

impl Values<'_> {
    /// Defines the float `result` by `op`, or else lets it be any float.
    pub(super) fn define_float(&mut self, result: Value, op: Option<&Op>) {
        if self.theory == Theory::Integers {
            return;
        }
        let ty = self.function.type_of(result);
        let text = op.and_then(|op| self.float_expression(op, ty));
        let name = self.name(&format!("(_ FloatingPoint {})", format(ty)), text.as_deref());
        if let Some(Op::Builtin(Builtin::Math(MathFunction::Sin | MathFunction::Cos, _), args, _)) =
            op
        {
            let angle = &self.floats[args[0]];
            let is_small = format!("(fp.leq (fp.abs {name}) {})", literal(1.0, ty));
            let cases =
                [format!("(fp.isNaN {angle})"), format!("(fp.isInfinite {angle})"), is_small];
            self.known.push(any(cases));
        }
        self.floats[result] = name;
    }

    fn float_expression(&self, op: &Op, ty: Type) -> Option<String> {
        let (head, operands) = match *op {
            Op::Float(bits) => return Some(literal(f64::from_bits(bits), ty)),
            Op::Copy(a) => return Some(self.floats[a].clone()),
            Op::Convert(_, a) => {
                let is_float = self.function.type_of(a).is_float();
                let number = if is_float { self.floats[a].clone() } else { self.term(a).text };
                return Some(format!("((_ to_fp {}) RNE {number})", format(ty)));
            }
            Op::Unary(UnaryOp::Negate, a) => ("fp.neg", vec![a]),
            Op::Binary(BinaryOp::Add, _, a, b) => ("fp.add RNE", vec![a, b]),
            Op::Binary(BinaryOp::Sub, _, a, b) => ("fp.sub RNE", vec![a, b]),
            Op::Binary(BinaryOp::Mul, _, a, b) => ("fp.mul RNE", vec![a, b]),
            Op::Binary(BinaryOp::Div, _, a, b) => ("fp.div RNE", vec![a, b]),
            Op::Builtin(Builtin::Math(function, _), ref args, _) => (math(function)?, args.clone()),
            _ => return None,
        };
        let operands: Vec<&str> = operands.iter().map(|&operand| &*self.floats[operand]).collect();
        Some(format!("({head} {})", operands.join(" ")))
    }

    /// The whole part of `float`, which is promised to fit `ty`.
    pub(super) fn truncated(&mut self, float: Value, ty: Type) -> Option<Term> {
        let Some(fits) = self.converts(float, ty) else {
            self.is_exact = false;
            return None;
        };
        self.known.push(fits);
        let conversion = if ty.is_signed() { "fp.to_sbv" } else { "fp.to_ubv" };
        let stored = format!("((_ {conversion} {}) RTZ {})", ty.bits(), self.floats[float]);
        Some(self.theory.load(stored, ty))
    }

    /// Whether the whole part of `float` fits `ty`, if the theory can say. Both limits that it is
    /// compared with are zero or powers of two, and so exact.
    pub(super) fn converts(&self, float: Value, ty: Type) -> Option<String> {
        let (least, greatest) = limits(ty);
        let limit = |value: i128| literal(value as f64, self.function.type_of(float));
        let whole = format!("(fp.roundToIntegral RTZ {})", self.floats[float]);
        let lower = format!("(fp.leq {} {whole})", limit(least));
        let upper = format!("(fp.lt {whole} {})", limit(greatest + 1));
        (self.theory == Theory::BitVectors).then(|| all([lower, upper]))
    }
}

fn math(function: MathFunction) -> Option<&'static str> {
    Some(match function {
        MathFunction::Ceil => "fp.roundToIntegral RTP",
        MathFunction::Fabs => "fp.abs",
        MathFunction::Floor => "fp.roundToIntegral RTN",
        MathFunction::Rint => "fp.roundToIntegral RNE",
        MathFunction::Round => "fp.roundToIntegral RNA",
        MathFunction::Sqrt => "fp.sqrt RNE",
        MathFunction::Trunc => "fp.roundToIntegral RTZ",
        _ => return None,
    })
}
