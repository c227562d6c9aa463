//! Short ways to append instructions, sites and jumps.

use fencepost_ir::{
    Address, BinaryOp, Block, Builtin, Check, CheckKind, Comparison, Op, Site, SiteId, Terminator,
    Type, UnaryOp, Value, Wrap,
};
use smallvec::SmallVec;

use super::body::Body;
use crate::c::constant::{self, Constant};
use crate::source::Span;

impl Body<'_> {
    pub(super) fn type_of(&self, value: Value) -> Type {
        self.builder.function().type_of(value)
    }

    pub(super) fn int(&mut self, value: impl Into<i128>, ty: Type) -> Value {
        let value = value.into();
        let result = self.builder.value(Op::Int(value), ty);
        self.integers.insert(result, value);
        result
    }

    pub(super) fn long(&mut self, value: impl Into<i128>) -> Value {
        self.int(value, Type::I64)
    }

    pub(super) fn constant(&mut self, constant: Constant, ty: Type) -> Value {
        match constant {
            Constant::Int(value) => self.int(value, ty),
            Constant::Float(value) => self.builder.value(Op::Float(value.to_bits()), ty),
        }
    }

    pub(super) fn zero(&mut self, ty: Type) -> Value {
        self.constant(if ty.is_float() { Constant::Float(0.0) } else { Constant::Int(0) }, ty)
    }

    pub(super) fn known(&self, value: Value) -> Option<i128> {
        self.integers.get(&value).copied()
    }

    /// An operation with no check.
    pub(super) fn binary(&mut self, op: BinaryOp, wrap: Wrap, left: Value, right: Value) -> Value {
        self.builder.value(Op::Binary(op, wrap, left, right), self.type_of(left))
    }

    /// An integer operation of our own making, which is left out where its result is plain.
    pub(super) fn compute(&mut self, op: BinaryOp, wrap: Wrap, left: Value, right: Value) -> Value {
        let ty = self.type_of(left);
        let folded = match (op, self.known(left), self.known(right)) {
            (_, _, Some(known)) if is_neutral(op, known) => return left,
            (BinaryOp::Mul | BinaryOp::Div | BinaryOp::Rem, Some(0), _) => return left,
            (BinaryOp::Add | BinaryOp::Mul, Some(known), _) if is_neutral(op, known) => {
                return right;
            }
            (_, Some(left), Some(right)) => constant::integer(op, left, right, ty),
            _ => None,
        };
        match folded {
            Some(constant) => self.constant(constant, ty),
            None => self.binary(op, wrap, left, right),
        }
    }

    /// [`Body::compute`] with a number on the right.
    pub(super) fn compute_with(
        &mut self,
        op: BinaryOp,
        wrap: Wrap,
        left: Value,
        right: impl Into<i128>,
    ) -> Value {
        let right = right.into();
        if is_neutral(op, right) {
            return left;
        }
        let right = self.int(right, self.type_of(left));
        self.compute(op, wrap, left, right)
    }

    pub(super) fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> Value {
        self.builder.value(Op::Compare(comparison, left, right), Type::Bool)
    }

    /// Compares an integer with a number.
    pub(super) fn compare_with(
        &mut self,
        comparison: Comparison,
        left: Value,
        right: impl Into<i128>,
    ) -> Value {
        let right = self.int(right, self.type_of(left));
        self.compare(comparison, left, right)
    }

    pub(super) fn both(&mut self, left: Value, right: Value) -> Value {
        self.binary(BinaryOp::And, Wrap::Wraps, left, right)
    }

    pub(super) fn not(&mut self, value: Value) -> Value {
        self.builder.value(Op::Unary(UnaryOp::Not, value), self.type_of(value))
    }

    pub(super) fn select(&mut self, condition: Value, yes: Value, no: Value) -> Value {
        self.builder.value(Op::Select(condition, yes, no), self.type_of(yes))
    }

    pub(super) fn minimum(&mut self, left: Value, right: Value) -> Value {
        let is_less = self.compare(Comparison::Lt, left, right);
        self.select(is_less, left, right)
    }

    /// An integer in another integer type, where `wrap` says what it is if it does not fit.
    pub(super) fn resize(&mut self, value: Value, to: Type, wrap: Wrap) -> Value {
        let from = self.type_of(value);
        if from == to {
            return value;
        }
        if let Some(constant) = self.known(value).and_then(|known| Constant::Int(known).convert(to))
        {
            return self.constant(constant, to);
        }
        let wrap = if widens(from, to) { Wrap::Exact } else { wrap };
        self.builder.value(Op::Convert(wrap, value), to)
    }

    /// The address that `base` points to.
    pub(super) fn start_of(&mut self, base: Value) -> Address {
        Address { base, index: self.long(0), stride: 0, offset: 0 }
    }

    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        args: &[Value],
        span: Span,
    ) -> SmallVec<[Value; 2]> {
        let (results, position) = (builtin.signature().1, self.position(span));
        self.builder.inst(Op::Builtin(builtin, args.into(), position), &results)
    }

    /// A new site for the operation at `span`.
    pub(super) fn site(&mut self, kind: CheckKind, span: Span) -> SiteId {
        let kind = if self.assumes_checks { CheckKind::Assume } else { kind };
        let site =
            Site::new(kind, self.position(span), self.name.into(), self.context.sources.text(span));
        self.output.module.sites.push(site)
    }

    pub(super) fn check_at(&mut self, site: SiteId, check: Check) {
        self.builder.effect(Op::Check(site, check));
    }

    /// A check with a site of its own.
    pub(super) fn check(&mut self, kind: CheckKind, span: Span, check: Check) {
        let site = self.site(kind, span);
        self.check_at(site, check);
    }

    /// Jumps to `target`, and goes on in `next`.
    pub(super) fn jump(&mut self, target: Block, next: Block) {
        self.builder.terminate(Terminator::Jump(target.into()), next);
    }

    /// Jumps to `block`, and goes on there.
    pub(super) fn enter(&mut self, block: Block) {
        self.jump(block, block);
    }

    /// Ends the block. What follows is unreachable, until a label.
    pub(super) fn leave(&mut self, terminator: Terminator) {
        let unreachable = self.builder.new_block();
        self.builder.terminate(terminator, unreachable);
    }

    /// Goes on if `condition` holds, and otherwise jumps to `exit`. It is no condition of the
    /// source.
    pub(super) fn continue_if(&mut self, condition: Value, exit: Block) {
        let next = self.builder.new_block();
        self.builder
            .terminate(Terminator::Branch(condition, [next.into(), exit.into()], None), next);
    }
}

fn is_neutral(op: BinaryOp, right: i128) -> bool {
    matches!((op, right), (BinaryOp::Add | BinaryOp::Sub, 0) | (BinaryOp::Mul | BinaryOp::Div, 1))
}

/// Whether every integer of type `from` is one of type `to`.
pub(super) fn widens(from: Type, to: Type) -> bool {
    from.limits().zip(to.limits()).is_some_and(|(from, to)| to.0 <= from.0 && from.1 <= to.1)
}
