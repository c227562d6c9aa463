//! The annotated C programs that tasks time, build and explain.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

/// A C program with `//~` annotations.
pub(crate) struct Kernel {
    pub(crate) path: PathBuf,
    pub(crate) name: String,
    text: String,
}

impl Kernel {
    /// The C files among `paths`, and in those that are folders.
    pub(crate) fn find(paths: &[PathBuf]) -> Result<Vec<Self>> {
        let mut files = Vec::new();
        for path in paths {
            match fs::read_dir(path) {
                Ok(entries) => files.extend(entries.flatten().map(|entry| entry.path())),
                Err(_) => files.push(path.clone()),
            }
        }
        files.retain(|file| file.extension().is_some_and(|extension| extension == "c"));
        files.sort();
        ensure!(!files.is_empty(), "there is no C file among {paths:?}");
        files.into_iter().map(Self::read).collect()
    }

    fn read(path: PathBuf) -> Result<Self> {
        let text =
            fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
        let name = path.file_stem().unwrap_or_default().display().to_string();
        Ok(Self { path, name, text })
    }

    /// What follows `//~ word` on each line that starts so.
    pub(crate) fn notes(&self, word: &str) -> impl Iterator<Item = &str> {
        self.text.lines().filter_map(move |line| line.strip_prefix("//~ ")?.strip_prefix(word))
    }
}
