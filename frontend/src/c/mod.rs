//! Parses the tokens of C, and lowers them to SSA.

use fencepost_ir::Module;

use crate::diagnostic::Diagnostics;
use crate::source::{Sources, Span};
use crate::token::{Interner, Token};

/// Lowers the translation units of one program, each of which ends in an `End` token.
///
/// The caller fills in the module's files, and drops the module if there is an error.
pub(crate) fn lower(
    _units: &[Vec<Token>],
    _names: &mut Interner,
    _sources: &Sources,
    _observe: bool,
    errors: &mut Diagnostics,
) -> Module {
    errors.error(Span::default(), "C cannot be lowered yet");
    Module::default()
}
