//! Reads a program from C, from textbook notation or from the IR's text form.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::frontend;
use crate::ir::{self, FileId, Module, SecondaryMap};

/// Above the text form of any source that the front ends accept in practice, and low enough that
/// reading an endless file ends.
const IR_FILE_BYTES: u64 = 256 << 20;

/// A program in SSA form, with every check, and the text that its positions refer to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Program {
    /// Its SSA form.
    pub module: Module,
    texts: SecondaryMap<FileId, Option<String>>,
}

/// Why a program could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file is unreadable, or a source is invalid, unsupported or past a limit.
    #[error(transparent)]
    Source(#[from] frontend::Error),
    /// A `.ssa` file is malformed.
    #[error("{file}:{error}")]
    #[non_exhaustive]
    Ir {
        /// The name of the file.
        file: String,
        /// What is wrong, and where.
        error: ir::ParseError,
        /// The line that is wrong.
        line: String,
    },
    /// The name of a file does not say what language it is in.
    #[error("{} is not a .c, .i, .while or .ssa file", .0.display())]
    UnknownLanguage(PathBuf),
}

impl Program {
    /// Reads the `.c` and `.i` files of one program, or one `.while` or `.ssa` file.
    pub fn load(paths: &[impl AsRef<Path>], options: &frontend::Options) -> Result<Self, Error> {
        let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
        // What is no regular file is a pipe, or gets a better error when it is read.
        let is_known = |path| ["c", "h", "i", "while", "ssa"].iter().any(|end| ends_in(path, end));
        if let Some(&path) = paths.iter().find(|path| path.is_file() && !is_known(path)) {
            return Err(Error::UnknownLanguage(path.into()));
        }
        let Some(&path) = paths.iter().find(|path| ends_in(path, "ssa")) else {
            return Ok(frontend::compile(&paths, options)?.into());
        };
        let name = path.display().to_string();
        if paths.len() > 1 {
            return Err(frontend::Error::NotAlone(name).into());
        }
        let unreadable = |cause| frontend::Error::Unreadable { path: path.into(), cause };
        Self::from_ir(&name, &read_ir(path).map_err(unreadable)?)
    }

    /// Reads `text` as a file called `name`, whose ending chooses the language.
    pub fn from_text(name: &str, text: &str, options: &frontend::Options) -> Result<Self, Error> {
        if ends_in(Path::new(name), "ssa") {
            Self::from_ir(name, text)
        } else {
            Ok(frontend::compile_text(name, text, options)?.into())
        }
    }

    /// The text of a file. A `.ssa` file may name others, which are not opened and have none.
    pub fn text(&self, file: FileId) -> Option<&str> {
        self.texts[file].as_deref()
    }

    fn from_ir(name: &str, text: &str) -> Result<Self, Error> {
        let module = ir::parse_file(name, text).map_err(|error| {
            let line = text.lines().nth(error.line as usize - 1).unwrap_or_default().to_owned();
            Error::Ir { file: name.to_owned(), error, line }
        })?;
        let mut texts = SecondaryMap::new();
        if let Some((file, _)) = module.files.iter().rfind(|(_, file)| *file == name) {
            texts[file] = Some(text.to_owned());
        }
        Ok(Self { module, texts })
    }
}

impl From<frontend::Program> for Program {
    fn from(program: frontend::Program) -> Self {
        let texts = program.texts.into_iter().map(|(file, text)| (file, Some(text))).collect();
        Self { module: program.module, texts }
    }
}

fn ends_in(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(ending))
}

fn read_ir(path: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(IR_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > IR_FILE_BYTES {
        return Err(io::Error::other(format!("it is larger than {} MiB", IR_FILE_BYTES >> 20)));
    }
    Ok(frontend::decode(&bytes))
}
