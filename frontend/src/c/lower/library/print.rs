//! Output. A format is split here into pieces that each have a fixed signature.

use fencepost_ir::{self as ir, BinaryOp, Builtin, Comparison, Stream, Value, Wrap};

use super::{Body, Call, Lowered, Pointer, Standard, refusal};
use crate::c::format::{self, Amount, Part, Print};
use crate::c::library::Write;
use crate::c::tree::ExprId;
use crate::c::types::Type;

/// A piece of output, whose arguments have been evaluated.
enum Piece {
    Text(Vec<u8>),
    Number {
        flags: String,
        letter: char,
        width: Value,
        precision: Value,
        value: Value,
    },
    /// A negative width pads on the right.
    String {
        width: Value,
        limit: Option<Value>,
        start: Pointer,
    },
}

impl Body<'_> {
    pub(super) fn output(&mut self, function: Write, call: &mut Call<'_>) -> Lowered<Value> {
        let args = call.args;
        let stream = match (function, args) {
            (Write::Flush, &[all]) if self.program.is_null(all) => Stream::Out,
            (Write::Formatted { has_stream: true } | Write::Flush, &[stream, ..])
            | (Write::Character | Write::String, &[_, stream]) => match self.stream(stream) {
                Some(Standard::Output(stream)) => stream,
                _ => {
                    return Err(refusal(
                        self.program[stream].span,
                        "streams other than `stdout` and `stderr` are not supported",
                    ));
                }
            },
            _ => Stream::Out,
        };
        let pieces = match function {
            Write::Formatted { has_stream } => {
                self.formatted(&args[usize::from(has_stream)..], call)?
            }
            Write::Character => {
                let byte = self.number_argument(args[0], Type::BYTE)?;
                let piece = self.plain_number('c', byte, call);
                self.print(stream, vec![piece], call);
                return Ok(self.resize(byte, ir::Type::I32, Wrap::Exact));
            }
            Write::Line => vec![self.plain_string(args[0])?, Piece::Text(b"\n".into())],
            Write::String => vec![self.plain_string(args[0])?],
            Write::Flush => {
                self.builtin(Builtin::Flush(stream), &[], call.span);
                Vec::new()
            }
            Write::Values => self.values(call)?,
        };
        Ok(self.print(stream, pieces, call))
    }

    /// Writes the pieces, once every string has been measured, and counts the bytes.
    fn print(&mut self, stream: Stream, pieces: Vec<Piece>, call: &mut Call<'_>) -> Value {
        let prepare = |piece| match piece {
            Piece::Text(bytes) => (Builtin::PrintText(stream, bytes), vec![]),
            Piece::Number { flags, letter, width, precision, value } => {
                (Builtin::PrintNumber(stream, flags, letter), vec![width, precision, value])
            }
            Piece::String { width, limit, start } => {
                let length = self.string_length(call, start, limit);
                (Builtin::PrintBytes(stream), vec![width, start.base, start.offset, length])
            }
        };
        let builtins: Vec<_> = pieces.into_iter().map(prepare).collect();
        let mut total = self.zero(ir::Type::I32);
        for (builtin, args) in builtins {
            let count = self.builtin(builtin, &args, call.span)[0];
            total = self.compute(BinaryOp::Add, Wrap::Wraps, total, count);
        }
        total
    }

    /// The literal format at `arg`.
    pub(super) fn format<T>(
        &self,
        arg: ExprId,
        split: fn(&[u8]) -> Result<T, String>,
    ) -> Lowered<T> {
        let parts = self
            .program
            .text(arg)
            .ok_or("a format that is not a string literal is not supported".into());
        parts.and_then(split).map_err(|message| refusal(self.program[arg].span, message))
    }

    /// The pieces for a format and the arguments after it.
    fn formatted(&mut self, args: &[ExprId], call: &Call<'_>) -> Lowered<Vec<Piece>> {
        let parts = self.format(args[0], format::printf)?;
        let mut rest = args[1..].iter().copied();
        let mut next =
            || rest.next().ok_or_else(|| refusal(call.span, "the format needs more arguments"));
        let piece = |part| match part {
            Part::Text(bytes) => Ok(Piece::Text(bytes)),
            Part::Conversion(conversion) => self.conversion(conversion, &mut next, call),
        };
        let pieces = parts.into_iter().map(piece).collect::<Lowered<_>>()?;
        rest.try_for_each(|unused| self.effect(unused))?;
        Ok(pieces)
    }

    fn conversion(
        &mut self,
        conversion: Print,
        next: &mut impl FnMut() -> Lowered<ExprId>,
        call: &Call<'_>,
    ) -> Lowered<Piece> {
        let Print { flags, width, precision, letter, ty } = conversion;
        let is_plain = (width, precision) == (Amount::Absent, Amount::Absent);
        let has_precision = precision != Amount::Absent;
        let (width, precision) = (self.amount(width, 0, next)?, self.amount(precision, -1, next)?);
        let arg = next()?;
        if letter != 's' {
            let value = self.printed_number(arg, ty)?;
            return Ok(Piece::Number {
                flags,
                letter,
                width,
                precision,
                value: self.widened(value, letter, call),
            });
        }
        if is_plain {
            return self.plain_string(arg);
        }
        let start = self.pointer_argument(arg, Type::STRING)?;
        // A negative precision stands for none, and becomes a limit that no string reaches.
        let limit = has_precision.then(|| self.resize(precision, ir::Type::U64, Wrap::Wraps));
        let width = if flags.contains('-') { self.at_most_zero(width) } else { width };
        Ok(Piece::String { width, limit, start })
    }

    fn amount(
        &mut self,
        amount: Amount,
        absent: i32,
        next: &mut impl FnMut() -> Lowered<ExprId>,
    ) -> Lowered<Value> {
        match amount {
            Amount::Absent => Ok(self.int(absent, ir::Type::I32)),
            Amount::Given(amount) => Ok(self.int(amount, ir::Type::I32)),
            Amount::Argument => self.printed_number(next()?, Type::INT),
        }
    }

    /// An argument that is printed as a `ty`. An integer of another width is converted.
    fn printed_number(&mut self, arg: ExprId, ty: Type) -> Lowered<Value> {
        let (given, span) = (self.program[arg].ty, self.program[arg].span);
        if !given.is_arithmetic() || given.is_integer() != ty.is_integer() {
            let [given, ty] = [given, ty].map(|ty| self.types.spell(ty, self.context.names));
            return Err(refusal(span, format!("the format expects {ty}, but this is {given}")));
        }
        self.number_argument(arg, ty)
    }

    /// `value` in the type that [`Builtin::PrintNumber`] takes for `letter`.
    fn widened(&mut self, value: Value, letter: char, call: &Call<'_>) -> Value {
        let ty = Builtin::PrintNumber(Stream::Out, String::new(), letter).signature().0[2];
        self.convert_number(value, ty, call.span)
    }

    fn at_most_zero(&mut self, value: Value) -> Value {
        let zero = self.zero(ir::Type::I32);
        let negated = self.compute(BinaryOp::Sub, Wrap::Wraps, zero, value);
        let is_positive = self.compare(Comparison::Gt, value, zero);
        self.select(is_positive, negated, value)
    }

    fn plain_number(&mut self, letter: char, value: Value, call: &Call<'_>) -> Piece {
        let (width, precision) = (self.zero(ir::Type::I32), self.int(-1, ir::Type::I32));
        Piece::Number {
            flags: String::new(),
            letter,
            width,
            precision,
            value: self.widened(value, letter, call),
        }
    }

    fn plain_string(&mut self, arg: ExprId) -> Lowered<Piece> {
        if let Some(text) = self.program.text(arg) {
            return Ok(Piece::Text(text.iter().copied().take_while(|&byte| byte != 0).collect()));
        }
        let start = self.pointer_argument(arg, Type::STRING)?;
        Ok(Piece::String { width: self.zero(ir::Type::I32), limit: None, start })
    }

    /// The pieces for `print(a, b)`: its values, with a space between and a newline after.
    fn values(&mut self, call: &Call<'_>) -> Lowered<Vec<Piece>> {
        let mut pieces = Vec::new();
        for &arg in call.args {
            pieces.extend((!pieces.is_empty()).then(|| Piece::Text(b" ".into())));
            pieces.push(match self.program[arg].ty.ir() {
                None => self.plain_string(arg)?,
                Some(ty) => {
                    let letter = if ty.is_float() {
                        'g'
                    } else if ty.is_signed() {
                        'd'
                    } else {
                        'u'
                    };
                    self.number(arg).map(|value| self.plain_number(letter, value, call))?
                }
            });
        }
        pieces.push(Piece::Text(b"\n".into()));
        Ok(pieces)
    }
}
