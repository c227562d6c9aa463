//! Fencepost's front ends for a safe subset of C and for textbook notation.
//!
//! Both lower a source to a [`Module`] in which every operation that could go wrong has its
//! check. This crate knows nothing of the analysis that removes them.
//!
//! ```text
//! bytes ─decode→ text ─┬─lexer, preprocess→ tokens ─c→ Module
//!                      └─────────────textbook────────→ Module
//! ```

mod c;
mod diagnostic;
mod encoding;
mod error;
mod lexer;
mod limits;
mod literal;
mod preprocess;
mod source;
mod textbook;
mod token;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use fencepost_ir::{FileId, Module, PrimaryMap};

use crate::diagnostic::Diagnostics;
pub use crate::encoding::{decode, harmless};
pub use crate::error::{Error, SourceError};
use crate::source::{File, Sources};
use crate::token::Interner;

/// How to compile.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Macros, each written as for `-D`: `NAME`, `NAME=BODY` or `NAME(X)=BODY`.
    pub defines: Vec<String>,
    /// Where `#include` looks after the including file's folder, and before the built-in headers.
    pub include_folders: Vec<PathBuf>,
    /// Whether to mark each point of the source with [`Op::Observe`](fencepost_ir::Op::Observe).
    pub observe: bool,
}

/// A compiled source.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Program {
    /// Its SSA form, with every check.
    pub module: Module,
    /// The [decoded](decode) text of each file of the module, which positions refer to.
    pub texts: PrimaryMap<FileId, String>,
}

/// Compiles the C files of one program, or one file whose name ends in `.while`.
pub fn compile(paths: &[impl AsRef<Path>], options: &Options) -> Result<Program, Error> {
    let mut sources = Sources::default();
    let mut inputs = Vec::new();
    for path in paths.iter().map(AsRef::as_ref) {
        let file = sources.read(path);
        let file = file.map_err(|cause| Error::Unreadable { path: path.into(), cause })?;
        inputs.push(file);
    }
    lower(&inputs, sources, options)
}

/// Compiles `text` as a file called `name`, whose ending chooses the language.
///
/// The text is in no folder, so no file is read unless the options name an include folder.
pub fn compile_text(name: &str, text: &str, options: &Options) -> Result<Program, Error> {
    let mut sources = Sources::default();
    let file = sources.add(name, text.as_bytes(), None);
    let file = file.map_err(|cause| Error::Unreadable { path: name.into(), cause })?;
    lower(&[file], sources, options)
}

fn lower(inputs: &[Rc<File>], mut sources: Sources, options: &Options) -> Result<Program, Error> {
    let mut errors = Diagnostics::default();
    let in_textbook_notation = inputs.iter().find(|file| textbook::is_file_name(&file.name));
    let mut module = match (inputs, in_textbook_notation) {
        ([], _) => return Err(Error::NoFiles),
        ([_], Some(file)) => textbook::lower(file, &sources, options.observe, &mut errors),
        (_, Some(file)) => return Err(Error::NotAlone(file.name.clone())),
        (_, None) => lower_c(inputs, &mut sources, options, &mut errors),
    };
    if !errors.is_empty() {
        let errors = errors.into_vec().into_iter().map(|error| SourceError::new(error, &sources));
        return Err(Error::Invalid(errors.collect()));
    }
    module.files = sources.user_files().map(|file| file.name.clone()).collect();
    Ok(Program { module, texts: sources.user_files().map(|file| file.text.clone()).collect() })
}

fn lower_c(
    inputs: &[Rc<File>],
    sources: &mut Sources,
    options: &Options,
    errors: &mut Diagnostics,
) -> Module {
    let mut names = Interner::default();
    let units = preprocess::preprocess(inputs, options, sources, &mut names, errors);
    if !errors.is_empty() {
        // Parsing what is left would only report the consequences.
        return Module::default();
    }
    c::lower(&units, &mut names, sources, options.observe, errors)
}
