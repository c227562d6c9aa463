//! The `str…` functions and `atoi`.
//!
//! Each first measures its strings, which checks that they end inside their objects. What it then
//! reads of them needs no further check.

use fencepost_ir::{self as ir, BinaryOp, Builtin, Comparison, Contents, Value, Wrap};

use super::memory::byte_at;
use super::{Body, Call, Lowered, Operand, Pointer};
use crate::c::library::{DIGITS, SPACES, Text};
use crate::c::types::Type;

/// A string with its measured length, a `u64`.
#[derive(Clone, Copy)]
struct Measured {
    start: Pointer,
    length: Value,
}

impl Body<'_> {
    /// The length of the string at `start`, or `limit` if that is less.
    pub(super) fn string_length(
        &mut self,
        call: &mut Call<'_>,
        start: Pointer,
        limit: Option<Value>,
    ) -> Value {
        let Some(&length) = self.literal_lengths.get(&start.base) else {
            let end = self.zero(ir::Type::U8);
            return self.find_within(call, start, end, limit);
        };
        let length = self.int(length as u64, ir::Type::U64);
        let size = self.successor(length);
        self.checked_span(call, start, size);
        limit.map_or(length, |limit| self.minimum(limit, length))
    }

    fn measure(&mut self, call: &mut Call<'_>, start: Pointer, limit: Option<Value>) -> Measured {
        Measured { start, length: self.string_length(call, start, limit) }
    }

    pub(super) fn text_function(
        &mut self,
        function: Text,
        call: &mut Call<'_>,
    ) -> Lowered<Operand> {
        let first = self.pointer_argument(call.args[0], Type::STRING)?;
        let second = call.args.get(1).copied();
        Ok(match (function, second) {
            (Text::ToInteger, _) => {
                let text = self.measure(call, first, None);
                let number = self.parse_integer(text);
                Operand::Number(self.resize(
                    number,
                    self.ir_type(call.result, call.span)?,
                    Wrap::Wraps,
                ))
            }
            (Text::FindFirst | Text::FindLast, Some(byte)) => {
                let byte = self.number_argument(byte, Type::BYTE)?;
                let text = self.measure(call, first, None);
                Operand::Pointer(self.find_character(function, text, byte, call))
            }
            (Text::Length | Text::Duplicate, _) | (_, None) => {
                let limit =
                    second.map(|limit| self.number_argument(limit, Type::SIZE)).transpose()?;
                let text = self.measure(call, first, limit);
                if function == Text::Length {
                    return Ok(Operand::Number(text.length));
                }
                let size = self.successor(text.length);
                let copy = self.heap_bytes(size, Contents::Zero, call.span);
                self.copy_bytes(copy, first, text.length, call.span);
                Operand::Pointer(copy)
            }
            (_, Some(second)) => {
                let second = self.pointer_argument(second, Type::STRING)?;
                let limit = call
                    .args
                    .get(2)
                    .map(|&limit| self.number_argument(limit, Type::SIZE))
                    .transpose()?;
                let second = self.measure(call, second, limit);
                self.on_two_strings(function, first, second, limit, call)
            }
        })
    }

    fn on_two_strings(
        &mut self,
        function: Text,
        first: Pointer,
        second: Measured,
        limit: Option<Value>,
        call: &mut Call<'_>,
    ) -> Operand {
        if matches!(function, Text::Copy | Text::Append) {
            let skipped = (function == Text::Append).then(|| self.string_length(call, first, None));
            let target = skipped.map_or(first, |skipped| self.after(first, skipped));
            self.copy_string(target, second, limit.filter(|_| function == Text::Copy), call);
            return Operand::Pointer(first);
        }
        let first = self.measure(call, first, limit);
        match function {
            Text::Compare => {
                let shorter = self.minimum(first.length, second.length);
                let count = self.successor(shorter);
                let count = limit.map_or(count, |limit| self.minimum(count, limit));
                Operand::Number(self.compare_bytes(first.start, second.start, count, call.span))
            }
            Text::FindSubstring => Operand::Pointer(self.find_text(first, second, call)),
            Text::Span { of_members } => {
                Operand::Number(self.span_of(first, second, of_members, call))
            }
            _ => {
                let at = self.span_of(first, second, false, call);
                let is_found = self.compare(Comparison::Lt, at, first.length);
                Operand::Pointer(self.found(is_found, first.start, at))
            }
        }
    }

    fn successor(&mut self, count: Value) -> Value {
        self.compute_with(BinaryOp::Add, Wrap::Exact, count, 1)
    }

    /// Copies `source`, and fills with zeros up to `size` bytes, or else adds one.
    fn copy_string(
        &mut self,
        target: Pointer,
        source: Measured,
        size: Option<Value>,
        call: &mut Call<'_>,
    ) {
        let size = size.unwrap_or_else(|| self.successor(source.length));
        self.checked_span(call, target, size);
        self.copy_bytes(target, source.start, source.length, call.span);
        let (end, zero) = (self.after(target, source.length), self.zero(ir::Type::U8));
        let rest = self.compute(BinaryOp::Sub, Wrap::Wraps, size, source.length);
        self.builtin(Builtin::FillBytes, &[end.base, end.offset, rest, zero], call.span);
    }

    fn byte_of(&mut self, text: Measured, at: Value) -> Value {
        let pointer = self.after(text.start, at);
        self.load(byte_at(pointer.base, pointer.offset), ir::Type::U8)
    }

    /// The first count from `start` that is `end` or for which `goes_on` is false.
    fn count_while(
        &mut self,
        start: Value,
        end: Value,
        goes_on: impl FnOnce(&mut Self, Value) -> Value,
    ) -> Value {
        let count = self.builder.declare(ir::Type::U64, None);
        let (head, done) = (self.builder.new_block(), self.builder.new_block());
        self.builder.write(count, start);
        self.enter(head);
        let at = self.builder.read(count);
        let is_before_end = self.compare(Comparison::Lt, at, end);
        self.continue_if(is_before_end, done);
        let goes_on = goes_on(self, at);
        self.continue_if(goes_on, done);
        let next = self.successor(at);
        self.builder.write(count, next);
        self.jump(head, done);
        at
    }

    /// `strchr` or `strrchr`, which can find the final zero too.
    fn find_character(
        &mut self,
        function: Text,
        text: Measured,
        byte: Value,
        call: &Call<'_>,
    ) -> Pointer {
        let (size, Pointer { base, offset, .. }) = (self.successor(text.length), text.start);
        if function == Text::FindFirst {
            let at = self.builtin(Builtin::FindByte, &[base, offset, size, byte], call.span)[0];
            let is_found = self.compare(Comparison::Lt, at, size);
            return self.found(is_found, text.start, at);
        }
        let start = self.zero(ir::Type::U64);
        let from_end = self.count_while(start, size, |body, from_end| {
            let at = body.compute(BinaryOp::Sub, Wrap::Wraps, text.length, from_end);
            let here = body.byte_of(text, at);
            body.compare(Comparison::Ne, here, byte)
        });
        let is_found = self.compare(Comparison::Lt, from_end, size);
        let at = self.compute(BinaryOp::Sub, Wrap::Wraps, text.length, from_end);
        self.found(is_found, text.start, at)
    }

    /// `strstr`
    fn find_text(&mut self, text: Measured, wanted: Measured, call: &Call<'_>) -> Pointer {
        let (start, size) = (self.zero(ir::Type::U64), self.successor(text.length));
        let needed = self.minimum(size, wanted.length);
        let places = self.compute(BinaryOp::Sub, Wrap::Wraps, size, needed);
        let at = self.count_while(start, places, |body, at| {
            let here = body.after(text.start, at);
            let difference = body.compare_bytes(here, wanted.start, wanted.length, call.span);
            body.is_nonzero(difference)
        });
        let is_found = self.compare(Comparison::Lt, at, places);
        self.found(is_found, text.start, at)
    }

    /// How many bytes at the start of `text` are all in `set`, or all outside it.
    fn span_of(
        &mut self,
        text: Measured,
        set: Measured,
        of_members: bool,
        call: &Call<'_>,
    ) -> Value {
        let start = self.zero(ir::Type::U64);
        self.count_while(start, text.length, |body, at| {
            let args = [set.start.base, set.start.offset, set.length, body.byte_of(text, at)];
            let place = body.builtin(Builtin::FindByte, &args, call.span)[0];
            body.compare(
                if of_members { Comparison::Lt } else { Comparison::Ge },
                place,
                set.length,
            )
        })
    }

    /// `atol`, as a `u64` that wraps.
    fn parse_integer(&mut self, text: Measured) -> Value {
        let zero = self.zero(ir::Type::U64);
        let spaces = self.count_while(zero, text.length, |body, at| {
            let byte = body.byte_of(text, at);
            body.is_among(byte, SPACES)
        });
        let sign = self.byte_of(text, spaces);
        let has_sign = self.is_among(sign, &[(b'+', b'+'), (b'-', b'-')]);
        let after_sign = self.successor(spaces);
        let (first, total) =
            (self.select(has_sign, after_sign, spaces), self.builder.declare(ir::Type::U64, None));
        self.builder.write(total, zero);
        self.count_while(first, text.length, |body, at| {
            let (byte, before) = (body.byte_of(text, at), body.builder.read(total));
            let (is_digit, digit) =
                (body.is_among(byte, DIGITS), body.resize(byte, ir::Type::U64, Wrap::Exact));
            let digit = body.compute_with(BinaryOp::Sub, Wrap::Wraps, digit, b'0');
            let shifted = body.compute_with(BinaryOp::Mul, Wrap::Wraps, before, 10);
            let longer = body.binary(BinaryOp::Add, Wrap::Wraps, shifted, digit);
            let after = body.select(is_digit, longer, before);
            body.builder.write(total, after);
            is_digit
        });
        let (magnitude, is_negative) =
            (self.builder.read(total), self.compare_with(Comparison::Eq, sign, b'-'));
        let negated = self.binary(BinaryOp::Sub, Wrap::Wraps, zero, magnitude);
        self.select(is_negative, negated, magnitude)
    }
}
