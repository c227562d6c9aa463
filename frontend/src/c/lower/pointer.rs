//! Pointers, which carry the bounds of their object.
//!
//! Nothing here has a check: making, moving and casting a pointer never stops the program. It is
//! safe because every pointer, however it was made, has a length that lies within its object.

use fencepost_ir::{self as ir, Address, BinaryOp, Comparison, Op, Value, Wrap};

use super::body::Body;
use super::{Lowered, refusal};
use crate::c::tree::{Expr, ExprId, ExprKind};
use crate::c::types::Type;
use crate::limits::with_stack;
use crate::source::Span;

/// A pointer of C. Its numbers count the innermost elements of its pointee, or bytes for `void`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pointer {
    /// The start of the object or member that it came from.
    pub(super) base: Value,
    /// The length of that.
    pub(super) length: Value,
    /// Where it points, which may be anywhere.
    pub(super) offset: Value,
}

impl Pointer {
    pub(super) const TYPES: [ir::Type; 3] = [ir::Type::Ptr, ir::Type::I64, ir::Type::I64];

    /// The size of each of those.
    pub(super) const PART_BYTES: u64 = 8;
}

impl Body<'_> {
    pub(super) fn null(&mut self) -> Pointer {
        let (base, length) = (self.builder.value(Op::Null, ir::Type::Ptr), self.long(0));
        self.pointer_to_start(base, length)
    }

    pub(super) fn pointer_to_start(&mut self, base: Value, length: Value) -> Pointer {
        Pointer { base, length, offset: self.long(0) }
    }

    /// The bytes of what a pointer of type `ty` counts.
    pub(super) fn pointer_stride(&self, ty: Type) -> u64 {
        self.types.inner(ty).map_or(1, |pointee| self.types.stride(pointee))
    }

    /// How many innermost elements a `ty` has. An unknown extent counts as one.
    pub(super) fn element_count(&mut self, ty: Type, wrap: Wrap) -> Value {
        let mut count = self.long(1);
        for extent in self.types.extents(ty) {
            if let Ok(length) = self.extent(extent, Span::default()) {
                count = self.compute(BinaryOp::Mul, wrap, count, length);
            }
        }
        count
    }

    /// `&expr`
    pub(super) fn address_of(&mut self, expr: ExprId) -> Lowered<Pointer> {
        let Expr { ref kind, span, .. } = self.program[expr];
        let ty = self.complete_type(expr);
        with_stack(|| match *kind {
            ExprKind::Element(outer, index) => {
                let outer_type = self.program[outer].ty;
                self.require_supported(outer_type, span)?;
                let first = if outer_type.is_array() {
                    self.address_of(outer)
                } else {
                    self.pointer(outer)
                }?;
                let Some(index) = index else { return Ok(first) };
                self.index(index).map(|count| self.advance(first, outer_type, BinaryOp::Add, count))
            }
            ExprKind::Member(record, offset) => {
                let (whole, stride) =
                    (self.address_of(record)?, self.types.stride(self.program[record].ty));
                let address = Address {
                    base: whole.base,
                    index: whole.offset,
                    stride,
                    offset: offset as i64,
                };
                let (base, count) = (self.member(address, ty), self.element_count(ty, Wrap::Exact));
                let length = self.length_if_inside(whole, count);
                Ok(self.pointer_to_start(base, length))
            }
            _ => {
                let mut address = self.memory(expr)?;
                if !matches!(kind, ExprKind::Local(_) | ExprKind::Object(_) | ExprKind::Compound(_))
                {
                    address.base = self.member(address, ty);
                }
                let length = self.element_count(ty, Wrap::Exact);
                Ok(self.pointer_to_start(address.base, length))
            }
        })
    }

    /// `length` if `whole` points to an element. A member of anything else has no room at all.
    fn length_if_inside(&mut self, whole: Pointer, length: Value) -> Value {
        if let (Some(offset), Some(limit)) = (self.known(whole.offset), self.known(whole.length)) {
            return if (0..limit).contains(&offset) { length } else { self.long(0) };
        }
        let is_above = self.compare_with(Comparison::Ge, whole.offset, 0);
        let is_below = self.compare(Comparison::Lt, whole.offset, whole.length);
        let (is_inside, none) = (self.both(is_above, is_below), self.long(0));
        self.select(is_inside, length, none)
    }

    /// `pointer` plus or minus `count` of what the pointer or array type `ty` holds.
    pub(super) fn advance(
        &mut self,
        pointer: Pointer,
        ty: Type,
        op: BinaryOp,
        count: Value,
    ) -> Pointer {
        let mut units = count;
        for extent in self.types.extents(self.types.inner(ty).unwrap_or(Type::VOID)) {
            if let Ok(length) = self.extent(extent, Span::default()) {
                units = self.compute(BinaryOp::Mul, Wrap::Wraps, units, length);
            }
        }
        Pointer { offset: self.compute(op, Wrap::Wraps, pointer.offset, units), ..pointer }
    }

    /// `pointer` counted in the units of `to`. That goes through bytes, and rounds its length down.
    pub(super) fn cast_pointer(
        &mut self,
        pointer: Pointer,
        from: Type,
        to: Type,
        span: Span,
    ) -> Lowered<Pointer> {
        let pointees = self.types.pointee(from).zip(self.types.pointee(to));
        if let Some(feature) = pointees.and_then(|(from, to)| self.types.unsupported_cast(from, to))
        {
            return Err(refusal(span, feature));
        }
        let (from, to) = (self.pointer_stride(from), self.pointer_stride(to));
        if from == to {
            return Ok(pointer);
        }
        let length = self.compute_with(BinaryOp::Mul, Wrap::Exact, pointer.length, from);
        let offset = self.compute_with(BinaryOp::Mul, Wrap::Wraps, pointer.offset, from);
        if to <= 1 {
            return Ok(Pointer { length, offset, ..pointer });
        }
        let mut length = self.compute_with(BinaryOp::Div, Wrap::Wraps, length, to);
        let excess = self.compute_with(BinaryOp::Rem, Wrap::Wraps, offset, to);
        if self.known(excess) != Some(0) {
            // It points between two elements, so no access through it is valid.
            let (is_aligned, none) = (self.compare_with(Comparison::Eq, excess, 0), self.long(0));
            length = self.select(is_aligned, length, none);
        }
        Ok(Pointer {
            length,
            offset: self.compute_with(BinaryOp::Div, Wrap::Wraps, offset, to),
            ..pointer
        })
    }

    fn distance(&mut self, left: Pointer, right: Pointer) -> Value {
        self.builder.value(Op::Distance(left.base, right.base), ir::Type::I64)
    }

    /// The offset of `left` from the base of `right`, if both point into one object.
    fn rebased(&mut self, left: Pointer, right: Pointer, stride: u64) -> Value {
        if !self.program.points_to_members {
            return left.offset;
        }
        let bytes = self.distance(left, right);
        let units = self.compute_with(BinaryOp::Div, Wrap::Wraps, bytes, stride.max(1));
        self.compute(BinaryOp::Add, Wrap::Wraps, left.offset, units)
    }

    /// `left - right`
    pub(super) fn difference(&mut self, left: ExprId, right: ExprId) -> Lowered<Value> {
        let pointee = self.types.pointee(self.program[left].ty).unwrap_or(Type::VOID);
        let (left, right) = (self.pointer(left)?, self.pointer(right)?);
        let offset = self.rebased(left, right, self.types.stride(pointee));
        let units = self.compute(BinaryOp::Sub, Wrap::Wraps, offset, right.offset);
        let mut row = self.element_count(pointee, Wrap::Wraps);
        if self.known(row).is_none_or(|row| row < 1) {
            let (is_positive, one) = (self.compare_with(Comparison::Gt, row, 0), self.long(1));
            row = self.select(is_positive, row, one);
        }
        Ok(self.compute(BinaryOp::Div, Wrap::Wraps, units, row))
    }

    pub(super) fn compare_pointers(
        &mut self,
        comparison: Comparison,
        left: ExprId,
        right: ExprId,
    ) -> Lowered<Value> {
        let is_equality = matches!(comparison, Comparison::Eq | Comparison::Ne);
        let stride = self.pointer_stride(self.program[left].ty);
        let is_equal = if is_equality && (self.program.is_null(left) || self.program.is_null(right))
        {
            let pointer = self.pointer(if self.program.is_null(left) { right } else { left })?;
            self.builder.value(Op::IsNull(pointer.base), ir::Type::Bool)
        } else {
            let (left, right) = (self.pointer(left)?, self.pointer(right)?);
            let offset = self.rebased(left, right, stride);
            if !is_equality {
                return Ok(self.compare(comparison, offset, right.offset));
            }
            let mut apart = self.distance(left, right);
            if self.program.points_to_members {
                apart = self.compute_with(BinaryOp::Rem, Wrap::Wraps, apart, stride.max(1));
            }
            let is_in_step = self.compare_with(Comparison::Eq, apart, 0);
            let is_level = self.compare(Comparison::Eq, offset, right.offset);
            self.both(is_in_step, is_level)
        };
        Ok(if comparison == Comparison::Eq { is_equal } else { self.not(is_equal) })
    }
}
