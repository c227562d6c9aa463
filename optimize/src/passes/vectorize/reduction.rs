//! Integers that a loop only accumulates into. Wrapping sums, bitwise operations, minima and
//! maxima can be taken in any order, so each lane keeps its own and they are combined at the end.

use fencepost_ir::{BinaryOp, Block, Check, Comparison, Inst, Op, Type, Value, VectorOp, Wrap};
use smallvec::smallvec;

use crate::body::Body;

/// How two values are combined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Combine {
    Binary(BinaryOp),
    Min,
    Max,
}

impl Combine {
    /// The operands of `op`, if it selects the lesser or the greater of two integers.
    pub(super) fn extreme(body: &Body, op: &Op) -> Option<(Self, Value, Value)> {
        let &Op::Select(condition, a, b) = op else { return None };
        let &Op::Compare(comparison, x, y) = body.op(condition)? else { return None };
        let is_less = match comparison {
            Comparison::Lt | Comparison::Le => true,
            Comparison::Gt | Comparison::Ge => false,
            Comparison::Eq | Comparison::Ne => return None,
        };
        let is_between_them = body.type_of(a).is_integer() && [(a, b), (b, a)].contains(&(x, y));
        is_between_them.then_some((if is_less == (a == x) { Self::Min } else { Self::Max }, a, b))
    }

    pub(super) fn on_vectors(self) -> VectorOp {
        match self {
            Self::Binary(op) => VectorOp::Binary(op),
            Self::Min => VectorOp::Min,
            Self::Max => VectorOp::Max,
        }
    }

    fn on_numbers(self, body: &mut Body, block: Block, a: Value, b: Value) -> Value {
        let op = match self {
            Self::Binary(op) => Op::Binary(op, Wrap::Wraps, a, b),
            Self::Min => Op::Select(body.compare(block, Comparison::Lt, a, b), a, b),
            Self::Max => Op::Select(body.compare(block, Comparison::Gt, a, b), a, b),
        };
        body.emit(block, op, body.type_of(a))
    }
}

/// A parameter of a loop's head that is combined with some terms, and used for nothing else.
pub(super) struct Reduction {
    pub(super) combine: Combine,
    /// Each term, and whether it is subtracted.
    pub(super) terms: Vec<(Value, bool)>,
    /// The parameter's next value.
    pub(super) result: Value,
    /// The overflow checks of its additions.
    pub(super) checks: Vec<Check>,
}

impl Reduction {
    pub(super) fn new(body: &Body, insts: &[Inst], param: Value, result: Value) -> Option<Self> {
        let users = |value| insts.iter().filter(move |inst| inst.op.operands().contains(&value));
        let (mut kinds, mut terms, mut checks, mut partial) =
            (Vec::new(), Vec::new(), Vec::new(), param);
        while partial != result {
            let link = users(partial).next_back()?;
            let (combine, a, b) = match link.op {
                Op::Binary(BinaryOp::Sub, _, a, b) if a == partial => {
                    (Combine::Binary(BinaryOp::Add), a, b)
                }
                Op::Binary(
                    op @ (BinaryOp::Add | BinaryOp::And | BinaryOp::Or | BinaryOp::Xor),
                    _,
                    a,
                    b,
                ) => (Combine::Binary(op), a, b),
                ref op => Combine::extreme(body, op)?,
            };
            for other in users(partial).filter(|&other| other != link) {
                match (&other.op, &link.op) {
                    (&Op::Check(_, check @ Check::Fits(checked, x, y)), &Op::Binary(op, ..))
                        if checked == op
                            && ((x, y) == (a, b) || (op == BinaryOp::Add && (y, x) == (a, b))) =>
                    {
                        checks.push(check)
                    }
                    (Op::Compare(..), &Op::Select(condition, ..))
                        if other.results[0] == condition && users(condition).count() == 1 => {}
                    _ => return None,
                }
            }
            let term = if a == partial { b } else { a };
            if term == partial {
                return None;
            }
            terms.push((term, matches!(link.op, Op::Binary(BinaryOp::Sub, ..))));
            kinds.push(combine);
            partial = link.results[0];
        }
        let (ty, combine) = (body.type_of(param), *kinds.first()?);
        let is_plain = ty.is_integer() && ty != Type::Bool && users(result).next().is_none();
        (is_plain && kinds.iter().all(|&kind| kind == combine)).then_some(Self {
            combine,
            terms,
            result,
            checks,
        })
    }

    /// A vector whose lanes combine to `start`.
    pub(super) fn spread(&self, body: &mut Body, block: Block, start: Value) -> Option<Value> {
        let (ty, vector) = (body.type_of(start), body.type_of(start).vector()?);
        let is_idempotent = !matches!(self.combine, Combine::Binary(BinaryOp::Add | BinaryOp::Xor));
        let filler = if is_idempotent { start } else { body.int(ty, 0) };
        let filled = body.emit(block, Op::Vector(VectorOp::Splat, smallvec![filler]), vector);
        Some(body.emit(block, Op::Vector(VectorOp::Insert(0), smallvec![filled, start]), vector))
    }

    /// What the lanes of `vector` combine to.
    pub(super) fn total(&self, body: &mut Body, block: Block, vector: Value) -> Option<Value> {
        let ty = body.type_of(vector);
        let mut total = None;
        for place in 0..ty.lanes() as u8 {
            let extract = Op::Vector(VectorOp::Extract(place), smallvec![vector]);
            let lane = body.emit(block, extract, ty.lane()?);
            total = Some(match total {
                Some(so_far) => self.combine.on_numbers(body, block, so_far, lane),
                None => lane,
            });
        }
        total
    }
}
