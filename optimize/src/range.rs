//! The ranges of integer values, and how an operation carries them to its result.

use fencepost_analysis::domains::{Interval, Operator};
use fencepost_ir::{BinaryOp, Check, Comparison, Op, Type, UnaryOp, Value, Wrap};

/// The integers `lo..=hi`, of which there is at least one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Range {
    pub(crate) lo: i128,
    pub(crate) hi: i128,
}

impl Range {
    /// Wider than any type, and small enough that adding two cannot overflow.
    const UNKNOWN: Self = Self { lo: -(1 << 100), hi: 1 << 100 };

    /// Every value of `ty`.
    pub(crate) fn of(ty: Type) -> Self {
        ty.limits().map_or(Self::UNKNOWN, |(lo, hi)| Self { lo, hi })
    }

    pub(crate) fn point(value: i128) -> Self {
        Self { lo: value, hi: value }
    }

    pub(crate) fn as_point(self) -> Option<i128> {
        (self.lo == self.hi).then_some(self.lo)
    }

    pub(crate) fn contains(self, value: i128) -> bool {
        self.lo <= value && value <= self.hi
    }

    pub(crate) fn fits(self, ty: Type) -> bool {
        Self::of(ty).contains(self.lo) && Self::of(ty).contains(self.hi)
    }

    pub(crate) fn hull(self, other: Self) -> Self {
        Self { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi) }
    }

    /// What is in both. If nothing is, the value is never computed and any range is true of it.
    pub(crate) fn meet(self, other: Self) -> Self {
        let both = Self { lo: self.lo.max(other.lo), hi: self.hi.min(other.hi) };
        if both.lo <= both.hi { both } else { self }
    }

    /// The mathematical results of `op`, where it is defined.
    pub(crate) fn apply(self, op: BinaryOp, rhs: Self) -> Self {
        let operator = match op {
            BinaryOp::Add => return Self { lo: self.lo + rhs.lo, hi: self.hi + rhs.hi },
            BinaryOp::Sub => return Self { lo: self.lo - rhs.hi, hi: self.hi - rhs.lo },
            BinaryOp::Mul => Operator::Mul,
            BinaryOp::Div => Operator::Div,
            BinaryOp::Rem => Operator::Rem,
            BinaryOp::Shl => Operator::Shl,
            BinaryOp::Shr => Operator::Shr,
            BinaryOp::And => Operator::And,
            BinaryOp::Or => Operator::Or,
            BinaryOp::Xor => Operator::Xor,
            _ => return Self::UNKNOWN,
        };
        if let (Some(a), Some(b)) = (self.as_point(), rhs.as_point()) {
            return operator.evaluate(a, b).map_or(Self::UNKNOWN, Self::point);
        }
        let [a, b] = [self, rhs].map(|range| Interval::between(range.lo, range.hi));
        a.apply(operator, b).map_or(Self::UNKNOWN, Self::from)
    }

    /// The truth of the comparison, if it is the same for all members.
    pub(crate) fn compare(self, comparison: Comparison, rhs: Self) -> Option<bool> {
        let is_always = |comparison| match comparison {
            Comparison::Eq => self.as_point().is_some() && self == rhs,
            Comparison::Ne => self.hi < rhs.lo || rhs.hi < self.lo,
            Comparison::Lt => self.hi < rhs.lo,
            Comparison::Le => self.hi <= rhs.lo,
            Comparison::Gt => self.lo > rhs.hi,
            Comparison::Ge => self.lo >= rhs.hi,
        };
        let is_never = is_always(negated(comparison));
        (is_always(comparison) || is_never).then_some(!is_never)
    }
}

impl From<Interval> for Range {
    fn from(interval: Interval) -> Self {
        let Self { lo, hi } = Self::UNKNOWN;
        Self {
            lo: interval.lo().map_or(lo, |bound| bound.clamp(lo, hi - 1)),
            hi: interval.hi().map_or(hi, |bound| bound.clamp(lo + 1, hi)),
        }
    }
}

/// The value of the integer type with the low bits of `value`.
pub(crate) fn wrapped(value: i128, ty: Type) -> i128 {
    let Range { lo, hi } = Range::of(ty);
    (value.wrapping_sub(lo) & (hi - lo)) + lo
}

/// The comparison of integers that is true when this one is false.
pub(crate) fn negated(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Eq => Comparison::Ne,
        Comparison::Ne => Comparison::Eq,
        Comparison::Lt => Comparison::Ge,
        Comparison::Le => Comparison::Gt,
        Comparison::Gt => Comparison::Le,
        Comparison::Ge => Comparison::Lt,
    }
}

/// The same comparison, with its operands exchanged.
pub(crate) fn mirrored(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Lt => Comparison::Gt,
        Comparison::Le => Comparison::Ge,
        Comparison::Gt => Comparison::Lt,
        Comparison::Ge => Comparison::Le,
        Comparison::Eq | Comparison::Ne => comparison,
    }
}

/// The results of `op` before they are wrapped to the integer type `ty`.
pub(crate) fn unwrapped(op: &Op, ty: Type, range: impl Fn(Value) -> Range) -> Range {
    match *op {
        Op::Int(value) => Range::point(value),
        Op::Copy(a) | Op::Convert(_, a) => range(a),
        Op::Unary(UnaryOp::Not, a) => {
            let all_ones = if ty.is_signed() { -1 } else { Range::of(ty).hi };
            Range::point(all_ones).apply(BinaryOp::Sub, range(a))
        }
        Op::Binary(op, _, a, b) => range(a).apply(op, range(b)),
        Op::Compare(comparison, a, b) => {
            let truth = range(a).compare(comparison, range(b));
            truth.map_or(Range::of(ty), |truth| Range::point(truth.into()))
        }
        Op::Select(_, a, b) => range(a).hull(range(b)),
        _ => Range::of(ty),
    }
}

/// The results of `op`, of the integer type `ty`, from the ranges of its operands.
pub(crate) fn result(op: &Op, ty: Type, range: impl Fn(Value) -> Range) -> Range {
    let exact = unwrapped(op, ty, range);
    match (op, exact.as_point()) {
        (_, Some(value)) => Range::point(wrapped(value, ty)),
        (Op::Binary(_, Wrap::Exact, ..) | Op::Convert(Wrap::Exact, _), _) => {
            Range::of(ty).meet(exact)
        }
        _ if exact.fits(ty) => exact,
        _ => Range::of(ty),
    }
}

/// Whether `check` passes for all operands in their ranges. `ty` is the type of the first.
pub(crate) fn passes(check: Check, ty: Type, range: impl Fn(Value) -> Range) -> bool {
    match check {
        Check::Index { index, length } => {
            range(index).lo >= 0 && range(index).hi < range(length).lo
        }
        Check::Span { start, count, length } => {
            range(start).lo >= 0 && range(start).hi + range(count).hi <= range(length).lo
        }
        Check::Length(length) => range(length).lo >= 0,
        Check::Fits(BinaryOp::Div, a, b) => {
            range(a).lo > Range::of(ty).lo || !range(b).contains(-1)
        }
        Check::Fits(op, a, b) => range(a).apply(op, range(b)).fits(ty),
        Check::Divisor(divisor) => !range(divisor).contains(0),
        Check::Shift(amount, width) => range(amount).lo >= 0 && range(amount).hi < width.into(),
        Check::Holds(condition) => range(condition).lo == 1,
        _ => false,
    }
}
