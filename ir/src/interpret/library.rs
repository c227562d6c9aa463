//! The builtins, by the contracts of [`Builtin`].

use smallvec::smallvec;

use super::format::Conversion;
use super::input::{Numeral, Scan};
use super::machine::{Data, Machine};
use super::math::{self, Rand};
use super::memory::Span;
use super::{Datum, End, Pointer, Promise, Resource, Trap};
use crate::{Builtin, MathFunction, Position, Stream, Type};

/// The status that a shell reports for `abort`.
const ABORTED: i32 = 134;

/// A call of the library takes about as long as handling this many bytes.
const CALL_BYTES: u64 = 512;

impl Machine<'_, '_> {
    pub(super) fn builtin(
        &mut self,
        builtin: &Builtin,
        args: &[Datum],
        position: Position,
    ) -> Result<Data, Trap> {
        let int = |place: usize| args[place].int();
        let one = |value: i128| smallvec![Datum::Int(value)];
        self.spend_on_bytes(CALL_BYTES)?;
        Ok(match *builtin {
            Builtin::Input(ty) => smallvec![self.required(Numeral::plain(ty), position)?],
            Builtin::InputBetween => {
                let limits = Some((int(0)?, int(1)?));
                smallvec![self.required(Numeral { limits, ..Numeral::plain(Type::I64) }, position)?]
            }
            Builtin::ScanNumber(ty, letter, width) => {
                let scan = self.input.at(position).number(Numeral::scanned(ty, letter, width));
                let scan = scan.ok_or(End::BadInput(position))?;
                smallvec![Datum::Int(scan.status()), scan.matched().unwrap_or(Datum::zero(ty))]
            }
            Builtin::ScanBytes(ref set, width) => self.scan_bytes(set, width, args, position)?,
            Builtin::ScanText(ref text) => one(self.input.at(position).text(text).status()),
            Builtin::GetChar => one(self.input.at(position).byte().map_or(-1, i128::from)),
            Builtin::PrintText(stream, ref text) => one(self.print(stream, text)?),
            Builtin::PrintNumber(stream, ref flags, letter) => {
                let conversion = self.conversion(flags, letter, int(0)?, int(1)?)?;
                let text = self.formatted(&conversion, args[2])?;
                one(self.print(stream, &text)?)
            }
            Builtin::PrintBytes(stream) => {
                let (conversion, span) =
                    (self.conversion("", 's', int(0)?, -1)?, span(&args[1..])?);
                let text = conversion.bytes(self.memory.read(&span));
                one(self.print(stream, &text)?)
            }
            Builtin::Flush(_) => Data::new(),
            Builtin::CopyBytes
            | Builtin::FillBytes
            | Builtin::FindByte
            | Builtin::CompareBytes
            | Builtin::Free => self.on_bytes(builtin, args)?.map(Datum::Int).into_iter().collect(),
            Builtin::Math(function, ty) => smallvec![self.math(function, ty, args)?],
            Builtin::Rand => {
                self.record.is_repeatable &= Rand::IS_NATIVE;
                let real = self.rand.next().into();
                one(self.arbitrary(0, i32::MAX.into()).unwrap_or(real))
            }
            Builtin::SeedRand => {
                self.rand = Rand::new(int(0)? as u32);
                Data::new()
            }
            Builtin::Time | Builtin::Clock => {
                self.record.is_repeatable = false;
                one(self.arbitrary(0, i64::MAX.into()).unwrap_or(self.record.steps.into()))
            }
            Builtin::ArgumentCount => one(self.settings.arguments.len() as i128),
            Builtin::Argument => self.argument(int(0)?),
            Builtin::Exit => return Err(End::Exit(int(0)? as i32).into()),
            Builtin::Abort => return Err(End::Exit(ABORTED).into()),
        })
    }

    /// A number without which the program cannot go on.
    fn required(&mut self, numeral: Numeral, position: Position) -> Result<Datum, End> {
        let scan = self.input.at(position).number(numeral);
        scan.and_then(Scan::matched).ok_or(End::BadInput(position))
    }

    fn scan_bytes(
        &mut self,
        set: &[u8],
        width: u32,
        args: &[Datum],
        position: Position,
    ) -> Result<Data, Trap> {
        let room = span(args)?.len();
        let scan = self.input.at(position).word(set, width);
        let status = scan.status();
        let word = scan.matched().unwrap_or_default();
        let stored = &word[..word.len().min(room)];
        let target = args[0].ptr()?.span(args[1].int()?, stored.len() as u64)?;
        self.memory.write(&target).copy_from_slice(stored);
        Ok(smallvec![Datum::Int(status), Datum::Int(word.len() as i128)])
    }

    /// A conversion whose text is of a size that the limits allow.
    fn conversion<'f>(
        &self,
        flags: &'f str,
        letter: char,
        width: i128,
        precision: i128,
    ) -> Result<Conversion<'f>, Resource> {
        if width.abs().max(precision) > self.settings.limits.output as i128 {
            return Err(Resource::Output);
        }
        Ok(Conversion { flags, width, precision: precision.try_into().ok(), letter })
    }

    fn formatted(&mut self, conversion: &Conversion<'_>, number: Datum) -> Result<Vec<u8>, Trap> {
        let Datum::Float(value) = number else { return Ok(conversion.integer(number.int()?)) };
        self.record.is_repeatable &= !value.is_nan();
        Ok(conversion.float(value))
    }

    fn print(&mut self, stream: Stream, text: &[u8]) -> Result<i128, Trap> {
        self.spend_on_bytes(text.len() as u64)?;
        let written = match stream {
            Stream::Out => &mut self.record.stdout,
            Stream::Err => &mut self.record.stderr,
        };
        if written.len() + text.len() > self.settings.limits.output {
            return Err(Resource::Output.into());
        }
        written.extend_from_slice(text);
        Ok(text.len() as i128)
    }

    /// A builtin that works on memory, and its result if it has one.
    fn on_bytes(&mut self, builtin: &Builtin, args: &[Datum]) -> Result<Option<i128>, Trap> {
        let pair = || {
            let second = span(&args[2..])?;
            Ok::<_, Promise>((args[0].ptr()?.span(args[1].int()?, second.len() as u64)?, second))
        };
        let (touched, result) = match builtin {
            Builtin::CopyBytes => {
                let (to, from) = pair()?;
                self.memory.copy(&to, &from);
                (from.len(), None)
            }
            Builtin::FillBytes => {
                let span = span(args)?;
                self.memory.write(&span).fill(args[3].int()? as u8);
                (span.len(), None)
            }
            Builtin::FindByte => {
                let (bytes, wanted) = (self.memory.read(&span(args)?), args[3].int()? as u8);
                let before = bytes.iter().take_while(|&&byte| byte != wanted).count();
                (before, Some(before as i128))
            }
            Builtin::CompareBytes => {
                let (left, right) = pair()?;
                let left = self.memory.read(&left).to_vec();
                let mut bytes = left.iter().zip(self.memory.read(&right));
                let difference = bytes.find(|(a, b)| a != b);
                (left.len(), Some(difference.map_or(0, |(&a, &b)| i128::from(a) - i128::from(b))))
            }
            _ => {
                self.memory.free(args[0].ptr()?);
                (0, None)
            }
        };
        self.spend_on_bytes(touched as u64)?;
        Ok(result)
    }

    fn math(&mut self, function: MathFunction, ty: Type, args: &[Datum]) -> Result<Datum, Trap> {
        let mut operands = [0.0; 3];
        for (operand, arg) in operands.iter_mut().zip(args) {
            *operand = arg.float()?;
        }
        self.record.is_repeatable &= !math::is_unspecified(function, operands);
        Ok(Datum::Float(match ty {
            Type::F32 => math::single(function, operands.map(|operand| operand as f32)).into(),
            _ => math::double(function, operands),
        }))
    }

    fn argument(&self, index: i128) -> Data {
        let objects = &self.statics[self.settings.module.globals.len()..];
        let mut arguments = objects.iter().zip(&self.settings.arguments);
        let found = usize::try_from(index).ok().and_then(|index| arguments.nth(index));
        let (object, length) = found.map_or((Pointer::NULL, 0), |(&at, text)| (at, text.len() + 1));
        smallvec![Datum::Ptr(object), Datum::Int(length as i128)]
    }
}

/// The span that the first three of `args` give.
fn span(args: &[Datum]) -> Result<Span, Promise> {
    args[0].ptr()?.span(args[1].int()?, args[2].int()? as u64)
}
