//! Helps the register allocator with loops.
//!
//! Cranelift's allocator splits a value's lifetime where it meets a call or a shortage of
//! registers. After two splits it gives up, and reloads the value at every use, even in a hot loop.
//! So a loop without calls gets fresh copies of what it uses, whose lifetimes are just the loop.
//!
//! The allocator also stores a spilled value again after a use in a loop's last block, and the next
//! iteration then waits for that store. So a crowded loop with calls reads such values from slots.

use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, StackSlot, types};
use fencepost_ir::{
    Block, Builtin, Function, LoopId, Loops, MathFunction, Op, SecondaryMap, Value,
};
use rustc_hash::FxHashSet;

use super::Translator;
use super::emitter::State;

/// The values that registers can hold throughout a nest of loops, beside temporaries.
const REGISTERS: usize = 11;
/// The registers that a call preserves on x86-64.
const PRESERVED: usize = 5;
/// The size from which a loop inside a crowded one repays its copies.
const MIN_INNER_SIZE: usize = 12;
/// The size from which a loop has too many values for any of this to help.
const MAX_SIZE: usize = 1000;

/// Where a value of the IR is.
#[derive(Clone, Copy)]
pub(super) enum Location {
    Register(clif::Value),
    Slot(StackSlot),
}

/// The values that a loop gets its own version of.
#[derive(Clone)]
enum Want {
    Copies(Vec<Value>),
    Slots(Vec<Value>),
}

/// What stands in for what, within each loop.
#[derive(Default)]
pub(super) struct StandIns {
    /// By the block that enters the loop.
    wanted: SecondaryMap<Block, Vec<(LoopId, Want)>>,
    values: SecondaryMap<LoopId, Vec<(Value, Option<Location>)>>,
    globals: SecondaryMap<LoopId, Option<clif::Value>>,
}

fn is_call(op: &Op) -> bool {
    match op {
        Op::Builtin(Builtin::Math(MathFunction::Sqrt | MathFunction::Fabs, _), ..) => false,
        op => matches!(op, Op::Call(..) | Op::Builtin(..) | Op::Alloc { .. }),
    }
}

impl StandIns {
    pub(super) fn new(
        function: &Function,
        loops: &Loops,
        definitions: &SecondaryMap<Value, Option<&Op>>,
    ) -> Self {
        let mut stand_ins = Self::default();
        // For each loop without calls: what it uses from outside, and whether it is crowded.
        let mut nests: SecondaryMap<LoopId, Option<(Vec<Value>, bool)>> = SecondaryMap::new();
        for (id, data) in loops.iter().rev() {
            let blocks = || loops.blocks(id).iter().map(|&block| &function.blocks[block]);
            let size: usize = blocks().take(MAX_SIZE).map(|block| block.insts.len() + 1).sum();
            if size >= MAX_SIZE {
                continue;
            }
            let mut used = used_from_outside(function, loops.blocks(id));
            used.retain(|&value| !matches!(definitions[value], Some(Op::Int(_))));
            let heads = loops.blocks(id).iter().filter(|&&block| loops.headed_by(block).is_some());
            let live =
                used.len() + heads.map(|&head| function.blocks[head].params.len()).sum::<usize>();
            let want = if blocks().flat_map(|block| &block.insts).any(|inst| is_call(&inst.op)) {
                let last: Vec<Block> = data.back_edges.iter().map(|edge| edge.from).collect();
                let at_end = used_from_outside(function, &last);
                used.retain(|value| live > PRESERVED && at_end.contains(value));
                Want::Slots(used)
            } else {
                let around = data.parent.and_then(|parent| nests[parent].clone());
                let is_pressed = around.as_ref().is_some_and(|&(_, is_crowded)| is_crowded);
                nests[id] = Some((used.clone(), is_pressed || live > REGISTERS));
                if let Some((from_afar, _)) = around {
                    let is_worthwhile = is_pressed && data.is_innermost && size >= MIN_INNER_SIZE;
                    used.retain(|value| is_worthwhile && from_afar.contains(value));
                }
                Want::Copies(used)
            };
            if let [entry] = data.entries[..]
                && data.is_natural
                && loops.innermost(entry.from) == data.parent
            {
                stand_ins.wanted[entry.from].push((id, want));
            }
        }
        stand_ins
    }
}

/// The values that `blocks` compute with and do not define.
fn used_from_outside(function: &Function, blocks: &[Block]) -> Vec<Value> {
    let mut seen = FxHashSet::default();
    let mut used = Vec::new();
    for data in blocks.iter().map(|&block| &function.blocks[block]) {
        seen.extend(data.params.iter().chain(data.insts.iter().flat_map(|inst| &inst.results)));
        let operands = data.insts.iter().flat_map(|inst| inst.op.operands());
        let operands = operands.chain(data.terminator.own_operands().iter().copied());
        used.extend(operands.filter(|&value| seen.insert(value)));
    }
    used
}

impl Translator<'_, '_, '_> {
    /// Makes the stand-ins for the loops that `block` enters.
    pub(super) fn make_stand_ins(&mut self, block: Block) {
        for (id, want) in std::mem::take(&mut self.stand_ins.wanted[block]) {
            let (Want::Copies(values) | Want::Slots(values)) = &want;
            for &value in values {
                let location = match (self.definitions[value], &want) {
                    (Some(Op::Global(_)), Want::Copies(_)) => {
                        self.stand_ins.globals[id]
                            .get_or_insert_with(|| self.emit.load_state(State::Globals));
                        continue;
                    }
                    (Some(Op::Global(_)), Want::Slots(_)) => continue,
                    (_, Want::Copies(_)) => Location::Register(self.fresh_copy(value)),
                    (_, Want::Slots(_)) => {
                        let original = self.get(value);
                        let slot = self.stack_slot(self.function.type_of(value).bytes());
                        self.emit.ins().stack_store(types::I64, original, slot, 0);
                        Location::Slot(slot)
                    }
                };
                self.stand_ins.values[id].push((value, Some(location)));
            }
        }
    }

    /// Exchanges a loop's stand-ins with the originals: once on entering it, and once on leaving.
    pub(super) fn exchange_stand_ins(&mut self, id: LoopId) {
        for (value, other) in &mut self.stand_ins.values[id] {
            std::mem::swap(&mut self.values[*value], other);
        }
        if self.stand_ins.globals[id].is_some() {
            std::mem::swap(&mut self.frame.globals, &mut self.stand_ins.globals[id]);
        }
    }

    /// An equal value that the allocator will not merge with the original, as it would a move.
    fn fresh_copy(&mut self, value: Value) -> clif::Value {
        if let Some(&Op::Float(bits)) = self.definitions[value] {
            return self.float(self.function.type_of(value), f64::from_bits(bits));
        }
        let original = self.get(value);
        match self.emit.type_of(original) {
            types::I32 | types::I64 => self.emit.ins().imul_imm_u(original, 1),
            ty @ (types::F32 | types::F64) => {
                let bits = self.emit.ins().bitcast(ty.as_int(), MemFlagsData::new(), original);
                self.emit.ins().bitcast(ty, MemFlagsData::new(), bits)
            }
            _ => original,
        }
    }
}
