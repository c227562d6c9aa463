//! A Cranelift function under construction, with access to the rest of its unit.

use std::ops::{Deref, DerefMut};

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{DataId, Linkage};
use fencepost_ir::{FuncId, Position};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::data::locate;
use crate::runtime::Routine;
use crate::unit::Unit;

/// For memory that the IR promises is there, at any alignment.
pub(super) const ACCESS: MemFlagsData = MemFlagsData::new().with_notrap();

/// A word of the program's state, by its offset.
#[derive(Clone, Copy)]
pub(super) enum State {
    Globals = 0,
    StackLimit = 8,
}

/// A function builder that can also call by name and refer to the unit's data.
pub(crate) struct Emitter<'a, 'm> {
    pub(super) unit: &'a mut Unit<'m>,
    builder: FunctionBuilder<'a>,
    imported: FxHashMap<cranelift_module::FuncId, clif::FuncRef>,
}

impl<'a, 'm> Emitter<'a, 'm> {
    /// Starts in the entry block, which has the function's parameters.
    pub(crate) fn new(
        unit: &'a mut Unit<'m>,
        function: &'a mut clif::Function,
        scratch: &'a mut FunctionBuilderContext,
    ) -> Self {
        let mut builder = FunctionBuilder::new(function, scratch);
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        builder.ensure_inserted_block();
        Self { unit, builder, imported: FxHashMap::default() }
    }

    pub(crate) fn finish(mut self) {
        self.builder.seal_all_blocks();
        self.builder.finalize(self.unit.output.target_config());
    }

    pub(super) fn parameters(&self) -> Vec<clif::Value> {
        let entry = self.func.layout.entry_block();
        entry.map_or_else(Vec::new, |entry| self.block_params(entry).to_vec())
    }

    pub(super) fn type_of(&self, value: clif::Value) -> clif::Type {
        self.func.dfg.value_type(value)
    }

    /// The low bits of `value`, as a constant of an integer type.
    pub(super) fn integer(&mut self, ty: clif::Type, value: i128) -> clif::Value {
        self.ins().iconst(ty, (value as u64 & u64::MAX >> (64 - ty.bits())) as i64)
    }

    pub(super) fn word(&mut self, value: impl Into<i64>) -> clif::Value {
        self.ins().iconst(I64, value.into())
    }

    /// A constant string, as the run-time library takes it.
    pub(super) fn text(&mut self, text: impl AsRef<[u8]>) -> clif::Value {
        let offset = self.unit.texts.intern(text.as_ref());
        self.word(offset)
    }

    pub(super) fn position(&mut self, position: Position) -> clif::Value {
        self.text(locate(self.unit.module, position))
    }

    pub(super) fn data_address(&mut self, data: DataId) -> clif::Value {
        let symbol = self.unit.output.declare_data_in_func(data, self.builder.func);
        self.ins().symbol_value(I64, symbol)
    }

    pub(super) fn load_state(&mut self, word: State) -> clif::Value {
        let state = self.data_address(self.unit.state);
        self.ins().load(I64, MemFlagsData::trusted(), state, word as i32)
    }

    pub(super) fn store_state(&mut self, word: State, value: clif::Value) {
        let state = self.data_address(self.unit.state);
        self.ins().store(MemFlagsData::trusted(), value, state, word as i32);
    }

    pub(super) fn import(&mut self, symbol: cranelift_module::FuncId) -> clif::FuncRef {
        let declare = || self.unit.output.declare_func_in_func(symbol, self.builder.func);
        *self.imported.entry(symbol).or_insert_with(declare)
    }

    fn call_symbol(
        &mut self,
        symbol: cranelift_module::FuncId,
        args: &[clif::Value],
    ) -> Vec<clif::Value> {
        let callee = self.import(symbol);
        let call = self.ins().call(callee, args);
        self.inst_results(call).to_vec()
    }

    pub(super) fn call_function(
        &mut self,
        id: FuncId,
        args: &[clif::Value],
    ) -> Result<Vec<clif::Value>, Error> {
        let symbol = self.unit.functions[id].ok_or_else(|| Error::backend(id))?;
        Ok(self.call_symbol(symbol, args))
    }

    /// Calls a C function, whose parameters have the types of `args`.
    pub(super) fn call_named(
        &mut self,
        name: &str,
        args: &[clif::Value],
        results: &[clif::Type],
    ) -> Result<Vec<clif::Value>, Error> {
        let params: Vec<_> = args.iter().map(|&arg| self.type_of(arg)).collect();
        let symbol = self.unit.declare(name, Linkage::Import, &params, results)?;
        Ok(self.call_symbol(symbol, args))
    }

    pub(super) fn call(
        &mut self,
        routine: Routine,
        args: &[clif::Value],
    ) -> Result<Vec<clif::Value>, Error> {
        self.call_named(routine.name(), args, routine.results())
    }

    /// Ends a block that control cannot leave.
    pub(super) fn unreachable(&mut self) {
        self.ins().trap(clif::TrapCode::unwrap_user(1));
    }
}

impl<'a> Deref for Emitter<'a, '_> {
    type Target = FunctionBuilder<'a>;

    fn deref(&self) -> &Self::Target {
        &self.builder
    }
}

impl DerefMut for Emitter<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.builder
    }
}
