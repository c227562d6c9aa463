//! Calls of the run-time library.

use cranelift_codegen::ir::types::{F64, I8, I8X16, I16, I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use fencepost_ir::{Builtin, MathFunction, Position, Stream, Type, Value};

use super::emitter::ACCESS;
use super::memory::INLINE_BYTES;
use super::{Translator, clif_type};
use crate::Error;
use crate::runtime::{ABORTED, Routine};

type Results = Result<Vec<clif::Value>, Error>;

impl Translator<'_, '_, '_> {
    pub(super) fn builtin(&mut self, builtin: &Builtin, args: &[Value], at: Position) -> Results {
        if let Builtin::Math(function, ty) = *builtin {
            return Ok(vec![self.math(function, ty, args)?]);
        }
        let wide: Vec<_> = args.iter().map(|&arg| self.widen(arg)).collect();
        let results = match (builtin, args.last().and_then(|&count| self.constant(count))) {
            (Builtin::CopyBytes, Some(count)) if count <= INLINE_BYTES.into() => {
                let (to, from) = (self.span(&wide), self.span(&wide[2..]));
                self.copy_in_line(to, from, count as u32);
                Vec::new()
            }
            _ => self.call_library(builtin, &wide, at)?,
        };
        let narrowed = results.into_iter().zip(builtin.signature().1).map(|(result, ty)| {
            self.convert_from(result, if ty.is_float() { Type::F64 } else { Type::I64 }, ty)
        });
        Ok(narrowed.collect())
    }

    /// Arguments and results are 64-bit integers and doubles.
    fn call_library(&mut self, builtin: &Builtin, args: &[clif::Value], at: Position) -> Results {
        let (routine, args) = match *builtin {
            Builtin::Input(ty) => match ty.limits() {
                Some((lo, hi)) => {
                    let [lo, hi] = [lo, hi].map(|limit| self.emit.integer(I64, limit));
                    (Routine::InputInteger, vec![lo, hi, self.emit.position(at)])
                }
                None => (
                    Routine::InputFloat,
                    vec![self.emit.word(ty == Type::F32), self.emit.position(at)],
                ),
            },
            Builtin::InputBetween => {
                (Routine::InputBetween, vec![args[0], args[1], self.emit.position(at)])
            }
            Builtin::ScanNumber(ty, letter, width) => {
                return self.scan_number(ty, letter, width, at);
            }
            Builtin::ScanBytes(ref members, width) => {
                let mut set = [0; 256];
                members.iter().for_each(|&member| set[usize::from(member)] = 1);
                let args = [self.emit.text(set), self.emit.word(width), self.span(args), args[2]];
                return self.call_for_two(Routine::ScanBytes, &args, I64);
            }
            Builtin::ScanText(ref text) => (Routine::ScanText, self.counted(text).to_vec()),
            Builtin::GetChar => (Routine::GetChar, Vec::new()),
            Builtin::PrintText(stream, ref text) => {
                let [text, count] = self.counted(text);
                (Routine::PrintText, vec![self.stream(stream), text, count])
            }
            Builtin::PrintNumber(stream, ref flags, letter) => {
                return self.print_number(stream, flags, letter, args);
            }
            Builtin::PrintBytes(stream) => (
                Routine::PrintBytes,
                vec![self.stream(stream), args[0], self.span(&args[1..]), args[3]],
            ),
            Builtin::Flush(stream) => (Routine::Flush, vec![self.stream(stream)]),
            Builtin::CopyBytes => {
                (Routine::CopyBytes, vec![self.span(args), self.span(&args[2..]), args[4]])
            }
            Builtin::FillBytes => (Routine::FillBytes, vec![self.span(args), args[3], args[2]]),
            Builtin::FindByte => (Routine::FindByte, vec![self.span(args), args[2], args[3]]),
            Builtin::CompareBytes => {
                (Routine::CompareBytes, vec![self.span(args), self.span(&args[2..]), args[4]])
            }
            Builtin::Free => (Routine::Free, args.to_vec()),
            Builtin::Rand => (Routine::Rand, Vec::new()),
            Builtin::SeedRand => (Routine::SeedRand, args.to_vec()),
            Builtin::Time => (Routine::Time, Vec::new()),
            Builtin::Clock => (Routine::Clock, Vec::new()),
            Builtin::ArgumentCount => (Routine::ArgumentCount, Vec::new()),
            Builtin::Argument => {
                let at = self.emit.position(at);
                return self.call_for_two(Routine::Argument, &[args[0], at], I64);
            }
            Builtin::Exit => (Routine::Exit, args.to_vec()),
            Builtin::Abort => (Routine::Exit, vec![self.emit.word(ABORTED)]),
            _ => return Err(Error::backend(builtin)),
        };
        self.emit.call(routine, &args)
    }

    /// Calls a routine that writes a second result through its first parameter.
    fn call_for_two(
        &mut self,
        routine: Routine,
        args: &[clif::Value],
        second: clif::Type,
    ) -> Results {
        let scratch = self.scratch();
        let mut results = self.emit.call(routine, &[&[scratch], args].concat())?;
        results.push(self.emit.ins().load(second, ACCESS, scratch, 0));
        Ok(results)
    }

    fn scan_number(&mut self, ty: Type, letter: char, width: u32, at: Position) -> Results {
        let (width, at) = (self.emit.word(width), self.emit.position(at));
        let Some((lo, hi)) = ty.limits() else {
            let is_single = self.emit.word(ty == Type::F32);
            return self.call_for_two(Routine::ScanFloat, &[is_single, width, at], F64);
        };
        let base = match letter {
            'i' => 0,
            'o' => 8,
            'x' | 'X' => 16,
            _ => 10,
        };
        let [base, lo, hi] = [base, lo, hi].map(|number| self.emit.integer(I64, number));
        self.call_for_two(Routine::ScanInteger, &[base, width, lo, hi, at], I64)
    }

    /// The format is made of known characters only, whatever the module says.
    fn print_number(
        &mut self,
        stream: Stream,
        flags: &str,
        letter: char,
        args: &[clif::Value],
    ) -> Results {
        let stream = self.stream(stream);
        let flags: String = "-+ #0".chars().filter(|&flag| flags.contains(flag)).collect();
        let (routine, size) = match letter {
            'c' => {
                let is_left_aligned = self.emit.word(flags.contains('-'));
                return self
                    .emit
                    .call(Routine::PrintChar, &[stream, is_left_aligned, args[0], args[2]]);
            }
            'd' | 'i' | 'u' | 'o' | 'x' | 'X' => (Routine::PrintInteger, "ll"),
            'f' | 'F' | 'e' | 'E' | 'g' | 'G' | 'a' | 'A' => (Routine::PrintFloat, ""),
            _ => return Err(Error::Unsupported(format!("{letter:?} is no conversion of printf"))),
        };
        let format = self.emit.text(format!("%{flags}*.*{size}{letter}"));
        self.emit.call(routine, &[&[stream, format], args].concat())
    }

    fn math(
        &mut self,
        function: MathFunction,
        ty: Type,
        args: &[Value],
    ) -> Result<clif::Value, Error> {
        let args = self.all(args);
        Ok(match function {
            MathFunction::Sqrt => self.emit.ins().sqrt(args[0]),
            MathFunction::Fabs => self.emit.ins().fabs(args[0]),
            MathFunction::Floor => self.emit.ins().floor(args[0]),
            MathFunction::Ceil => self.emit.ins().ceil(args[0]),
            MathFunction::Trunc => self.emit.ins().trunc(args[0]),
            MathFunction::Rint => self.emit.ins().nearest(args[0]),
            MathFunction::Copysign => self.emit.ins().fcopysign(args[0], args[1]),
            _ => {
                let name = [function.name(), if ty == Type::F32 { "f" } else { "" }].concat();
                self.emit.call_named(&name, &args, &[clif_type(ty)])?[0]
            }
        })
    }

    /// Reads every piece before it writes one, since the two spans may overlap.
    fn copy_in_line(&mut self, to: clif::Value, from: clif::Value, count: u32) {
        let (mut pieces, mut offset) = (Vec::new(), 0);
        for ty in [I8X16, I64, I32, I16, I8] {
            while offset + ty.bytes() <= count {
                pieces.push((self.emit.ins().load(ty, ACCESS, from, offset as i32), offset as i32));
                offset += ty.bytes();
            }
        }
        for (piece, offset) in pieces {
            self.emit.ins().store(ACCESS, piece, to, offset);
        }
    }

    /// The start of the span whose pointer and offset come first in `args`.
    fn span(&mut self, args: &[clif::Value]) -> clif::Value {
        self.emit.ins().iadd(args[0], args[1])
    }

    fn counted(&mut self, text: &[u8]) -> [clif::Value; 2] {
        [self.emit.text(text), self.emit.word(text.len() as i64)]
    }

    fn stream(&mut self, stream: Stream) -> clif::Value {
        self.emit.word(stream == Stream::Err)
    }
}
