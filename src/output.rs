//! Writes files without harming a source or leaving half a file.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use fencepost::Program;

use crate::terminal;

/// Where a command's product goes.
pub(crate) enum Output {
    Stdout,
    File(PathBuf),
}

impl Output {
    /// The file at `path`, or standard output for `-`. Refuses any source, however it is spelled.
    pub(crate) fn new(path: &Path, inputs: &[PathBuf], program: &Program) -> Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::Stdout);
        }
        let shown = path.display();
        ensure!(!path.is_dir(), "cannot write {shown}: it is a folder");
        ensure!(folder_of(path).is_dir(), "cannot write {shown}: its folder does not exist");
        let Ok(target) = path.canonicalize() else { return Ok(Self::File(path.into())) };
        let included = program.module.files.values().map(Path::new);
        let mut sources = inputs.iter().map(PathBuf::as_path).chain(included);
        // `build -o main.c util.c` is a slip, though `main.c` is then no source of this program.
        let ending = target.extension().unwrap_or_default();
        let is_code = ["c", "h", "i", "while"].iter().any(|code| ending.eq_ignore_ascii_case(code));
        if is_code || sources.any(|source| source.canonicalize().is_ok_and(|it| it == target)) {
            bail!("will not overwrite {shown}, which is a source file");
        }
        // Through a symbolic link, it is the target that gets replaced.
        Ok(Self::File(if target.is_file() { target } else { path.into() }))
    }

    /// The file, if it can be replaced by renaming another, which a device or a pipe cannot.
    pub(crate) fn regular_file(&self) -> Option<&Path> {
        match self {
            Self::File(path) if path.is_file() || !path.exists() => Some(path),
            _ => None,
        }
    }

    /// Writes all of `bytes`, or leaves the file as it was.
    pub(crate) fn write(&self, bytes: &[u8]) -> Result<()> {
        let Self::File(path) = self else { return Ok(terminal::write_raw(bytes)?) };
        let written = match self.regular_file() {
            Some(path) => replace(path, bytes),
            None => fs::write(path, bytes),
        };
        written.with_context(|| format!("cannot write {}", path.display()))
    }
}

fn replace(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    // Made as any new file is, and not private as a temporary file would be.
    let create = |draft: &Path| fs::File::create_new(draft);
    let mut draft = tempfile::Builder::new().make_in(folder_of(path), create)?;
    draft.write_all(bytes)?;
    draft.persist(path)?;
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
