//! Fencepost's front ends for a safe subset of C and for textbook notation.
//!
//! Both lower a source to a [`Module`] in which every operation that could go wrong has its
//! check. This crate knows nothing of the analysis that removes them.
//!
//! ```text
//! bytes ─decode→ text ─┬─lexer, preprocess→ tokens ─c→ Module
//!                      └─────────────textbook────────→ Module
//! ```

#![allow(dead_code)]

mod c;
mod diagnostic;
mod encoding;
mod error;
mod limits;
mod literal;
mod source;
mod token;

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use fencepost_ir::{FileId, Module, PrimaryMap};

use crate::diagnostic::Diagnostics;
pub use crate::encoding::{decode, harmless};
pub use crate::error::{Error, SourceError};
use crate::source::Sources;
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
    for path in paths.iter().map(AsRef::as_ref) {
        let text = read(path).map_err(|cause| Error::Unreadable { path: path.into(), cause })?;
        sources.add(path.display().to_string(), text);
    }
    lower(sources, options)
}

/// Compiles `text` as a file called `name`, whose ending chooses the language.
///
/// The text is in no folder, so no file is read unless the options name an include folder.
pub fn compile_text(name: &str, text: &str, options: &Options) -> Result<Program, Error> {
    let mut sources = Sources::default();
    sources.add(name.into(), decode(text.as_bytes()));
    lower(sources, options)
}

fn read(path: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    fs::File::open(path)?.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(decode(&bytes))
}

fn lower(sources: Sources, options: &Options) -> Result<Program, Error> {
    let mut errors = Diagnostics::default();
    let mut module =
        c::lower(&[], &mut Interner::default(), &sources, options.observe, &mut errors);
    if !errors.is_empty() {
        let errors = errors.into_vec().into_iter().map(|error| SourceError::new(error, &sources));
        return Err(Error::Invalid(errors.collect()));
    }
    module.files = sources.user_files().map(|file| file.name.clone()).collect();
    Ok(Program { module, texts: sources.user_files().map(|file| file.text.clone()).collect() })
}
