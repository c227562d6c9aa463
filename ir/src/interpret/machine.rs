//! The state of a run, and the loop that executes instructions.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::input::Input;
use super::math::Rand;
use super::memory::{Memory, Span};
use super::{
    Activation, Datum, End, Interpreter, Observer, Pointer, Promise, Resource, Run, Trap, World,
    arithmetic,
};
use crate::{
    Address, Contents, Edge, EntityRef, FuncId, Function, Inst, Lifetime, Module, Op, Point,
    Position, Terminator, Type, Value,
};

/// Handling this many bytes at once takes about as long as one instruction.
const BYTES_PER_STEP: u64 = 64;

/// Clearing bytes for an object's first use of them is faster still.
const CLEARED_BYTES_PER_STEP: u64 = 512;

/// The most calls that one run makes of a library.
const LIBRARY_CALLS: i128 = 3;

/// The arguments or the results of a call.
pub(super) type Data = SmallVec<[Datum; 4]>;

/// A call in progress.
#[derive(Clone, Copy)]
struct Frame<'m> {
    id: FuncId,
    function: &'m Function,
    /// Where its values start among the registers.
    base: usize,
    point: Point,
}

pub(super) struct Machine<'a, 'm> {
    pub(super) settings: &'a Interpreter<'m>,
    pub(super) memory: Memory,
    pub(super) input: Input<'a>,
    pub(super) rand: Rand,
    /// The record so far. Its end and its input are filled in last.
    pub(super) record: Run,
    /// The globals in order, then the program's arguments.
    pub(super) statics: Vec<Pointer>,
    /// The objects that came from outside the module.
    pub(super) foreign: Vec<Pointer>,
    registers: Vec<Datum>,
}

impl<'a, 'm> Machine<'a, 'm> {
    pub(super) fn new(settings: &'a Interpreter<'m>, world: &'a mut dyn World) -> Self {
        let record = Run {
            end: End::Stopped,
            input: Vec::new(),
            stdout: Vec::new(),
            stderr: Vec::new(),
            steps: 0,
            is_repeatable: true,
            compared_objects: false,
        };
        Self {
            settings,
            memory: Memory::new(),
            input: Input::new(world),
            rand: Rand::new(1),
            record,
            statics: Vec::new(),
            foreign: Vec::new(),
            registers: Vec::new(),
        }
    }

    pub(super) fn run(mut self, observer: &mut impl Observer) -> Run {
        let end = match self.load_statics().and_then(|()| self.call_entries(observer)) {
            Ok(status) => End::Exit(status),
            Err(Trap::End(end)) => end,
            Err(Trap::Broken(promise)) => {
                End::Broken(promise, FuncId::new(0), Point { block: Function::ENTRY, after: 0 })
            }
        };
        Run { end, input: self.input.into_text(), ..self.record }
    }

    fn load_statics(&mut self) -> Result<(), Trap> {
        let globals = &self.settings.module.globals;
        for global in globals.values() {
            let object = self.allocate(global.size, Lifetime::Local, global.contents)?;
            self.initialise(object, &global.bytes)?;
        }
        for (id, global) in globals {
            for relocation in &global.relocations {
                let target = self.statics[relocation.target.index()];
                let rest = globals[relocation.target].size.saturating_sub(relocation.offset);
                let place = self.statics[id.index()].span(relocation.at.into(), 8)?;
                self.memory
                    .store(&place, Datum::Ptr(target.member(relocation.offset.into(), rest)));
            }
        }
        for argument in &self.settings.arguments {
            let object =
                self.allocate(argument.len() as u64 + 1, Lifetime::Local, Contents::Zero)?;
            self.initialise(object, argument)?;
        }
        Ok(())
    }

    fn initialise(&mut self, object: Pointer, bytes: &[u8]) -> Result<(), Trap> {
        self.statics.push(object);
        self.memory.write(&object.span(0, bytes.len() as u64)?).copy_from_slice(bytes);
        Ok(())
    }

    fn call_entries(&mut self, observer: &mut impl Observer) -> Result<i32, Trap> {
        let module = self.settings.module;
        if let Some(main) = module.main {
            let results = self.call(main, Data::new(), observer)?;
            return Ok(results.first().ok_or(Promise::Scalar)?.int()? as i32);
        }
        self.record.is_repeatable = false;
        let Some(last) = module.exports.len().checked_sub(1) else { return Ok(0) };
        for _ in 0..self.arbitrary(1, LIBRARY_CALLS).unwrap_or(1) {
            let export = module.exports[self.arbitrary(0, last as i128).unwrap_or(0) as usize];
            let args = self.foreign_values(&module.functions[export].params)?;
            let results = self.call(export, args, observer)?;
            self.foreign_writes(&results)?;
        }
        Ok(0)
    }

    /// Runs `id` until it returns.
    fn call(&mut self, id: FuncId, args: Data, observer: &mut impl Observer) -> Result<Data, End> {
        let mut frame = self.enter(id, &args);
        self.execute(&mut frame, observer).map_err(|trap| match trap {
            Trap::End(end) => end,
            Trap::Broken(promise) => End::Broken(promise, frame.id, frame.point),
        })
    }

    fn execute(
        &mut self,
        frame: &mut Frame<'m>,
        observer: &mut impl Observer,
    ) -> Result<Data, Trap> {
        let mut callers: Vec<Frame<'m>> = Vec::new();
        loop {
            let block = &frame.function.blocks[frame.point.block];
            self.spend(1)?;
            proceed(observer.point(&self.activation(frame), frame.point))?;
            if let Some(inst) = block.insts.get(frame.point.after) {
                match &inst.op {
                    Op::Call(callee, args) if self.function(*callee).is_defined() => {
                        self.admit_call(*callee, callers.len())?;
                        let args = self.read(frame, args);
                        callers.push(std::mem::replace(frame, self.enter(*callee, &args)));
                    }
                    _ => {
                        self.instruction(frame, inst, observer)?;
                        frame.point.after += 1;
                    }
                }
            } else if let Terminator::Return(values) = &block.terminator {
                let results = self.read(frame, values);
                self.registers.truncate(frame.base);
                let Some(caller) = callers.pop() else { return Ok(results) };
                *frame = caller;
                let call = &frame.function.blocks[frame.point.block].insts[frame.point.after];
                self.define(frame, &call.results, &results);
                frame.point.after += 1;
            } else {
                let index = choose(&self.activation(frame), &block.terminator)?;
                let edge = Edge { from: frame.point.block, index };
                proceed(observer.edge(&self.activation(frame), edge))?;
                let target = &block.terminator.targets()[index];
                let args = self.read(frame, &target.args);
                self.define(frame, &frame.function.blocks[target.block].params, &args);
                frame.point = Point { block: target.block, after: 0 };
            }
        }
    }

    fn admit_call(&mut self, callee: FuncId, depth: usize) -> Result<(), Trap> {
        let bytes = |registers: usize| (registers * size_of::<Datum>()) as u64;
        let limits = self.settings.limits;
        if depth >= limits.depth || bytes(self.registers.len()) > limits.memory {
            return Err(Resource::Depth.into());
        }
        self.spend_on_bytes(bytes(self.function(callee).values.len()) / 4)
    }

    fn enter(&mut self, id: FuncId, args: &[Datum]) -> Frame<'m> {
        let (function, base) = (self.function(id), self.registers.len());
        self.registers.resize(base + function.values.len(), Datum::Int(0));
        let frame = Frame { id, function, base, point: Point { block: Function::ENTRY, after: 0 } };
        self.define(&frame, &function.blocks[Function::ENTRY].params, args);
        frame
    }

    #[inline]
    fn instruction(
        &mut self,
        frame: &Frame<'m>,
        inst: &Inst,
        observer: &mut impl Observer,
    ) -> Result<(), Trap> {
        let call = self.activation(frame);
        match &inst.op {
            Op::Observe(..) => {}
            &Op::Check(site, check) => {
                let passed = arithmetic::passes(&call, check)?;
                proceed(observer.check(site, passed))?;
                if !passed {
                    return Err(End::Failed(site).into());
                }
            }
            &Op::Store(ref at, value) => {
                let (span, datum) =
                    (access(&call, at, call.function.type_of(value))?, call.get(value));
                self.memory.store(&span, datum);
            }
            Op::Call(undefined, args) => {
                self.foreign_writes(&self.read(frame, args))?;
                let results = self.foreign_values(&self.function(*undefined).results)?;
                self.define(frame, &inst.results, &results);
            }
            Op::Builtin(builtin, args, position) => {
                let results = self.builtin(builtin, &self.read(frame, args), *position)?;
                self.define(frame, &inst.results, &results);
            }
            op => {
                let &result = inst.results.first().ok_or(Promise::Scalar)?;
                let datum = self.expression(frame, op, frame.function.type_of(result))?;
                self.registers[frame.base + result.index()] = datum;
            }
        }
        Ok(())
    }

    #[inline]
    fn expression(&mut self, frame: &Frame<'m>, op: &Op, ty: Type) -> Result<Datum, Trap> {
        let call = self.activation(frame);
        Ok(match *op {
            Op::Int(value) => Datum::Int(value),
            Op::Float(bits) => Datum::rounded(f64::from_bits(bits), ty),
            Op::Null => Datum::Ptr(Pointer::NULL),
            Op::Global(id) => Datum::Ptr(self.statics[id.index()]),
            Op::Uninit => self.arbitrary_number(ty).unwrap_or(Datum::zero(ty)),
            Op::Copy(a) => call.get(a),
            Op::Opaque(a) => {
                let real = call.get(a);
                self.arbitrary_number(ty).unwrap_or(real)
            }
            Op::Unary(op, a) => arithmetic::unary(op, call.get(a), ty)?,
            Op::Binary(op, wrap, a, b) => {
                arithmetic::binary(op, wrap, call.get(a), call.get(b), ty)?
            }
            Op::Compare(comparison, a, b) => {
                Datum::Int(arithmetic::compare(comparison, call.get(a), call.get(b))?.into())
            }
            Op::Convert(wrap, a) => arithmetic::convert(wrap, call.get(a), ty)?,
            Op::Select(test, a, b) => call.get(if call.get(test).int()? != 0 { a } else { b }),
            Op::IsNull(a) => Datum::Int(call.get(a).ptr()?.is_null().into()),
            Op::Distance(a, b) => self.distance(call.get(a).ptr()?, call.get(b).ptr()?),
            Op::Member(ref at, size) => {
                Datum::Ptr(call.get(at.base).ptr()?.member(displacement(&call, at)?, size))
            }
            Op::Alloc { ref factors, lifetime, contents, position } => {
                let size = object_size(&self.read(frame, factors), position)?;
                Datum::Ptr(self.allocate(size, lifetime, contents)?)
            }
            Op::Load(ref at) => {
                let span = access(&call, at, ty)?;
                self.memory.load(&span, ty)?
            }
            _ => return Err(Promise::Scalar.into()),
        })
    }

    fn distance(&mut self, a: Pointer, b: Pointer) -> Datum {
        self.record.compared_objects |= a.is_apart_from(b);
        let descending = self.settings.descending_addresses;
        Datum::Int(a.address(descending).wrapping_sub(b.address(descending)).into())
    }

    pub(super) fn allocate(
        &mut self,
        size: u64,
        lifetime: Lifetime,
        contents: Contents,
    ) -> Result<Pointer, Trap> {
        let limit = self.settings.limits.memory;
        if size <= limit && self.memory.used_with(size) > limit {
            let held = self.registers.iter().filter_map(|datum| datum.ptr().ok());
            let roots = held.chain(self.statics.iter().chain(&self.foreign).copied());
            let work = self.memory.collect(roots);
            self.spend(work as u64)?;
        }
        if self.memory.used_with(size) > limit {
            return Err(Resource::Memory.into());
        }

        let object = self.memory.allocate(size, lifetime == Lifetime::Heap);
        if contents == Contents::Arbitrary {
            self.scramble(object)?;
        }
        Ok(object)
    }

    #[inline]
    pub(super) fn spend(&mut self, steps: u64) -> Result<(), Trap> {
        self.record.steps +=
            steps + std::mem::take(&mut self.memory.grown) / CLEARED_BYTES_PER_STEP;
        if self.record.steps > self.settings.limits.steps {
            return Err(Resource::Steps.into());
        }
        Ok(())
    }

    pub(super) fn spend_on_bytes(&mut self, count: u64) -> Result<(), Trap> {
        self.spend(count / BYTES_PER_STEP)
    }

    fn function(&self, id: FuncId) -> &'m Function {
        &self.settings.module.functions[id]
    }

    #[inline]
    fn activation<'s>(&'s self, frame: &Frame<'m>) -> Activation<'s> {
        let registers = &self.registers[frame.base..];
        Activation { id: frame.id, function: frame.function, registers }
    }

    #[inline]
    fn read(&self, frame: &Frame<'m>, values: &[Value]) -> Data {
        values.iter().map(|value| self.registers[frame.base + value.index()]).collect()
    }

    #[inline]
    fn define(&mut self, frame: &Frame<'m>, values: &[Value], data: &[Datum]) {
        for (value, &datum) in values.iter().zip(data) {
            self.registers[frame.base + value.index()] = datum;
        }
    }
}

#[inline]
fn proceed(flow: ControlFlow<()>) -> Result<(), End> {
    flow.continue_value().ok_or(End::Stopped)
}

/// The place of the target that `terminator` goes to.
#[inline]
fn choose(call: &Activation<'_>, terminator: &Terminator) -> Result<usize, Promise> {
    match terminator {
        Terminator::Jump(_) => Ok(0),
        Terminator::Branch(test, ..) => Ok(usize::from(call.get(*test).int()? == 0)),
        Terminator::Switch(value, cases, _) => {
            let value = call.get(*value).int()?;
            Ok(cases.iter().position(|&case| case == value).unwrap_or(cases.len()))
        }
        Terminator::Return(_) | Terminator::Unreachable => Err(Promise::Unreachable),
    }
}

/// How many bytes `at` is from its base. It does not wrap, so a wild index stays out of bounds.
#[inline]
fn displacement(call: &Activation<'_>, at: &Address) -> Result<i128, Promise> {
    Ok((call.get(at.index).int()? * i128::from(at.stride)).saturating_add(at.offset.into()))
}

#[inline]
fn access(call: &Activation<'_>, at: &Address, ty: Type) -> Result<Span, Promise> {
    call.get(at.base).ptr()?.span(displacement(call, at)?, ty.bytes().into())
}

fn object_size(factors: &[Datum], position: Position) -> Result<u64, Trap> {
    let (mut product, mut is_empty) = (1u64, false);
    for factor in factors {
        let factor = u64::try_from(factor.int()?).map_err(|_| Promise::Length)?;
        is_empty |= factor == 0;
        product = product.saturating_mul(factor.max(1));
    }
    if product > Module::MAX_OBJECT_BYTES {
        return Err(End::OutOfMemory(position).into());
    }
    Ok(if is_empty { 0 } else { product })
}
