//! Calls of the library, as checks followed by builtins that need none.
//!
//! All the bounds checks of one call share one site. Arguments are evaluated before any of them.

mod memory;
mod number;
mod print;
mod scan;
mod text;

use fencepost_ir::{
    self as ir, Builtin, Check, CheckKind, SiteId, Stream, Terminator, Value, Wrap,
};

use super::body::Body;
use super::expression::Operand;
use super::pointer::Pointer;
use super::{Context, Lowered, entry, refusal};
use crate::c::library::{self, Entry, Function, Process, Verify};
use crate::c::tree::{
    Contents, ExprId, ExprKind, LocalId, ObjectId, Program, RoutineId, StmtId, StmtKind,
};
use crate::c::types::Type;
use crate::source::Span;

/// A call of a library function, with as many arguments as it takes.
struct Call<'a> {
    args: &'a [ExprId],
    span: Span,
    /// The library's type for its result.
    result: Type,
    site: Option<SiteId>,
}

/// `stdin`, `stdout` or `stderr`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standard {
    Input,
    Output(Stream),
}

/// The stream that an object is, unless the program has defined that name.
pub(super) fn standard_stream(context: Context<'_>, id: ObjectId) -> Option<Standard> {
    let object = &context.program[id];
    match (&object.contents, &context.names[object.name]) {
        (Contents::Undefined, "stdin") => Some(Standard::Input),
        (Contents::Undefined, "stdout") => Some(Standard::Output(Stream::Out)),
        (Contents::Undefined, "stderr") => Some(Standard::Output(Stream::Err)),
        _ => None,
    }
}

/// The library's function that a call of `routine` means. A definition wins, but for the helpers
/// of assertions, whose calls are checks however they are defined.
fn meaning(context: Context<'_>, routine: RoutineId) -> Option<Entry> {
    let routine = &context.program[routine];
    let entry = library::find(&context.names[routine.name])?;
    let Some(definition) = &routine.definition else { return Some(entry) };
    let is_check = match (entry.function, &definition.params[..]) {
        (Function::Verify(Verify::Assert), [only]) => {
            context.program[only.local].ty.is_integer() && !definition.result.is_record()
        }
        (function, _) => function == Function::Verify(Verify::Fail),
    };
    is_check.then_some(entry)
}

/// Whether `routine` is such a helper, and has nothing to do when its check passes.
pub(super) fn is_replaced(context: Context<'_>, routine: RoutineId) -> bool {
    let program = context.program;
    let Some(definition) = &program[routine].definition else { return false };
    let does_nothing = |&statement: &StmtId| match &program[statement].kind {
        StmtKind::If(arms, None) if arms.len() == 1 => {
            tested_for_zero(program, arms[0].0) == Some(definition.params[0].local)
        }
        StmtKind::Block(statements) => statements.is_empty(),
        kind => matches!(kind, StmtKind::Return(None)),
    };
    meaning(context, routine).is_some_and(|entry| {
        entry.function == Function::Verify(Verify::Fail) || definition.body.iter().all(does_nothing)
    })
}

/// The variable `x`, if `condition` is `!x` or `x == 0`.
fn tested_for_zero(program: &Program, condition: ExprId) -> Option<LocalId> {
    let tested = match program[condition].kind {
        ExprKind::Not(operand) => operand,
        ExprKind::Compare(ir::Comparison::Eq, left, right) if program.is_null(right) => left,
        _ => return None,
    };
    if let ExprKind::Local(local) = program[tested].kind { Some(local) } else { None }
}

impl Body<'_> {
    /// Lowers the call if it is the library's, and gives its result with the type of that.
    pub(super) fn library_call(
        &mut self,
        routine: RoutineId,
        args: &[ExprId],
        declared: Type,
        span: Span,
    ) -> Lowered<Option<(Operand, Type)>> {
        let name = &self.context.names[self.program[routine].name];
        let Some(Entry { function, mut result, arity }) = meaning(self.context, routine) else {
            if name.starts_with("__builtin_") && self.program[routine].definition.is_none() {
                return Err(refusal(span, format!("`{name}` is not supported")));
            }
            return Ok(None);
        };
        if function == Function::Verify(Verify::Input) {
            if !args.is_empty() || !declared.is_arithmetic() {
                return Ok(None);
            }
            result = declared;
        }
        if !arity.contains(&args.len())
            || function == Function::Process(Process::Rand) && args.len() == 1
        {
            return Err(refusal(span, format!("`{name}` does not take {} arguments", args.len())));
        }
        let call = &mut Call { args, span, result, site: None };
        let value = match function {
            Function::Verify(Verify::Assert) if self.program[routine].definition.is_some() => {
                return self.defined_assertion(routine, call).map(Some);
            }
            Function::Verify(function) => self.verify(function, call)?,
            Function::Write(function) => Operand::Number(self.output(function, call)?),
            Function::Read(function) => Operand::Number(self.input(function, call)?),
            Function::Memory(function) => self.memory_function(function, call)?,
            Function::Text(function) => self.text_function(function, call)?,
            Function::Number(function) => Operand::Number(self.number_function(function, call)?),
            Function::Process(function) => self.process(function, call)?,
        };
        Ok(Some((value, result)))
    }

    fn number_argument(&mut self, arg: ExprId, ty: Type) -> Lowered<Value> {
        let span = self.program[arg].span;
        self.converted(arg, ty, span)?.number(span)
    }

    /// A pointer that counts bytes. `ty` is `void *`, or `char *` for a string.
    fn pointer_argument(&mut self, arg: ExprId, ty: Type) -> Lowered<Pointer> {
        let span = self.program[arg].span;
        let (from, types) = (self.program[arg].ty, self.types);
        if types
            .pointee(from)
            .zip(types.pointee(ty))
            .is_some_and(|(from, to)| types.unsupported_cast(from, to).is_some() && !to.is_void())
        {
            return Err(self.mismatch(from, ty, span));
        }
        let pointer = self.converted(arg, ty, span)?.pointer(span)?;
        self.literal_lengths
            .extend(self.program.string(arg).map(|string| (pointer.base, string.len())));
        Ok(pointer)
    }

    /// A pointer argument without its conversions.
    fn uncast(&self, mut arg: ExprId) -> ExprId {
        while let ExprKind::Convert(inner) = self.program[arg].kind {
            arg = inner;
        }
        arg
    }

    fn stream(&self, arg: ExprId) -> Option<Standard> {
        let ExprKind::Object(object) = self.program[self.uncast(arg)].kind else { return None };
        standard_stream(self.context, object)
    }

    /// Makes a bounds check for `call`.
    fn check_bounds(&mut self, call: &mut Call<'_>, check: Check) {
        let site = *call.site.get_or_insert_with(|| self.site(CheckKind::Bounds, call.span));
        self.check_at(site, check);
    }

    /// Checks that `count` bytes from `pointer` are inside its object, and gives their span.
    fn checked_span(&mut self, call: &mut Call<'_>, pointer: Pointer, count: Value) -> [Value; 3] {
        self.check_bounds(
            call,
            Check::Span { start: pointer.offset, count, length: pointer.length },
        );
        [pointer.base, pointer.offset, count]
    }

    /// Stores a number through a pointer that counts in numbers of its size.
    fn checked_store(&mut self, call: &mut Call<'_>, target: Pointer, value: Value) {
        let Pointer { base, length, offset: index } = target;
        self.check_bounds(call, Check::Index { index, length });
        self.store(
            ir::Address { base, index, stride: self.type_of(value).bytes().into(), offset: 0 },
            value,
        );
    }

    fn verify(&mut self, function: Verify, call: &Call<'_>) -> Lowered<Operand> {
        match function {
            Verify::Input => {
                let ty = self.ir_type(call.result, call.span)?;
                return Ok(Operand::Number(self.builtin(Builtin::Input(ty), &[], call.span)[0]));
            }
            Verify::Assume | Verify::Assert => {
                let kind =
                    if function == Verify::Assume { CheckKind::Assume } else { CheckKind::Assert };
                let site = self.site(kind, call.span);
                self.require(call.args[0], site)?;
            }
            Verify::Fail => {
                call.args.iter().try_for_each(|&arg| self.effect(arg))?;
                let never = self.int(false, ir::Type::Bool);
                self.check(CheckKind::Assert, call.span, Check::Holds(never));
                self.leave(Terminator::Unreachable);
            }
        }
        Ok(Operand::Void)
    }

    /// A call of the program's own `assert`, which runs after the check if it does any more.
    fn defined_assertion(
        &mut self,
        routine: RoutineId,
        call: &Call<'_>,
    ) -> Lowered<(Operand, Type)> {
        let definition = self.program[routine].definition.as_ref();
        let Some(definition) = definition.filter(|_| !is_replaced(self.context, routine)) else {
            return Ok((self.verify(Verify::Assert, call)?, Type::VOID));
        };
        let value =
            self.number_argument(call.args[0], self.program[definition.params[0].local].ty)?;
        let holds = self.is_nonzero(value);
        self.check(CheckKind::Assert, call.span, Check::Holds(holds));
        let shape = entry::shape_of(self.context, definition);
        Ok((
            self.invoke(routine, shape, vec![value], definition.result, call.span)?,
            definition.result,
        ))
    }

    fn process(&mut self, function: Process, call: &mut Call<'_>) -> Lowered<Operand> {
        let span = call.span;
        let (builtin, args) = match (function, call.args) {
            (Process::Rand, &[least, greatest]) => {
                let ends = [
                    self.number_argument(least, Type::INT)?,
                    self.number_argument(greatest, Type::INT)?,
                ];
                let ends = ends.map(|end| self.resize(end, ir::Type::I64, Wrap::Exact));
                let input = self.builtin(Builtin::InputBetween, &ends, span)[0];
                return Ok(Operand::Number(self.resize(input, ir::Type::I32, Wrap::Exact)));
            }
            (Process::Rand, _) => (Builtin::Rand, vec![]),
            (Process::SeedRand, args) => {
                (Builtin::SeedRand, vec![self.number_argument(args[0], Type::UNSIGNED)?])
            }
            (Process::Time, _) => return self.time(call).map(Operand::Number),
            (Process::Clock, _) => (Builtin::Clock, vec![]),
            (Process::Exit, args) => {
                (Builtin::Exit, vec![self.number_argument(args[0], Type::INT)?])
            }
            (Process::Abort, _) => (Builtin::Abort, vec![]),
        };
        let results = self.builtin(builtin, &args, span);
        if matches!(function, Process::Exit | Process::Abort) {
            self.leave(Terminator::Unreachable);
        }
        Ok(self.assemble(call.result, &mut results.into_iter()))
    }

    fn time(&mut self, call: &mut Call<'_>) -> Lowered<Value> {
        let target = (!self.program.is_null(call.args[0]))
            .then(|| self.pointer_argument(call.args[0], Type::VOID_POINTER));
        let now = self.builtin(Builtin::Time, &[], call.span)[0];
        if let Some(target) = target.transpose()? {
            self.unless_null(target, |body| {
                let size = body.int(ir::Type::I64.bytes(), ir::Type::U64);
                body.checked_span(call, target, size);
                body.store(memory::byte_at(target.base, target.offset), now);
            });
        }
        Ok(now)
    }

    fn unless_null(&mut self, pointer: Pointer, then: impl FnOnce(&mut Self)) {
        let is_null = self.builder.value(ir::Op::IsNull(pointer.base), ir::Type::Bool);
        let (is_set, done) = (self.not(is_null), self.builder.new_block());
        self.continue_if(is_set, done);
        then(self);
        self.enter(done);
    }
}
