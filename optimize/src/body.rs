//! A function while a pass edits it.

use fencepost_ir::{
    BinaryOp, Block, Builtin, Comparison, Definitions, Edge, FuncId, Function, Inst, Op,
    SecondaryMap, Target, Terminator, Type, Value, Wrap,
};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;

use crate::range::{Range, wrapped};

/// The instructions that copying loops may add to one function. Cranelift's time grows with
/// them, and faster than linearly in a long function.
const GROWTH: usize = 1500;

/// What is remembered about a function from one pass to the next.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    /// What holds of a value where it is defined.
    pub(crate) ranges: SecondaryMap<Value, Option<Range>>,
    /// The counters of the loops that are unrolled or vectorised, or finish for one that is.
    pub(crate) batched: FxHashSet<Value>,
    grown: usize,
}

/// A function, with the definition and range of each value.
///
/// The tables follow edits that are made through its methods. After any other edit they are
/// stale until [`Body::settle`].
pub(crate) struct Body<'a> {
    pub(crate) id: FuncId,
    pub(crate) function: &'a mut Function,
    pub(crate) notes: &'a mut Notes,
    ops: SecondaryMap<Value, Option<Op>>,
    homes: SecondaryMap<Value, Option<Block>>,
    /// The integers and addresses of globals that start the entry block, or soon will.
    constants: FxHashMap<(Op, Type), Value>,
    new_constants: Vec<Inst>,
}

impl<'a> Body<'a> {
    pub(crate) fn new(id: FuncId, function: &'a mut Function, notes: &'a mut Notes) -> Self {
        let (ops, homes, constants, new_constants) = Default::default();
        let mut body = Self { id, function, notes, ops, homes, constants, new_constants };
        body.index();
        body
    }

    /// Makes the function whole again: defines new constants and drops unreachable blocks, which
    /// renumbers the rest in reverse postorder.
    pub(crate) fn finish(&mut self) {
        self.define_constants();
        self.function.remove_unreachable_blocks();
    }

    /// All of [`Body::finish`] that is needed if no edge has changed.
    pub(crate) fn define_constants(&mut self) {
        self.function.blocks[Function::ENTRY].insts.splice(0..0, self.new_constants.drain(..));
    }

    /// Finishes, and brings the tables up to date.
    pub(crate) fn settle(&mut self) {
        self.finish();
        self.index();
    }

    fn index(&mut self) {
        self.ops.resize(self.function.values.len());
        self.homes.resize(self.function.values.len());
        self.constants.clear();
        for (block, data) in &self.function.blocks {
            for &param in &data.params {
                (self.ops[param], self.homes[param]) = (None, Some(block));
            }
            for inst in &data.insts {
                inst.results.iter().for_each(|&result| self.homes[result] = Some(block));
                if let [result] = inst.results[..] {
                    self.ops[result] = Some(inst.op.clone());
                }
            }
        }
        let entry = &self.function.blocks[Function::ENTRY].insts;
        for inst in entry.iter().take_while(|inst| is_pooled(&inst.op)) {
            let key = (inst.op.clone(), self.function.type_of(inst.results[0]));
            self.constants.entry(key).or_insert(inst.results[0]);
        }
    }

    pub(crate) fn type_of(&self, value: Value) -> Type {
        self.function.type_of(value)
    }

    /// The operation that defines `value` and nothing else.
    pub(crate) fn op(&self, value: Value) -> Option<&Op> {
        self.ops[value].as_ref()
    }

    /// The block that defines `value`.
    pub(crate) fn home(&self, value: Value) -> Block {
        self.homes[value].unwrap_or(Function::ENTRY)
    }

    pub(crate) fn constant(&self, value: Value) -> Option<i128> {
        match self.op(value) {
            Some(&Op::Int(constant)) => Some(constant),
            _ => None,
        }
    }

    /// `value` as another plus a constant, and whether that sum is exact.
    pub(crate) fn as_offset(&self, value: Value) -> (Value, i128, Wrap) {
        if let Some(&Op::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), wrap, base, amount)) =
            self.op(value)
            && let Some(amount) = self.constant(amount)
        {
            return (base, if op == BinaryOp::Add { amount } else { -amount }, wrap);
        }
        (value, 0, Wrap::Exact)
    }

    pub(crate) fn range(&self, value: Value) -> Range {
        let known = self.constant(value).map(Range::point).or(self.notes.ranges[value]);
        known.unwrap_or_else(|| Range::of(self.type_of(value)))
    }

    /// Notes that the integer `value` is within `range` wherever it is defined.
    pub(crate) fn restrict(&mut self, value: Value, range: Range) {
        if self.type_of(value).is_integer() {
            self.notes.ranges[value] = Some(self.range(value).meet(range));
        }
    }

    /// A new value with the type, name and range of `original`.
    pub(crate) fn twin(&mut self, original: Value) -> Value {
        let twin = self.function.values.push(self.function.values[original].clone());
        self.notes.ranges[twin] = self.notes.ranges[original];
        twin
    }

    /// The one value for an integer or for the address of a global. It is defined everywhere.
    pub(crate) fn pooled(&mut self, op: Op, ty: Type) -> Value {
        *self.constants.entry((op.clone(), ty)).or_insert_with(|| {
            let value = self.function.new_value(ty);
            (self.ops[value], self.homes[value]) = (Some(op.clone()), Some(Function::ENTRY));
            self.new_constants.push(Inst { results: smallvec![value], op });
            value
        })
    }

    /// The constant of type `ty` with the low bits of `value`.
    pub(crate) fn int(&mut self, ty: Type, value: i128) -> Value {
        self.pooled(Op::Int(wrapped(value, ty)), ty)
    }

    /// Appends an instruction to `block`.
    pub(crate) fn push(&mut self, block: Block, inst: Inst) {
        inst.results.iter().for_each(|&result| self.homes[result] = Some(block));
        if let [result] = inst.results[..] {
            self.ops[result] = Some(inst.op.clone());
        }
        self.function.blocks[block].insts.push(inst);
    }

    /// Appends copies of `insts`, with results of their own, to `block`. `copies` says what stands
    /// for each operand, and gains the results.
    pub(crate) fn push_copies(
        &mut self,
        block: Block,
        insts: &[Inst],
        copies: &mut FxHashMap<Value, Value>,
    ) {
        for mut inst in insts.iter().cloned() {
            inst.op.for_each_operand_mut(|value| *value = *copies.get(value).unwrap_or(value));
            for result in &mut inst.results {
                let twin = self.twin(*result);
                copies.insert(std::mem::replace(result, twin), twin);
            }
            self.push(block, inst);
        }
    }

    /// Appends the definition of `result` to `block`.
    pub(crate) fn define(&mut self, block: Block, result: Value, op: Op) {
        self.push(block, Inst { results: smallvec![result], op });
    }

    /// Appends an operation with a new result to `block`.
    pub(crate) fn emit(&mut self, block: Block, op: Op, ty: Type) -> Value {
        let result = self.function.new_value(ty);
        self.define(block, result, op);
        result
    }

    /// Appends a wrapping operation.
    pub(crate) fn binary(&mut self, block: Block, op: BinaryOp, a: Value, b: Value) -> Value {
        self.emit(block, Op::Binary(op, Wrap::Wraps, a, b), self.type_of(a))
    }

    /// Appends a wrapping operation whose second operand is a constant.
    pub(crate) fn binary_with(&mut self, block: Block, op: BinaryOp, a: Value, b: i128) -> Value {
        let b = self.int(self.type_of(a), b);
        self.binary(block, op, a, b)
    }

    pub(crate) fn compare(
        &mut self,
        block: Block,
        comparison: Comparison,
        a: Value,
        b: Value,
    ) -> Value {
        self.emit(block, Op::Compare(comparison, a, b), Type::Bool)
    }

    /// The integer `value` wrapped to `ty`, converted in `block` if need be.
    pub(crate) fn convert(&mut self, block: Block, value: Value, ty: Type) -> Value {
        if self.type_of(value) == ty {
            value
        } else {
            self.emit(block, Op::Convert(Wrap::Wraps, value), ty)
        }
    }

    pub(crate) fn add_param(&mut self, block: Block, ty: Type) -> Value {
        let param = self.function.new_value(ty);
        self.homes[param] = Some(block);
        self.function.blocks[block].params.push(param);
        param
    }

    /// Empties `block` of instructions, so that a pass can put them back one by one.
    pub(crate) fn take(&mut self, block: Block) -> Vec<Inst> {
        let insts = &mut self.function.blocks[block].insts;
        std::mem::replace(insts, Vec::with_capacity(insts.len()))
    }

    pub(crate) fn terminator(&mut self, block: Block) -> &mut Terminator {
        &mut self.function.blocks[block].terminator
    }

    pub(crate) fn target(&mut self, edge: Edge) -> &mut Target {
        &mut self.terminator(edge.from).targets_mut()[edge.index]
    }

    /// Puts a new block on `edge`, which passes the edge's arguments on.
    pub(crate) fn split(&mut self, edge: Edge) -> Block {
        let between = self.function.new_block();
        let target = std::mem::replace(self.target(edge), between.into());
        *self.terminator(between) = Terminator::Jump(target);
        between
    }

    /// Whether `op` is harmless where it would not have run: it reads no memory and cannot trap.
    pub(crate) fn can_speculate(&self, op: &Op) -> bool {
        match *op {
            Op::Binary(BinaryOp::Div | BinaryOp::Rem, _, _, divisor) => {
                self.type_of(divisor).is_float() || self.constant(divisor).is_some_and(|d| d > 0)
            }
            _ => is_pure(op),
        }
    }

    /// Appends `inst` to a block where it would not have run, without the promises and the range
    /// that may fail there.
    pub(crate) fn speculate(&mut self, block: Block, mut inst: Inst) {
        if let Op::Binary(_, wrap, ..) | Op::Convert(wrap, _) = &mut inst.op {
            *wrap = Wrap::Wraps;
        }
        // Ranges are inferred from a shift's promise, so it has to be made true.
        if let Op::Binary(BinaryOp::Shl | BinaryOp::Shr, _, shifted, amount) = &mut inst.op {
            let greatest = i128::from(self.type_of(*shifted).bits() - 1);
            let Range { lo, hi } = self.range(*amount);
            if lo < 0 || hi > greatest {
                *amount = self.binary_with(block, BinaryOp::And, *amount, greatest);
            }
        }
        inst.results.iter().for_each(|&result| self.notes.ranges[result] = None);
        self.push(block, inst);
    }

    /// Whether the function may grow by this many instructions, which are then counted.
    pub(crate) fn may_grow(&mut self, instructions: usize) -> bool {
        let has_room = self.notes.grown + instructions <= GROWTH;
        self.notes.grown += if has_room { instructions } else { 0 };
        has_room
    }

    /// The instructions of `blocks`, in order.
    pub(crate) fn insts_in(&self, blocks: &[Block]) -> impl Iterator<Item = &Inst> {
        blocks.iter().flat_map(|&block| &self.function.blocks[block].insts)
    }

    /// The number of instructions and terminators in `blocks`.
    pub(crate) fn size(&self, blocks: &[Block]) -> usize {
        blocks.iter().map(|&block| self.function.blocks[block].insts.len() + 1).sum()
    }

    /// Calls `visit` on each use of a value, with the block that it is in.
    pub(crate) fn for_each_use(&mut self, mut visit: impl FnMut(Block, Value)) {
        for (block, data) in self.function.blocks.iter_mut() {
            for inst in &mut data.insts {
                inst.op.for_each_operand_mut(|&mut value| visit(block, value));
            }
            data.terminator.for_each_operand_mut(|&mut value| visit(block, value));
        }
    }
}

/// Whether `op` makes an object whose size is a constant, of at most this many bytes.
pub(crate) fn is_small_object(op: &Op, definitions: &Definitions, most: i128) -> bool {
    let Op::Alloc { factors, .. } = op else { return false };
    let multiply = |size: i128, &factor| {
        Some(size * definitions.constant(factor)?.max(1)).filter(|&size| size <= most)
    };
    factors.iter().try_fold(1, multiply).is_some()
}

/// Whether [`Body::pooled`] keeps the results of such operations.
pub(crate) fn is_pooled(op: &Op) -> bool {
    matches!(op, Op::Int(_) | Op::Global(_))
}

/// Whether the result of `op` depends on its operands alone, and it does nothing else.
pub(crate) fn is_pure(op: &Op) -> bool {
    match op {
        Op::Builtin(builtin, ..) => matches!(builtin, Builtin::Math(..)),
        Op::Load(_) | Op::Observe(..) => false,
        _ => !op.has_effect(),
    }
}

/// Whether the program may end at `op`, or be seen to have reached it. What follows may rely on
/// having got past it.
pub(crate) fn is_barrier(op: &Op) -> bool {
    op.has_effect() && !matches!(op, Op::Store(..))
}
