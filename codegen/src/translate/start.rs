//! The code that runs before a program's `main`.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::{I32, I64};
use fencepost_ir::FuncId;

use super::emitter::{ACCESS, Emitter, State};
use crate::Error;
use crate::runtime::Routine;

/// The body of `int start(char *stack_limit)`, which makes the globals and calls `main`.
pub(crate) fn start(emit: &mut Emitter, main: FuncId) -> Result<(), Error> {
    let module = emit.unit.module;
    let stack_limit = emit.parameters()[0];
    emit.store_state(State::StackLimit, stack_limit);
    let texts = emit.data_address(emit.unit.text_table);
    emit.call(Routine::Begin, &[texts])?;

    let size = emit.unit.globals.size();
    let (zero, size) = (emit.word(0), emit.word(size));
    let at = emit.position(module.functions[main].position);
    let globals = emit.call(Routine::Allocate, &[zero, size, size, zero, at])?[0];
    emit.store_state(State::Globals, globals);
    for (offset, bytes) in emit.unit.globals.initial_runs(module) {
        let (text, count) = (emit.text(&bytes), emit.word(bytes.len() as i64));
        let from = emit.ins().iadd(texts, text);
        let to = emit.ins().iadd_imm_s(globals, offset as i64);
        emit.call(Routine::CopyBytes, &[to, from, count])?;
    }
    for (id, global) in module.globals.iter() {
        for relocation in &global.relocations {
            let [slot, pointer] = [(id, relocation.at), (relocation.target, relocation.offset)]
                .map(|(global, offset)| {
                    let offset = emit.unit.globals.offset(global).wrapping_add_unsigned(offset);
                    emit.ins().iadd_imm_s(globals, offset)
                });
            emit.ins().store(ACCESS, pointer, slot, 0);
        }
    }
    let status = emit.call_function(main, &[])?;
    emit.ins().return_(&status);
    Ok(())
}

/// The body of the `main` that the C library calls in a built program.
pub(crate) fn c_main(emit: &mut Emitter, start: cranelift_module::FuncId) -> Result<(), Error> {
    let parameters = emit.parameters();
    let argc = emit.ins().sextend(I64, parameters[0]);
    let start = emit.import(start);
    let start = emit.ins().func_addr(I64, start);
    let status = emit.call(Routine::Main, &[argc, parameters[1], start])?[0];
    let status = emit.ins().ireduce(I32, status);
    emit.ins().return_(&[status]);
    Ok(())
}
