//! Input. Each directive of `scanf` is a builtin, and the first that does not match ends the call.

use fencepost_ir::{self as ir, BinaryOp, Block, Builtin, Comparison, Value, Variable, Wrap};

use super::memory::byte_at;
use super::{Body, Call, Lowered, Operand, Pointer, Standard, refusal};
use crate::c::format::{self, Part, Scan};
use crate::c::library::Read;
use crate::c::lower::place::Place;
use crate::c::tree::ExprId;
use crate::c::types::Type;

/// Where a conversion stores.
enum Target {
    Nowhere,
    /// The `x` of `&x`, which needs no address and no check.
    Variable(Place, Type),
    Pointer(Pointer),
}

/// How far a call of `scanf` has come.
struct Progress {
    result: Variable,
    done: Block,
    stored: i32,
}

impl Body<'_> {
    pub(super) fn input(&mut self, function: Read, call: &mut Call<'_>) -> Lowered<Value> {
        let has_stream = match function {
            Read::Formatted { has_stream } => has_stream,
            Read::Character => !call.args.is_empty(),
        };
        if has_stream && self.stream(call.args[0]) != Some(Standard::Input) {
            return Err(refusal(
                self.program[call.args[0]].span,
                "streams other than `stdin` are not supported",
            ));
        }
        match call.args[usize::from(has_stream)..] {
            [format, ref targets @ ..] => self.scan(format, targets, call),
            [] => Ok(self.builtin(Builtin::GetChar, &[], call.span)[0]),
        }
    }

    fn scan(&mut self, format: ExprId, args: &[ExprId], call: &mut Call<'_>) -> Lowered<Value> {
        let (mut args, mut directives) = (args.iter().copied(), Vec::new());
        for part in self.format(format, format::scanf)? {
            let target = match &part {
                Part::Conversion(conversion) if conversion.is_stored => {
                    let arg = args
                        .next()
                        .ok_or_else(|| refusal(call.span, "the format needs more arguments"))?;
                    self.target(conversion, arg)?
                }
                _ => Target::Nowhere,
            };
            directives.push((part, target));
        }
        for unused in args.filter(|&unused| self.program.addressed_local(unused).is_none()) {
            self.effect(unused)?;
        }
        let (result, done) = (self.builder.declare(ir::Type::I32, None), self.builder.new_block());
        let mut progress = Progress { result, done, stored: 0 };
        for (part, target) in directives {
            match part {
                Part::Text(text) => {
                    let is_space = text.iter().all(|&byte| byte == b' ');
                    let status = self.builtin(Builtin::ScanText(text), &[], call.span)[0];
                    if !is_space {
                        self.stop_unless_matched(status, &progress);
                    }
                }
                Part::Conversion(conversion) => {
                    let is_stored = conversion.is_stored;
                    self.scan_conversion(conversion, target, &progress, call);
                    progress.stored += i32::from(is_stored);
                }
            }
        }
        let stored = self.int(progress.stored, ir::Type::I32);
        self.builder.write(result, stored);
        self.enter(done);
        Ok(self.builder.read(result))
    }

    /// Evaluates the argument of a conversion. Its type may differ from the format's only in sign.
    fn target(&mut self, conversion: &Scan, arg: ExprId) -> Lowered<Target> {
        let (given, span) = (self.program[arg].ty, self.program[arg].span);
        let pointee = self
            .types
            .pointee(given)
            .map(|it| if conversion.set.is_some() { self.types.unit(it) } else { it });
        let class = |ty: Type| ty.ir().map(|ty| (ty.is_float(), ty == ir::Type::Bool, ty.bytes()));
        let Some(pointee) =
            pointee.filter(|&it| class(it) == class(conversion.ty) && !it.qualifiers.is_const)
        else {
            let [given, wanted] = [given, conversion.ty].map(|ty| self.spell(ty));
            return Err(refusal(
                span,
                format!("the format expects a pointer to {wanted}, but this is {given}"),
            ));
        };
        match self
            .program
            .addressed_local(arg)
            .filter(|&local| self.program[local].ty.is_arithmetic())
        {
            Some(local) => Ok(Target::Variable(self.local(local)?, pointee)),
            None => self.pointer(arg).map(Target::Pointer),
        }
    }

    fn stop_unless_matched(&mut self, status: Value, progress: &Progress) {
        // Before anything is stored, the status is the result: -1 at the end of input, or else 0.
        let result =
            if progress.stored == 0 { status } else { self.int(progress.stored, ir::Type::I32) };
        self.builder.write(progress.result, result);
        let is_match = self.compare_with(Comparison::Gt, status, 0);
        self.continue_if(is_match, progress.done);
    }

    fn scan_conversion(
        &mut self,
        conversion: Scan,
        target: Target,
        progress: &Progress,
        call: &mut Call<'_>,
    ) {
        let Scan { width, letter, ty, set, .. } = conversion;
        if let Some(set) = set {
            if letter == 's' {
                self.builtin(Builtin::ScanText(b" ".into()), &[], call.span);
            }
            return self.scan_bytes(
                Builtin::ScanBytes(set, width),
                letter != 'c',
                target,
                progress,
                call,
            );
        }
        let ty = ty.ir().unwrap_or(ir::Type::I32);
        let scanned = self.builtin(Builtin::ScanNumber(ty, letter, width), &[], call.span);
        self.stop_unless_matched(scanned[0], progress);
        match target {
            Target::Nowhere => {}
            Target::Variable(place, variable) => {
                let value = self.resize(scanned[1], variable.ir().unwrap_or(ty), Wrap::Wraps);
                self.write(&place, Operand::Number(value), variable);
            }
            Target::Pointer(target) => self.checked_store(call, target, scanned[1]),
        }
    }

    /// `%s`, `%c` and `%[`. The builtin stores only what fits, so the check may come after it.
    fn scan_bytes(
        &mut self,
        builtin: Builtin,
        adds_zero: bool,
        target: Target,
        progress: &Progress,
        call: &mut Call<'_>,
    ) {
        let buffer = match target {
            Target::Pointer(pointer) => pointer,
            _ => {
                let (byte, length) =
                    (self.temporary(Type::CHAR, ir::Contents::Arbitrary, call.span), self.long(1));
                self.pointer_to_start(byte.base, length)
            }
        };
        let is_checked = !matches!(target, Target::Nowhere);
        let room = if is_checked { self.room(call, buffer) } else { self.zero(ir::Type::U64) };
        let most = match builtin {
            Builtin::ScanBytes(_, width) if width > 0 => Some(self.int(width, ir::Type::U64)),
            _ => None,
        };
        let scanned = self.builtin(builtin, &[buffer.base, buffer.offset, room], call.span);
        self.stop_unless_matched(scanned[0], progress);
        if is_checked {
            // The count never exceeds the width; saying so lets the analysis prove `%9s`.
            let count = most.map_or(scanned[1], |most| self.minimum(scanned[1], most));
            let size = self.compute_with(BinaryOp::Add, Wrap::Exact, count, u8::from(adds_zero));
            self.checked_span(call, buffer, size);
            if adds_zero {
                let (end, zero) = (self.after(buffer, count), self.zero(ir::Type::I8));
                self.store(byte_at(end.base, end.offset), zero);
            }
        }
        if let Target::Variable(place, ty) = target {
            let value = self.fetch(&Place::Memory(byte_at(buffer.base, buffer.offset)), ty);
            self.write(&place, value, ty);
        }
    }
}
