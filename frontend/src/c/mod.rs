//! Parses the tokens of C, and lowers them to SSA.
//!
//! ```text
//! tokens ─parse, check→ typed tree ─lower→ Module
//! ```
//!
//! C cannot be parsed without knowing its names, so the parser hands each phrase to the checker
//! as it goes. Those two accept all of C and report what is invalid. Lowering starts from the
//! entry points and reports what is unsupported, so unused declarations may mention anything.

mod check;
mod compatibility;
mod constant;
mod feature;
mod format;
mod layout;
mod library;
mod lower;
mod parse;
mod spelling;
#[cfg(test)]
mod tests;
mod tree;
mod type_table;
mod types;

use fencepost_ir::Module;

use crate::diagnostic::Diagnostics;
use crate::source::Sources;
use crate::token::{Interner, Token};

/// Lowers the translation units of one program, each of which ends in an `End` token.
///
/// The caller fills in the module's files, and drops the module if there is an error.
pub(crate) fn lower(
    units: &[Vec<Token>],
    names: &mut Interner,
    sources: &Sources,
    observe: bool,
    errors: &mut Diagnostics,
) -> Module {
    let program = parse::program(units, names, errors);
    if !errors.is_empty() {
        return Module::default();
    }
    lower::program(&program, names, sources, observe, errors)
}
