//! Allocation, and the `mem…` functions.

use fencepost_ir::{
    self as ir, Address, BinaryOp, Builtin, Comparison, Contents, Lifetime, Value, Wrap,
};
use smallvec::SmallVec;

use super::{Body, Call, Lowered, Operand, Pointer, meaning};
use crate::c::library::{Function, Memory};
use crate::c::tree::{ExprId, ExprKind, RoutineId};
use crate::c::types::Type;
use crate::limits::with_stack;
use crate::source::Span;

/// A factor of a size: a `u64`, and the integer of the source that was converted to it.
#[derive(Clone, Copy)]
struct Factor {
    size: Value,
    written: Value,
}

pub(super) fn byte_at(base: Value, index: Value) -> Address {
    Address { base, index, stride: 1, offset: 0 }
}

impl Body<'_> {
    /// A call of `malloc` or its kin whose result becomes a `ty` at once; `None` for another call.
    ///
    /// `malloc(n * sizeof *p)` then has the length `n` itself, not `n * 4 / 4`.
    pub(in crate::c::lower) fn typed_allocation(
        &mut self,
        routine: RoutineId,
        args: &[ExprId],
        ty: Type,
        span: Span,
    ) -> Lowered<Option<Pointer>> {
        let is_castable = self
            .types
            .pointee(ty)
            .is_some_and(|to| self.types.unsupported_cast(Type::VOID, to).is_none());
        let entry = meaning(self.context, routine)
            .filter(|entry| is_castable && entry.arity.contains(&args.len()));
        match entry.map(|entry| entry.function) {
            Some(Function::Memory(
                function @ (Memory::Malloc | Memory::Calloc | Memory::Alloca),
            )) => self.allocation(function, args, self.pointer_stride(ty).max(1), span).map(Some),
            _ => Ok(None),
        }
    }

    /// A new block, as a pointer to elements of `stride` bytes.
    fn allocation(
        &mut self,
        function: Memory,
        args: &[ExprId],
        stride: u64,
        span: Span,
    ) -> Lowered<Pointer> {
        let mut factors = Vec::new();
        args.iter().try_for_each(|&arg| self.factors(arg, &mut factors))?;
        let lifetime = if function == Memory::Alloca { Lifetime::Local } else { Lifetime::Heap };
        let contents =
            if function == Memory::Calloc { Contents::Zero } else { Contents::Arbitrary };
        let base = self.allocate(
            factors.iter().map(|factor| factor.size).collect(),
            lifetime,
            contents,
            span,
        );
        // Memory has not run out, so no factor is negative and no product of them is large.
        let (mut length, mut divisor) = (self.long(1), i128::from(stride));
        for Factor { size, written } in factors {
            let count = match self.known(size) {
                Some(size) if size % divisor == 0 && size <= i64::MAX.into() => {
                    self.long(size / std::mem::replace(&mut divisor, 1))
                }
                _ => self.resize(written, ir::Type::I64, Wrap::Exact),
            };
            length = self.compute(BinaryOp::Mul, Wrap::Exact, length, count);
        }
        let length = self.compute_with(BinaryOp::Div, Wrap::Wraps, length, divisor);
        Ok(self.pointer_to_start(base, length))
    }

    /// Evaluates a size as its factors, so that a product that would wrap runs out of memory
    /// instead.
    fn factors(&mut self, expr: ExprId, factors: &mut Vec<Factor>) -> Lowered<()> {
        let is_size = self.program[expr].ty.ir() == Some(ir::Type::U64);
        let written = match self.program[expr].kind {
            ExprKind::Binary(BinaryOp::Mul, left, right) if is_size => {
                return with_stack(|| {
                    [left, right].into_iter().try_for_each(|it| self.factors(it, factors))
                });
            }
            ExprKind::Comma(first, second) => {
                return with_stack(|| {
                    self.effect(first).and_then(|()| self.factors(second, factors))
                });
            }
            ExprKind::Convert(inner) if is_size && self.program[inner].ty.is_integer() => {
                self.number(inner)?
            }
            _ if self.program[expr].ty.is_integer() => self.number(expr)?,
            _ => self.number_argument(expr, Type::SIZE)?,
        };
        factors.push(Factor { size: self.resize(written, ir::Type::U64, Wrap::Wraps), written });
        Ok(())
    }

    /// A new heap block of `size` bytes.
    pub(super) fn heap_bytes(&mut self, size: Value, contents: Contents, span: Span) -> Pointer {
        let base = self.allocate(SmallVec::from_slice(&[size]), Lifetime::Heap, contents, span);
        let length = self.resize(size, ir::Type::I64, Wrap::Exact);
        self.pointer_to_start(base, length)
    }

    pub(super) fn memory_function(
        &mut self,
        function: Memory,
        call: &mut Call<'_>,
    ) -> Lowered<Operand> {
        let (args, span) = (call.args, call.span);
        if matches!(function, Memory::Malloc | Memory::Calloc | Memory::Alloca) {
            return self.allocation(function, args, 1, span).map(Operand::Pointer);
        }
        let first = self.pointer_argument(args[0], Type::VOID_POINTER)?;
        Ok(match function {
            Memory::Copy | Memory::Compare => {
                let second = self.pointer_argument(args[1], Type::VOID_POINTER)?;
                let count = self.number_argument(args[2], Type::SIZE)?;
                self.checked_span(call, first, count);
                self.checked_span(call, second, count);
                if function == Memory::Compare {
                    return Ok(Operand::Number(self.compare_bytes(first, second, count, span)));
                }
                self.copy_bytes(first, second, count, span);
                Operand::Pointer(first)
            }
            Memory::Set | Memory::Find => {
                let (byte, count) = (
                    self.number_argument(args[1], Type::BYTE)?,
                    self.number_argument(args[2], Type::SIZE)?,
                );
                if function == Memory::Find {
                    let at = self.find_within(call, first, byte, Some(count));
                    let is_found = self.compare(Comparison::Lt, at, count);
                    return Ok(Operand::Pointer(self.found(is_found, first, at)));
                }
                let [base, offset, count] = self.checked_span(call, first, count);
                self.builtin(Builtin::FillBytes, &[base, offset, count, byte], span);
                Operand::Pointer(first)
            }
            Memory::Realloc => {
                let size = self.number_argument(args[1], Type::SIZE)?;
                let (block, start) =
                    (self.heap_bytes(size, Contents::Arbitrary, span), self.long(0));
                let kept = self.minimum(first.length, block.length);
                let kept = self.resize(kept, ir::Type::U64, Wrap::Exact);
                self.unless_null(first, |body| {
                    body.copy_bytes(block, Pointer { offset: start, ..first }, kept, span)
                });
                self.builtin(Builtin::Free, &[first.base], span);
                Operand::Pointer(block)
            }
            _ => {
                self.builtin(Builtin::Free, &[first.base], span);
                Operand::Void
            }
        })
    }

    /// Copies bytes that are known to be inside both objects.
    pub(super) fn copy_bytes(&mut self, to: Pointer, from: Pointer, count: Value, span: Span) {
        self.builtin(
            Builtin::CopyBytes,
            &[to.base, to.offset, from.base, from.offset, count],
            span,
        );
    }

    /// Compares bytes that are known to be inside both objects.
    pub(super) fn compare_bytes(
        &mut self,
        left: Pointer,
        right: Pointer,
        count: Value,
        span: Span,
    ) -> Value {
        self.builtin(
            Builtin::CompareBytes,
            &[left.base, left.offset, right.base, right.offset, count],
            span,
        )[0]
    }

    /// How many bytes from `pointer` come before `byte`, or else `limit`. Checks that the search
    /// ends inside the object.
    pub(super) fn find_within(
        &mut self,
        call: &mut Call<'_>,
        pointer: Pointer,
        byte: Value,
        limit: Option<Value>,
    ) -> Value {
        let room = self.room(call, pointer);
        let count = limit.map_or(room, |limit| self.minimum(limit, room));
        let found = self.builtin(
            Builtin::FindByte,
            &[pointer.base, pointer.offset, count, byte],
            call.span,
        )[0];
        let examined = self.compute_with(BinaryOp::Add, Wrap::Exact, found, 1);
        let examined = limit.map_or(examined, |limit| self.minimum(limit, examined));
        self.checked_span(call, pointer, examined);
        found
    }

    /// The bytes from `pointer` to the end of its object, after a check that it is not outside.
    pub(super) fn room(&mut self, call: &mut Call<'_>, pointer: Pointer) -> Value {
        let none = self.zero(ir::Type::U64);
        self.checked_span(call, pointer, none);
        let room = self.compute(BinaryOp::Sub, Wrap::Exact, pointer.length, pointer.offset);
        self.resize(room, ir::Type::U64, Wrap::Exact)
    }

    /// `pointer` moved on by a `u64` count of bytes.
    pub(super) fn after(&mut self, pointer: Pointer, count: Value) -> Pointer {
        let count = self.resize(count, ir::Type::I64, Wrap::Wraps);
        self.advance(pointer, Type::STRING, BinaryOp::Add, count)
    }

    /// The result of a search from `pointer`: `at` bytes on, or else null.
    pub(super) fn found(&mut self, is_found: Value, pointer: Pointer, at: Value) -> Pointer {
        let (found, null) = (self.after(pointer, at), self.null());
        Pointer {
            base: self.select(is_found, found.base, null.base),
            length: self.select(is_found, found.length, null.length),
            offset: self.select(is_found, found.offset, null.offset),
        }
    }
}
