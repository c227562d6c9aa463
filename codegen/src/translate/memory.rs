//! Addresses, loads and stores, and where new objects go.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder, StackSlot, StackSlotData, StackSlotKind};
use fencepost_ir::{Address, GlobalId, Lifetime, Module, Op, Position, Type, Value};
use rustc_hash::FxHashMap;

use super::emitter::{ACCESS, State};
use super::{Translator, clif_type};
use crate::Error;
use crate::runtime::Routine;
use crate::storage::Extent;

/// The bytes of objects that a frame may hold. More would make recursion shallow; they are also
/// below the size at which `free` does anything.
const FRAME_OBJECT_BYTES: u64 = 2048;

/// Up to this many bytes are cleared or copied in line, without a call.
pub(super) const INLINE_BYTES: u64 = 128;

/// Where the objects of one allocating instruction go.
#[derive(Clone)]
enum Home {
    /// In the frame, each in place of the last. It has this many bytes.
    Slot(StackSlot, u64),
    /// On the heap, in the frame's chain with this number, which is released on return.
    Chain(i32, Extent),
    /// On the heap, for good.
    Kept,
}

/// What a function keeps for memory's sake.
#[derive(Default)]
pub(super) struct Frame {
    pub(super) globals: Option<clif::Value>,
    homes: FxHashMap<Value, Home>,
    /// The heads of the chains, and their number.
    chains: Option<(StackSlot, i32)>,
    /// A word through which the run-time library gives a second result.
    scratch: Option<StackSlot>,
}

impl Translator<'_, '_, '_> {
    pub(super) fn open_frame(&mut self) {
        if self.function.insts().any(|inst| matches!(inst.op, Op::Global(_))) {
            self.frame.globals = Some(self.emit.load_state(State::Globals));
        }
        let mut extents = self.emit.unit.escapes.extents(self.function);
        let (mut room, mut chains) = (FRAME_OBJECT_BYTES, 0);
        for inst in self.function.insts() {
            let Op::Alloc { factors, .. } = &inst.op else { continue };
            let size = self.constant_size(factors).map(|size| size.next_multiple_of(16));
            let home = match (extents.remove(&inst.results[0]).unwrap_or(Extent::Program), size) {
                (Extent::Program, _) => Home::Kept,
                (Extent::Held(holders), Some(size)) if holders.is_empty() && size <= room => {
                    room -= size;
                    Home::Slot(self.stack_slot(size as u32), size)
                }
                (extent, _) => {
                    chains += 1;
                    Home::Chain(chains - 1, extent)
                }
            };
            self.frame.homes.insert(inst.results[0], home);
        }
        if chains > 0 {
            let heads = self.stack_slot(8 * chains as u32);
            let null = self.emit.word(0);
            for chain in 0..chains {
                self.emit.ins().stack_store(I64, null, heads, 8 * chain);
            }
            self.frame.chains = Some((heads, chains));
        }
    }

    pub(super) fn close_frame(&mut self) -> Result<(), Error> {
        if let Some((_, count)) = self.frame.chains {
            let args = [self.chain(0), self.emit.word(count)];
            self.emit.call(Routine::Release, &args)?;
        }
        Ok(())
    }

    pub(super) fn allocate(
        &mut self,
        result: Value,
        factors: &[Value],
        lifetime: Lifetime,
        position: Position,
    ) -> Result<clif::Value, Error> {
        let chain = match self.frame.homes[&result].clone() {
            Home::Slot(slot, size) => return self.cleared(slot, size),
            Home::Chain(number, extent) => {
                let chain = self.chain(number);
                if let Extent::Held(holders) = extent {
                    self.sweep(chain, &holders)?;
                }
                chain
            }
            Home::Kept => self.emit.word(0),
        };
        let one = self.emit.word(1);
        let first = factors.first().map_or(one, |&factor| self.widen(factor));
        // The size may wrap. The other product saturates, and is what the limit is tested on.
        let (mut bytes, mut nonzero_product) = (first, first);
        for &factor in factors.iter().skip(1) {
            let factor = self.widen(factor);
            bytes = self.emit.ins().imul(bytes, factor);
            let so_far = self.emit.ins().umax(nonzero_product, one);
            nonzero_product = self.emit.call(Routine::Scale, &[so_far, factor])?[0];
        }
        let (is_heap, at) =
            (self.emit.word(lifetime == Lifetime::Heap), self.emit.position(position));
        Ok(self.emit.call(Routine::Allocate, &[chain, bytes, nonzero_product, is_heap, at])?[0])
    }

    /// Releases the objects of `chain` that none of `holders` points into.
    fn sweep(&mut self, chain: clif::Value, holders: &[Value]) -> Result<(), Error> {
        let list = self.stack_slot(8 * holders.len().max(1) as u32);
        for (holder, offset) in self.all(holders).into_iter().zip((0..).step_by(8)) {
            self.emit.ins().stack_store(I64, holder, list, offset);
        }
        let args =
            [chain, self.emit.ins().stack_addr(I64, list, 0), self.emit.word(holders.len() as i64)];
        self.emit.call(Routine::Sweep, &args).map(drop)
    }

    /// The size of an object, if it is known and not zero, and is small enough to exist.
    fn constant_size(&self, factors: &[Value]) -> Option<u64> {
        let multiply =
            |size: u64, &factor| size.checked_mul(self.constant(factor)?.try_into().ok()?);
        factors
            .iter()
            .try_fold(1, multiply)
            .filter(|size| (1..=Module::MAX_OBJECT_BYTES).contains(size))
    }

    fn cleared(&mut self, slot: StackSlot, size: u64) -> Result<clif::Value, Error> {
        let (start, zero) = (self.emit.ins().stack_addr(I64, slot, 0), self.emit.word(0));
        if size <= INLINE_BYTES {
            for offset in (0..size as i32).step_by(8) {
                self.emit.ins().store(ACCESS, zero, start, offset);
            }
        } else {
            let size = self.emit.word(size as i64);
            self.emit.call(Routine::FillBytes, &[start, zero, size])?;
        }
        Ok(start)
    }

    pub(super) fn stack_slot(&mut self, size: u32) -> StackSlot {
        let alignment = size.min(16).ilog2() as u8;
        self.emit.create_sized_stack_slot(StackSlotData::new(
            StackSlotKind::ExplicitSlot,
            size,
            alignment,
        ))
    }

    fn chain(&mut self, number: i32) -> clif::Value {
        match self.frame.chains {
            Some((heads, _)) => self.emit.ins().stack_addr(I64, heads, 8 * number),
            None => self.emit.word(0),
        }
    }

    /// The address of a word that a callee may write.
    pub(super) fn scratch(&mut self) -> clif::Value {
        let slot = self.frame.scratch.unwrap_or_else(|| self.stack_slot(8));
        self.frame.scratch = Some(slot);
        self.emit.ins().stack_addr(I64, slot, 0)
    }

    pub(super) fn global(&mut self, global: GlobalId) -> clif::Value {
        let (globals, offset) = self.locate_global(global);
        self.emit.ins().iadd_imm_s(globals, offset)
    }

    fn locate_global(&mut self, global: GlobalId) -> (clif::Value, i64) {
        let globals = self.frame.globals.unwrap_or_else(|| self.emit.load_state(State::Globals));
        (globals, self.emit.unit.globals.offset(global))
    }

    /// An address as a register and a displacement, in the shape of an addressing mode.
    pub(super) fn address(&mut self, address: &Address) -> (clif::Value, i32) {
        let (mut base, start) = match self.definitions[address.base] {
            Some(&Op::Global(global)) => self.locate_global(global),
            _ => (self.get(address.base), 0),
        };
        let mut offset = start.wrapping_add(address.offset);
        if let Some(index) = self.constant(address.index) {
            offset = offset.wrapping_add((index as i64).wrapping_mul(address.stride as i64));
        } else {
            let index = self.get(address.index);
            let scaled = self.multiply(index, address.stride.into());
            base = self.emit.ins().iadd(base, scaled);
        }
        match i32::try_from(offset) {
            Ok(offset) => (base, offset),
            Err(_) => (self.emit.ins().iadd_imm_s(base, offset), 0),
        }
    }

    pub(super) fn pointer_to(&mut self, address: &Address) -> clif::Value {
        match self.address(address) {
            (base, 0) => base,
            (base, offset) => self.emit.ins().iadd_imm_s(base, i64::from(offset)),
        }
    }

    /// An integer that is going to be extended is loaded so, which takes one instruction.
    pub(super) fn load(&mut self, address: &Address, result: Value) -> clif::Value {
        let (ty, (base, offset)) = (self.function.type_of(result), self.address(address));
        let is_extension =
            |to: &Type| ty.is_integer() && to.is_integer() && to.bytes() > ty.bytes();
        let Some(to) = self.conversions[result].filter(is_extension).map(clif_type) else {
            return self.emit.ins().load(clif_type(ty), ACCESS, base, offset);
        };
        let load = self.emit.ins();
        let wide = match ty {
            Type::I8 => load.sload8(to, ACCESS, base, offset),
            Type::U8 => load.uload8(to, ACCESS, base, offset),
            Type::I16 => load.sload16(to, ACCESS, base, offset),
            Type::U16 => load.uload16(to, ACCESS, base, offset),
            Type::I32 => load.sload32(ACCESS, base, offset),
            _ => load.uload32(ACCESS, base, offset),
        };
        self.extended[result] = Some(wide);
        self.emit.ins().ireduce(clif_type(ty), wide)
    }

    pub(super) fn store(&mut self, address: &Address, value: Value) {
        let ((base, offset), value) = (self.address(address), self.get(value));
        self.emit.ins().store(ACCESS, value, base, offset);
    }
}
