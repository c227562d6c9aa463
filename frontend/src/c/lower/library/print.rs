//! Output. A format is split here into pieces that each have a fixed signature.

use fencepost_ir::{
    self as ir, BinaryOp, Builtin, Comparison, Stream, Terminator, Value, Variable, Wrap,
};

use super::{Body, Call, Lowered, Operand, Pointer, Standard, refusal};
use crate::c::format::{self, Amount, Part, Print};
use crate::c::library::Write;
use crate::c::lower::Refusal;
use crate::c::tree::{Expr, ExprId, ExprKind};
use crate::c::types::Type;
use crate::limits::with_stack;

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

/// An argument to print, with its value. A string literal needs none until it has a width.
#[derive(Clone, Copy)]
struct Printable {
    expr: ExprId,
    value: Option<Operand>,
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
                return self.print_formatted(stream, &args[usize::from(has_stream)..], call);
            }
            Write::Character => {
                let byte = self.number_argument(args[0], Type::BYTE)?;
                let piece = self.plain_number('c', byte, call);
                self.print(stream, vec![piece], call);
                return Ok(self.resize(byte, ir::Type::I32, Wrap::Exact));
            }
            Write::Line | Write::String => {
                let string = self.printable(args[0])?;
                let newline = (function == Write::Line).then(|| Piece::Text(b"\n".into()));
                [self.plain_string(string)?].into_iter().chain(newline).collect()
            }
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
            .string(arg)
            .ok_or("a format that is not a string literal is not supported".into());
        parts.and_then(split).map_err(|message| refusal(self.program[arg].span, message))
    }

    fn printable(&mut self, expr: ExprId) -> Lowered<Printable> {
        let value = self.program.text(expr).is_none().then(|| self.operand(expr)).transpose()?;
        Ok(Printable { expr, value })
    }

    /// Prints the arguments after a format, which is a literal or a choice between literals.
    fn print_formatted(
        &mut self,
        stream: Stream,
        args: &[ExprId],
        call: &mut Call<'_>,
    ) -> Lowered<Value> {
        let [choice, count] = [(); 2].map(|()| self.builder.declare(ir::Type::I32, None));
        let mut formats = Vec::new();
        self.choose_format(args[0], choice, &mut formats)?;
        let values: Vec<_> =
            args[1..].iter().map(|&arg| self.printable(arg)).collect::<Lowered<_>>()?;
        if let [only] = formats[..] {
            return self.print_by(stream, only, &values, call);
        }
        let blocks: Vec<_> = formats.iter().map(|_| self.builder.new_block()).collect();
        let (chosen, done) = (self.builder.read(choice), self.builder.new_block());
        let cases = (0..formats.len() as i128 - 1).collect();
        self.leave(Terminator::Switch(chosen, cases, blocks.iter().map(|&it| it.into()).collect()));
        for (format, block) in formats.into_iter().zip(blocks) {
            self.builder.switch_to(block);
            let printed = self.print_by(stream, format, &values, call)?;
            self.builder.write(count, printed);
            self.enter(done);
        }
        Ok(self.builder.read(count))
    }

    /// Lists the formats that `format` may be, and sets `choice` to the place of the one that
    /// it is.
    fn choose_format(
        &mut self,
        format: ExprId,
        choice: Variable,
        formats: &mut Vec<ExprId>,
    ) -> Lowered<()> {
        if let ExprKind::Conditional(condition, yes, no) = self.program[self.uncast(format)].kind {
            return self.either(condition, |body, is_true| {
                with_stack(|| body.choose_format(if is_true { yes } else { no }, choice, formats))
            });
        }
        let place = self.int(formats.len() as u64, ir::Type::I32);
        self.builder.write(choice, place);
        formats.push(format);
        Ok(())
    }

    fn print_by(
        &mut self,
        stream: Stream,
        format: ExprId,
        values: &[Printable],
        call: &mut Call<'_>,
    ) -> Lowered<Value> {
        let (parts, mut rest) = (self.format(format, format::printf)?, values.iter().copied());
        let mut next =
            || rest.next().ok_or_else(|| refusal(call.span, "the format needs more arguments"));
        let piece = |part| match part {
            Part::Text(bytes) => Ok(Piece::Text(bytes)),
            Part::Conversion(conversion) => self.conversion(conversion, &mut next, call),
        };
        let pieces = parts.into_iter().map(piece).collect::<Lowered<_>>()?;
        Ok(self.print(stream, pieces, call))
    }

    fn conversion(
        &mut self,
        conversion: Print,
        next: &mut impl FnMut() -> Lowered<Printable>,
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
        let start = self.printed_string(arg)?;
        // A negative precision stands for none, and becomes a limit that no string reaches.
        let limit = has_precision.then(|| self.resize(precision, ir::Type::U64, Wrap::Wraps));
        let width = if flags.contains('-') { self.at_most_zero(width) } else { width };
        Ok(Piece::String { width, limit, start })
    }

    fn amount(
        &mut self,
        amount: Amount,
        absent: i32,
        next: &mut impl FnMut() -> Lowered<Printable>,
    ) -> Lowered<Value> {
        match amount {
            Amount::Absent => Ok(self.int(absent, ir::Type::I32)),
            Amount::Given(amount) => Ok(self.int(amount, ir::Type::I32)),
            Amount::Argument => self.printed_number(next()?, Type::INT),
        }
    }

    /// An argument that is printed as a `ty`. An integer of another width is converted.
    fn printed_number(&mut self, arg: Printable, ty: Type) -> Lowered<Value> {
        let Expr { ty: given, span, .. } = self.program[arg.expr];
        match (arg.value, ty.ir()) {
            (Some(Operand::Number(value)), Some(to)) if given.is_integer() == ty.is_integer() => {
                Ok(self.convert_number(value, to, span))
            }
            _ => Err(self.misprinted(arg, ty)),
        }
    }

    fn printed_string(&mut self, arg: Printable) -> Lowered<Pointer> {
        let pointee = self.types.pointee(self.program[arg.expr].ty);
        match arg.value {
            None => self.pointer_argument(arg.expr, Type::STRING),
            Some(Operand::Pointer(start))
                if pointee.is_some_and(|it| it.is_void() || self.types.unit(it).is_character()) =>
            {
                Ok(start)
            }
            Some(_) => Err(self.misprinted(arg, Type::STRING)),
        }
    }

    fn misprinted(&self, arg: Printable, wanted: Type) -> Box<Refusal> {
        let Expr { ty, span, .. } = self.program[arg.expr];
        refusal(
            span,
            format!("this is {}, but is printed as {}", self.spell(ty), self.spell(wanted)),
        )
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

    fn plain_string(&mut self, arg: Printable) -> Lowered<Piece> {
        if let Some(string) = self.program.string(arg.expr) {
            return Ok(Piece::Text(string.into()));
        }
        let start = self.printed_string(arg)?;
        Ok(Piece::String { width: self.zero(ir::Type::I32), limit: None, start })
    }

    /// The pieces for `print(a, b)`: its values, with a space between and a newline after.
    fn values(&mut self, call: &Call<'_>) -> Lowered<Vec<Piece>> {
        let mut pieces = Vec::new();
        for &arg in call.args {
            pieces.extend((!pieces.is_empty()).then(|| Piece::Text(b" ".into())));
            pieces.push(match self.program[arg].ty.ir() {
                None => self.printable(arg).and_then(|string| self.plain_string(string))?,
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
