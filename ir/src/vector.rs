//! Operations on 128-bit vectors. Only the optimiser makes them, after the analysis has run.

use crate::{BinaryOp, Comparison, Type};

/// An operation with a vector for an operand or for its result. Integer lanes wrap.
///
/// A *mask* is a vector of signed integers, each of which is -1 for true or 0 for false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VectorOp {
    /// `(number)`: the number in every lane.
    Splat,
    /// `(vector, number)`: the vector, with the number in this lane.
    Insert(u8),
    /// `(vector)`: the number in this lane.
    Extract(u8),
    /// `(vector, vector)`: lane by lane, but for a shift, whose amount is one integer. Integers
    /// are not divided, and bytes are not multiplied.
    Binary(BinaryOp),
    /// `(vector, vector)`: the lesser integer of each pair.
    Min,
    /// `(vector, vector)`: the greater integer of each pair.
    Max,
    /// `(vector)`: each float with its sign flipped.
    Negate,
    /// `(vector)`: the magnitude of each float.
    Abs,
    /// `(vector)`: the square root of each float.
    Sqrt,
    /// `(vector, vector)`: a mask, with lanes as wide as theirs.
    Compare(Comparison),
    /// `(mask, vector, vector)`: the first vector's lane where the mask is true, or the second's.
    Select,
    /// `(vector)`: whether any of the signed integers is not zero, as a `bool`.
    Any,
    /// `(vector)`: the same bytes, in another type.
    Cast,
    /// `(vector)`: each signed integer as a float of its width.
    ToFloat,
    /// `(vector)`: the first half of the integers, each twice as wide.
    WidenLow,
    /// `(vector)`: the second half of the integers, each twice as wide.
    WidenHigh,
    /// `(vector, vector)`: the low half of each integer of the first, and then of the second.
    Narrow,
    /// `(vector, vector)`: the sums of neighbouring 16- or 32-bit integers in the first, and then
    /// in the second.
    AddPairs,
}

impl VectorOp {
    /// Whether the operation takes operands of these types and gives `result`.
    pub(crate) fn is_well_typed(self, operands: &[Type], result: Type) -> bool {
        let is_integers = |ty: Type| ty.lane().is_some_and(Type::is_integer);
        let is_floats = |ty: Type| ty.lane().is_some_and(Type::is_float);
        let mask = |ty: Type| Type::integer(ty.lane()?.bytes(), true)?.vector();
        let doubled = |ty: Type| {
            let lane = ty.lane().filter(|lane| lane.is_integer())?;
            Type::integer(2 * lane.bytes(), lane.is_signed())?.vector()
        };
        let is_uniform = result.lane().is_some() && operands.iter().all(|&ty| ty == result);
        match (self, operands) {
            (Self::Splat, &[a]) => result.lane() == Some(a),
            (Self::Insert(lane), &[a, b]) => {
                a == result && a.lane() == Some(b) && u32::from(lane) < a.lanes()
            }
            (Self::Extract(lane), &[a]) => a.lane() == Some(result) && u32::from(lane) < a.lanes(),
            (Self::Binary(BinaryOp::Shl | BinaryOp::Shr), &[a, b]) => {
                a == result && is_integers(a) && b.is_integer()
            }
            (Self::Binary(op), &[a, _]) if is_uniform => match op {
                BinaryOp::Add | BinaryOp::Sub => true,
                BinaryOp::Mul => a.lanes() < 16,
                BinaryOp::Div => is_floats(a),
                BinaryOp::Rem => false,
                _ => is_integers(a),
            },
            (Self::Min | Self::Max, &[a, _]) => is_uniform && is_integers(a),
            (Self::Negate | Self::Abs | Self::Sqrt, &[a]) => is_uniform && is_floats(a),
            (Self::Compare(_), &[a, b]) => a == b && mask(a) == Some(result),
            (Self::Select, &[a, b, c]) => mask(result) == Some(a) && b == result && c == result,
            (Self::Any, &[a]) => mask(a) == Some(a) && result == Type::Bool,
            (Self::Cast, &[a]) => a.lane().is_some() && result.lane().is_some(),
            (Self::ToFloat, &[a]) => is_floats(result) && mask(result) == Some(a),
            (Self::WidenLow | Self::WidenHigh, &[a]) => doubled(a) == Some(result),
            (Self::Narrow, &[a, b]) => a == b && doubled(result) == Some(a),
            (Self::AddPairs, &[a, _]) => is_uniform && is_integers(a) && matches!(a.lanes(), 4 | 8),
            _ => false,
        }
    }
}
