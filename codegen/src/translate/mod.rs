//! Translates a function of the IR into Cranelift's, instruction by instruction.

mod arithmetic;
mod builtins;
mod checks;
mod control;
mod division;
mod emitter;
mod memory;
mod registers;
mod start;
mod vectors;

use cranelift_codegen::ir::{self as clif, InstBuilder, types};
pub(crate) use emitter::Emitter;
use fencepost_ir::{
    BinaryOp, Block, Cfg, Function, Inst, Loops, Op, SecondaryMap, Terminator, Type, Value,
};
use rustc_hash::FxHashMap;
pub(crate) use start::{c_main, start};

use self::checks::Failure;
use self::memory::Frame;
use self::registers::{Location, StandIns};
use crate::Error;

/// The type that holds values of `ty`. A `bool` is a byte that is 0 or 1.
pub(crate) fn clif_type(ty: Type) -> clif::Type {
    if let Some(lane) = ty.lane() {
        return clif_type(lane).by(ty.lanes()).unwrap_or(types::I8X16);
    }
    match (ty, ty.bytes()) {
        (Type::F32, _) => types::F32,
        (Type::F64, _) => types::F64,
        (_, 1) => types::I8,
        (_, 2) => types::I16,
        (_, 4) => types::I32,
        _ => types::I64,
    }
}

/// Emits the body of `function`.
pub(crate) fn function(emit: &mut Emitter, function: &Function) -> Result<(), Error> {
    let mut definitions = SecondaryMap::new();
    let mut conversions: SecondaryMap<Value, Option<Type>> = SecondaryMap::new();
    for inst in function.insts() {
        inst.results.iter().for_each(|&result| definitions[result] = Some(&inst.op));
        if let Op::Convert(_, source) = inst.op {
            conversions[source].get_or_insert(function.type_of(inst.results[0]));
        }
    }
    let loops = Loops::new(function, &Cfg::new(function));
    let mut translator = Translator {
        loops: &loops,
        emit,
        function,
        stand_ins: StandIns::new(function, &loops, &definitions),
        definitions,
        conversions,
        extended: SecondaryMap::new(),
        values: SecondaryMap::new(),
        blocks: SecondaryMap::new(),
        frame: Frame::default(),
        failures: Vec::new(),
        checked: FxHashMap::default(),
    };
    let parameters = translator.emit.parameters();
    translator.bind(&function.blocks[Function::ENTRY].params, &parameters);
    translator.check_stack();
    translator.open_frame();
    for &block in loops.order() {
        translator.block(block)?;
    }
    translator.emit_failures()
}

/// The state of one function's translation.
struct Translator<'t, 'a, 'm> {
    emit: &'t mut Emitter<'a, 'm>,
    function: &'t Function,
    loops: &'t Loops,
    stand_ins: StandIns,
    definitions: SecondaryMap<Value, Option<&'t Op>>,
    /// A type that each value is converted to.
    conversions: SecondaryMap<Value, Option<Type>>,
    values: SecondaryMap<Value, Option<Location>>,
    /// For an integer that was extended as it was loaded, the wider value.
    extended: SecondaryMap<Value, Option<clif::Value>>,
    blocks: SecondaryMap<Block, Option<clif::Block>>,
    frame: Frame,
    /// The cold blocks, which are filled last.
    failures: Vec<Failure>,
    /// The results that this block's overflow checks have computed on the way.
    checked: FxHashMap<(BinaryOp, clif::Value, clif::Value), clif::Value>,
}

impl Translator<'_, '_, '_> {
    fn block(&mut self, block: Block) -> Result<(), Error> {
        let data = &self.function.blocks[block];
        if block != Function::ENTRY {
            let label = self.label(block);
            self.emit.switch_to_block(label);
        }
        self.checked.clear();
        if let Some(id) = self.loops.headed_by(block) {
            self.exchange_stand_ins(id);
        }
        for inst in &data.insts {
            self.inst(inst)?;
        }
        self.make_stand_ins(block);
        self.terminator(block, &data.terminator)?;
        let loops = self.loops;
        let ended = loops.around(block).take_while(|&id| loops.blocks(id).last() == Some(&block));
        ended.for_each(|id| self.exchange_stand_ins(id));
        Ok(())
    }

    fn inst(&mut self, inst: &Inst) -> Result<(), Error> {
        let results = match (&inst.op, &inst.results[..]) {
            (Op::Observe(..) | Op::Int(_) | Op::Global(_), _) => Vec::new(),
            (Op::Store(address, value), _) => {
                self.store(address, *value);
                Vec::new()
            }
            (Op::Check(site, check), _) => {
                self.check(*site, check)?;
                Vec::new()
            }
            (Op::Call(callee, args), _) => {
                let args = self.all(args);
                self.emit.call_function(*callee, &args)?
            }
            (Op::Builtin(builtin, args, position), _) => self.builtin(builtin, args, *position)?,
            (op, &[result]) => vec![self.compute(op, result)?],
            (op, _) => return Err(Error::backend(op)),
        };
        self.bind(&inst.results, &results);
        Ok(())
    }

    /// An operation with one result.
    fn compute(&mut self, op: &Op, result: Value) -> Result<clif::Value, Error> {
        let ty = self.function.type_of(result);
        Ok(match *op {
            Op::Float(bits) => self.float(ty, f64::from_bits(bits)),
            Op::Uninit if ty.is_float() => self.float(ty, 0.0),
            Op::Uninit if ty.lane().is_some() => self.zero_vector(ty),
            Op::Null | Op::Uninit => self.emit.integer(clif_type(ty), 0),
            Op::Copy(a) | Op::Opaque(a) => self.get(a),
            Op::Unary(op, a) => self.unary(op, a),
            Op::Binary(op, _, a, b) => self.binary(op, a, b)?,
            Op::Compare(comparison, a, b) => self.compare(comparison, a, b),
            Op::Convert(_, a) => self.convert(a, ty),
            Op::Select(condition, a, b) => {
                let [condition, a, b] = [condition, a, b].map(|value| self.get(value));
                self.emit.ins().select(condition, a, b)
            }
            Op::IsNull(pointer) => {
                let pointer = self.get(pointer);
                self.emit.ins().icmp_imm_s(clif::condcodes::IntCC::Equal, pointer, 0)
            }
            Op::Distance(a, b) => self.binary(BinaryOp::Sub, a, b)?,
            Op::Member(ref address, _) | Op::Offset(ref address) => self.pointer_to(address),
            Op::Vector(op, ref operands) => self.vector(op, operands, ty)?,
            Op::Load(ref address) => self.load(address, result),
            Op::Alloc { ref factors, lifetime, position, .. } => {
                self.allocate(result, factors, lifetime, position)?
            }
            _ => return Err(Error::backend(op)),
        })
    }

    /// The block for `block`, which is made on first use.
    fn label(&mut self, block: Block) -> clif::Block {
        if let Some(label) = self.blocks[block] {
            return label;
        }
        let label = self.emit.create_block();
        if self.function.blocks[block].terminator == Terminator::Unreachable {
            self.emit.set_cold_block(label);
        }
        for &param in &self.function.blocks[block].params {
            let ty = clif_type(self.function.type_of(param));
            self.values[param] = Some(Location::Register(self.emit.append_block_param(label, ty)));
        }
        *self.blocks[block].insert(label)
    }

    fn bind(&mut self, values: &[Value], translated: &[clif::Value]) {
        for (&value, &translated) in values.iter().zip(translated) {
            self.values[value] = Some(Location::Register(translated));
        }
    }

    /// Constants are made afresh for each use, which costs less than a register would.
    fn get(&mut self, value: Value) -> clif::Value {
        let ty = clif_type(self.function.type_of(value));
        match self.definitions[value] {
            Some(&Op::Int(constant)) => self.emit.integer(ty, constant),
            Some(&Op::Global(global)) => self.global(global),
            _ => match self.values[value].expect("verified IR defines a value before its uses") {
                Location::Register(translated) => translated,
                Location::Slot(slot) => self.emit.ins().stack_load(types::I64, ty, slot, 0),
            },
        }
    }

    fn all(&mut self, values: &[Value]) -> Vec<clif::Value> {
        values.iter().map(|&value| self.get(value)).collect()
    }

    fn constant(&self, value: Value) -> Option<i128> {
        match self.definitions[value] {
            Some(&Op::Int(constant)) => Some(constant),
            _ => None,
        }
    }
}
