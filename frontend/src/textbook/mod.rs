//! The notation of abstract-interpretation courses, in files that end in `.while`.
//!
//! ```text
//! x := 0; y := [-5, 5];
//! while x < 40 do x := x + 1 done;
//! assert x = 40
//! ```

mod lexer;
mod lower;
mod parser;
mod syntax;
#[cfg(test)]
mod tests;

use std::path::Path;

use fencepost_ir::Module;

use crate::diagnostic::Diagnostics;
use crate::source::{File, Sources};

pub(crate) fn is_file_name(name: &str) -> bool {
    Path::new(name).extension().is_some_and(|ending| ending.eq_ignore_ascii_case("while"))
}

/// The module whose `main` runs the statements of `file`.
pub(crate) fn lower(
    file: &File,
    sources: &Sources,
    observe: bool,
    errors: &mut Diagnostics,
) -> Module {
    let program = lexer::lex(file, errors).and_then(|tokens| parser::parse(&tokens, errors));
    program.map(|program| lower::lower(&program, sources, observe)).unwrap_or_default()
}
