//! The verifier, which holds a module to the rules that every later stage relies on.
//!
//! - Every id is in range, and every position counts from 1.
//! - Every block is reachable from the entry block, which has no predecessor.
//! - A value that is used has one definition, which dominates the use.
//! - Operands, results and block arguments have the number and types that their operation wants.
//!
//! It does not test promises: a load without a check is well formed.

mod body;
mod types;

use std::fmt;

use crate::{FuncId, Function, Global, Module, Point, Position, Type};

/// A rule that a module breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{subject}: {message}")]
#[non_exhaustive]
pub struct VerifyError {
    /// What breaks the rule, in words.
    pub subject: String,
    /// The rule.
    pub message: String,
    pub(crate) function: Option<FuncId>,
    /// Just before the instruction or terminator that breaks the rule.
    pub(crate) point: Option<Point>,
}

/// The outcome of testing one rule, before it is given a subject.
type Rule = Result<(), String>;

/// Tests that `module` is well formed, and gives the first rule that it breaks.
pub fn verify(module: &Module) -> Result<(), VerifyError> {
    for (id, site) in &module.sites {
        position(module, site.position).map_err(about(id))?;
    }
    for (id, branch) in &module.branches {
        position(module, branch.position).map_err(about(id))?;
    }
    for data in module.globals.values() {
        global(module, data).map_err(about(format_args!("global {:?}", data.name)))?;
    }
    for id in module.entries() {
        require(module.functions.is_valid(id), "it does not exist").map_err(about(id))?;
    }
    for (id, function) in &module.functions {
        let blame = |point: Option<Point>, message| VerifyError {
            subject: describe(function, point),
            message,
            function: Some(id),
            point,
        };
        position(module, function.position).map_err(|message| blame(None, message))?;
        body::verify(module, function).map_err(|(point, message)| blame(Some(point), message))?;
    }
    module.entries().try_for_each(|id| {
        let subject = describe(&module.functions[id], None);
        entry(module, id)
            .map_err(|message| VerifyError { function: Some(id), ..about(subject)(message) })
    })
}

fn about(subject: impl fmt::Display) -> impl FnOnce(String) -> VerifyError {
    move |message| VerifyError {
        subject: subject.to_string(),
        message,
        function: None,
        point: None,
    }
}

fn describe(function: &Function, point: Option<Point>) -> String {
    let name = &function.name;
    let Some(Point { block, after }) = point else { return format!("function {name:?}") };
    match function.blocks[block].insts.get(after) {
        Some(inst) => format!("function {name:?}, {block}, {:?} = {:?}", inst.results, inst.op),
        None => format!("function {name:?}, {block}, {:?}", function.blocks[block].terminator),
    }
}

fn require(holds: bool, message: &str) -> Rule {
    if holds { Ok(()) } else { Err(message.to_owned()) }
}

fn position(module: &Module, position: Position) -> Rule {
    require(module.files.is_valid(position.file), "its position is in no file of the module")?;
    require(position.line > 0 && position.column > 0, "lines and columns count from 1")
}

fn global(module: &Module, global: &Global) -> Rule {
    require(global.size <= Module::MAX_OBJECT_BYTES, "it is larger than an object may be")?;
    require(global.bytes.len() as u64 <= global.size, "it has more bytes than its size")?;
    global.relocations.iter().try_for_each(|relocation| {
        let end = relocation.at.saturating_add(Type::Ptr.bytes().into());
        require(end <= global.size, "a pointer is stored outside it")?;
        require(module.globals.is_valid(relocation.target), "it points to no global")?;
        require(relocation.offset <= Module::MAX_OBJECT_BYTES, "it points past every object")
    })
}

fn entry(module: &Module, id: FuncId) -> Rule {
    let function = &module.functions[id];
    require(function.is_defined(), "execution may start here, so it needs a body")?;
    let starts_program = function.params.is_empty() && function.results == [Type::I32];
    require(
        module.main != Some(id) || starts_program,
        "a program starts with no parameters, and returns an i32",
    )
}
