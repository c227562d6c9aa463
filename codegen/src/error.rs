//! What can go wrong in making or running native code.

use std::io;
use std::path::PathBuf;

/// Why there is no native code, or why it could not be started.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The module is a library.
    #[error("there is no `main` function, so this can be analysed but not run or built")]
    NoMain,
    /// The program uses a function or a global that has no definition.
    #[error("{at}: `{name}` is declared but never defined")]
    #[non_exhaustive]
    Undefined {
        /// Its name.
        name: String,
        /// The position of the declaration, or of the function that uses it.
        at: String,
    },
    /// The target is not one that code can be made for.
    #[error(
        "unknown target `{0}`: the targets are x86_64-unknown-linux-gnu and \
         aarch64-unknown-linux-gnu"
    )]
    UnknownTarget(String),
    /// The linker could not be started.
    #[error(
        "cannot run the linker `{}`: {cause}; install a C compiler for the target, or name one \
         with --linker",
        linker.display()
    )]
    #[non_exhaustive]
    NoLinker {
        /// The command that was tried.
        linker: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The linker ran, and failed.
    #[error("the linker `{}` failed:\n{output}", linker.display())]
    #[non_exhaustive]
    Link {
        /// The command.
        linker: PathBuf,
        /// What it printed.
        output: String,
    },
    /// A file could not be written.
    #[error("cannot write {}: {cause}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A process for an isolated run could not be made.
    #[error("cannot start the program: {0}")]
    Start(io::Error),
    /// The module has something that this code generator cannot translate, or is past a limit.
    #[error("cannot generate code: {0}")]
    Unsupported(String),
}

impl Error {
    /// Keeps Cranelift's types out of this crate's interface.
    pub(crate) fn backend(cause: impl std::fmt::Debug) -> Self {
        Self::Unsupported(format!("{cause:?}"))
    }
}
