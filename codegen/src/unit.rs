//! Compiles a whole module into a Cranelift module, which may be in memory or an object file.

use cranelift_codegen::Context;
use cranelift_codegen::ir::{self as clif, AbiParam, types};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::{DataDescription, DataId, Linkage};
use fencepost_ir::{Contents, EntityRef, FuncId, Function, Module, Op, SecondaryMap};

use crate::Error;
use crate::data::{Globals, Texts, locate};
use crate::storage::Escapes;
use crate::translate::{self, Emitter, clif_type};

/// The largest frame. The run-time library keeps room for two below the stack limit.
const MAX_FRAME_BYTES: u32 = 4 << 20;

/// A text to make of the code on the way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Listing {
    Clif,
    Assembly,
}

/// A module on its way to native code.
pub(crate) struct Unit<'a> {
    pub(crate) module: &'a Module,
    pub(crate) output: &'a mut dyn cranelift_module::Module,
    /// The functions that `main` can reach.
    pub(crate) functions: SecondaryMap<FuncId, Option<cranelift_module::FuncId>>,
    pub(crate) globals: Globals,
    pub(crate) escapes: Escapes,
    pub(crate) texts: Texts,
    /// The symbol of `texts`.
    pub(crate) text_table: DataId,
    /// Two words: the address of the globals, and the stack limit.
    pub(crate) state: DataId,
    listing: Option<Listing>,
    listed: String,
}

/// The entry of a compiled module, and the listing if one was asked for.
pub(crate) struct Compiled {
    /// Takes the stack limit, and returns the exit status.
    pub(crate) start: cranelift_module::FuncId,
    pub(crate) listing: String,
}

/// Compiles the functions that `main` can reach. `has_main` adds a `main` for the C library.
pub(crate) fn compile(
    module: &Module,
    output: &mut dyn cranelift_module::Module,
    listing: Option<Listing>,
    has_main: bool,
) -> Result<Compiled, Error> {
    let main = module.main.ok_or(Error::NoMain)?;
    let reached = reachable(module, main)?;
    let mut declare = |name, is_writable| {
        output.declare_data(name, Linkage::Local, is_writable, false).map_err(Error::backend)
    };
    let mut unit = Unit {
        module,
        functions: SecondaryMap::new(),
        globals: Globals::new(module),
        escapes: Escapes::new(module),
        texts: Texts::default(),
        text_table: declare("fencepost_texts", false)?,
        state: declare("fencepost_state", true)?,
        output,
        listing,
        listed: String::new(),
    };
    let mut declared = Vec::new();
    for id in reached {
        let function = &module.functions[id];
        let types = |types: &[_]| types.iter().map(|&ty| clif_type(ty)).collect::<Vec<_>>();
        // The number keeps names apart from each other, and from the C library's.
        let name = format!("{}.{}", function.name.replace('\0', ""), id.index());
        let symbol = unit.declare(
            &name,
            Linkage::Local,
            &types(&function.params),
            &types(&function.results),
        )?;
        unit.functions[id] = Some(symbol);
        declared.push((symbol, function));
    }
    let mut context = Context::new();
    for (symbol, function) in declared {
        unit.define(symbol, &mut context, |emitter| translate::function(emitter, function))?;
    }
    let start = unit.declare("fencepost_start", Linkage::Local, &[types::I64], &[types::I32])?;
    unit.define(start, &mut context, |emitter| translate::start(emitter, main))?;
    if has_main {
        let symbol =
            unit.declare("main", Linkage::Export, &[types::I32, types::I64], &[types::I32])?;
        unit.define(symbol, &mut context, |emitter| translate::c_main(emitter, start))?;
    }
    Ok(Compiled { start, listing: unit.finish()? })
}

/// The functions that `main` can reach, in order, if they and their globals are all defined.
fn reachable(module: &Module, main: FuncId) -> Result<Vec<FuncId>, Error> {
    let undefined = |name: &str, function: &Function| Error::Undefined {
        name: name.to_owned(),
        at: locate(module, function.position),
    };
    let mut is_reached: SecondaryMap<FuncId, bool> = SecondaryMap::new();
    let mut pending = vec![main];
    while let Some(id) = pending.pop() {
        let function = &module.functions[id];
        if std::mem::replace(&mut is_reached[id], true) {
            continue;
        }
        if !function.is_defined() {
            return Err(undefined(&function.name, function));
        }
        for inst in function.insts() {
            match inst.op {
                Op::Call(callee, _) => pending.push(callee),
                Op::Global(global) if module.globals[global].contents == Contents::Arbitrary => {
                    return Err(undefined(&module.globals[global].name, function));
                }
                _ => {}
            }
        }
    }
    Ok(module.functions.keys().filter(|&id| is_reached[id]).collect())
}

impl Unit<'_> {
    pub(crate) fn declare(
        &mut self,
        name: &str,
        linkage: Linkage,
        params: &[clif::Type],
        results: &[clif::Type],
    ) -> Result<cranelift_module::FuncId, Error> {
        let mut signature = self.output.make_signature();
        signature.params.extend(params.iter().copied().map(AbiParam::new));
        signature.returns.extend(results.iter().copied().map(AbiParam::new));
        self.output.declare_function(name, linkage, &signature).map_err(Error::backend)
    }

    fn define(
        &mut self,
        symbol: cranelift_module::FuncId,
        context: &mut Context,
        body: impl FnOnce(&mut Emitter) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let declaration = self.output.declarations().get_function_decl(symbol);
        let name = declaration.linkage_name(symbol).into_owned();
        context.clear();
        context.func.signature = declaration.signature.clone();
        context.func.name = clif::UserFuncName::user(0, symbol.as_u32());
        let mut scratch = FunctionBuilderContext::new();
        let mut emitter = Emitter::new(self, &mut context.func, &mut scratch);
        body(&mut emitter)?;
        emitter.finish();
        if self.listing == Some(Listing::Clif) {
            self.list_clif(&name, &context.func);
            return Ok(());
        }
        context.set_disasm(self.listing == Some(Listing::Assembly));
        self.output.define_function(symbol, context).map_err(Error::backend)?;
        let code = context.compiled_code();
        let frame = code.and_then(|code| code.buffer.frame_layout());
        if frame.is_some_and(|frame| frame.frame_to_fp_offset > MAX_FRAME_BYTES) {
            return Err(Error::Unsupported(format!("`{name}` has too many values live at once")));
        }
        if let Some(text) = code.and_then(|code| code.vcode.as_ref()) {
            self.listed += &format!("{name}:\n{text}\n");
        }
        Ok(())
    }

    /// Cranelift's text has only numbers for what a function calls, so comments name them.
    fn list_clif(&mut self, name: &str, function: &clif::Function) {
        self.listed += &format!("; {name}\n");
        let callees =
            function.params.user_named_funcs().values().filter(|name| name.namespace == 0);
        for callee in callees {
            let symbol = cranelift_module::FuncId::from_u32(callee.index);
            let name = self.output.declarations().get_function_decl(symbol).linkage_name(symbol);
            self.listed += &format!(";   {callee} = {name}\n");
        }
        self.listed += &format!("{}\n", function.display());
    }

    fn finish(mut self) -> Result<String, Error> {
        self.texts.intern(b"");
        for (symbol, bytes) in
            [(self.text_table, self.texts.into_bytes()), (self.state, vec![0; 16])]
        {
            let mut data = DataDescription::new();
            data.define(bytes.into());
            data.set_align(16);
            self.output.define_data(symbol, &data).map_err(Error::backend)?;
        }
        Ok(self.listed)
    }
}
