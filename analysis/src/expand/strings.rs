//! Spells out, as arithmetic, what is promised of strings.
//!
//! ```text
//! p, n = argument(i)                p, m = argument(i);  n = i < argc ? max(m, 1) : m
//! k = find_byte(p, at, count, 0) => k = find_byte(p, at, min(count, n - 1 - at), 0)
//! ```
//!
//! Neither changes a result. An argument that exists has its final zero byte. And if nothing
//! overwrites that byte, a search that stops just before it gives its place, as finding it would.

use std::collections::BTreeSet;

use fencepost_ir::memory::{Object, PointsTo};
use fencepost_ir::{
    BinaryOp, Builtin, Cfg, Comparison, Definitions, FuncId, Function, Inst, Module, Op, Position,
    Type, Value, Wrap,
};
use rustc_hash::FxHashMap;
use smallvec::smallvec;

/// The function with both rewritings, if it uses an argument or searches for a byte.
pub(super) fn spell_out(
    module: &Module,
    id: FuncId,
    written: &BTreeSet<Object>,
) -> Option<Function> {
    let original = &module.functions[id];
    let is_relevant =
        |inst: &Inst| matches!(inst.op, Op::Builtin(Builtin::Argument | Builtin::FindByte, ..));
    if !original.insts().any(is_relevant) {
        return None;
    }
    let mut speller = Speller {
        module,
        written,
        definitions: Definitions::new(original),
        function: original.clone(),
        insts: Vec::new(),
        argument_lengths: FxHashMap::default(),
    };
    for &block in Cfg::new(original).order() {
        original.blocks[block].insts.iter().for_each(|inst| speller.rewrite(inst.clone()));
        speller.function.blocks[block].insts = std::mem::take(&mut speller.insts);
    }
    Some(speller.function)
}

/// The objects that the module, or code outside it, may write.
pub(super) fn written_objects(module: &Module, points_to: &PointsTo) -> BTreeSet<Object> {
    let by_entry = |entry| points_to.writes(module, entry, &Op::Call(entry, Vec::new()));
    let own = module.entries().flat_map(by_entry).map(|region| region.object());
    let all = module.globals.keys().map(Object::Global).chain([Object::Outside]);
    let by_users = all.filter(|&object| !module.exports.is_empty() && points_to.escapes(object));
    own.chain(by_users).collect()
}

struct Speller<'a> {
    module: &'a Module,
    written: &'a BTreeSet<Object>,
    definitions: Definitions<'a>,
    function: Function,
    /// The present block so far.
    insts: Vec<Inst>,
    argument_lengths: FxHashMap<Value, Value>,
}

impl Speller<'_> {
    fn rewrite(&mut self, mut inst: Inst) {
        match &mut inst.op {
            &mut Op::Builtin(Builtin::Argument, ref args, position) => {
                let (index, given) = (args[0], self.function.new_value(Type::I64));
                let length = std::mem::replace(&mut inst.results[1], given);
                self.argument_lengths.insert(inst.results[0], length);
                self.insts.push(inst);
                let op = self.argument_length(index, given, position);
                self.insts.push(Inst { results: smallvec![length], op });
                return;
            }
            Op::Builtin(Builtin::FindByte, args, _)
                if self.definitions.constant(args[3]) == Some(0)
                    && let Some(length) = self.terminated_length(args[0]) =>
            {
                args[2] = self.before_last_byte(length, args[1], args[2]);
            }
            _ => {}
        }
        self.insts.push(inst);
    }

    fn argument_length(&mut self, index: Value, given: Value, position: Position) -> Op {
        let count = self.emit(Op::Builtin(Builtin::ArgumentCount, Vec::new(), position), Type::I32);
        let [index, count] = [index, count].map(|number| self.unsigned(number));
        let exists = self.less(index, count);
        let one = self.emit(Op::Int(1), Type::I64);
        let is_empty = self.less(given, one);
        Op::Select(exists, self.emit(Op::Select(is_empty, one, given), Type::I64), given)
    }

    /// The length of the object at `base`, if its last byte is always zero.
    fn terminated_length(&mut self, base: Value) -> Option<Value> {
        let base = self.definitions.original(base);
        let Some(&Op::Global(id)) = self.definitions.op(base) else {
            let length = self.argument_lengths.get(&base).copied();
            return length.filter(|_| !self.written.contains(&Object::Outside));
        };
        let global = &self.module.globals[id];
        let last = global.integer_at(global.size.checked_sub(1)?.try_into().ok()?, Type::U8)?;
        (last == 0 && !self.written.contains(&Object::Global(id)))
            .then(|| self.emit(Op::Int(global.size.into()), Type::I64))
    }

    /// The lesser of `count` and the number of bytes from `offset` up to the last one.
    fn before_last_byte(&mut self, length: Value, offset: Value, count: Value) -> Value {
        let one = self.emit(Op::Int(1), Type::I64);
        let last = self.emit(Op::Binary(BinaryOp::Sub, Wrap::Wraps, length, one), Type::I64);
        let before = self.emit(Op::Binary(BinaryOp::Sub, Wrap::Wraps, last, offset), Type::I64);
        let before = self.unsigned(before);
        let is_fewer = self.less(before, count);
        self.emit(Op::Select(is_fewer, before, count), Type::U64)
    }

    /// A negative number becomes greater than any count.
    fn unsigned(&mut self, number: Value) -> Value {
        self.emit(Op::Convert(Wrap::Wraps, number), Type::U64)
    }

    fn less(&mut self, a: Value, b: Value) -> Value {
        self.emit(Op::Compare(Comparison::Lt, a, b), Type::Bool)
    }

    fn emit(&mut self, op: Op, ty: Type) -> Value {
        let value = self.function.new_value(ty);
        self.insts.push(Inst { results: smallvec![value], op });
        value
    }
}
