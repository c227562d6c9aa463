//! The command line, used as a person or a script would use it.

mod build;
mod check;
mod conventions;
mod emitted;
mod explain;
mod invariants;
mod manual;
mod reasons;
mod run;
#[path = "../support/mod.rs"]
mod support;
mod validate;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Finished, fencepost, finish};

/// Has a check of each status, a trivial one, and a branch that goes one way only.
const MIXED: &str = "\
int table[10];
int half(int x) { return x / 2; }
int main(void) {
    for (int i = 0; i < 10; i++) {
        table[i] = half(i);
        if (i > 20) table[i + 50] = 1;
    }
    int k = input();
    print(table[k]);
    int uninitialised;
    return 1 << uninitialised;
}
";

/// A folder of its own, in which commands run.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    /// Holds [`MIXED`] as `mixed.c`.
    fn mixed() -> Self {
        Self::with(&[("mixed.c", MIXED)])
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let names = files_in(self.0.path()).into_iter();
        names.map(|path| path.file_name().unwrap().to_string_lossy().into_owned()).collect()
    }

    fn command(&self, words: &str) -> Command {
        let mut command = fencepost();
        command.current_dir(self.0.path()).args(words.split_whitespace());
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command
    }

    fn run(&self, words: &str, input: &str) -> Finished {
        finish(&mut self.command(words), input)
    }

    /// The standard output of a command that must end with `status`.
    #[track_caller]
    fn stdout(&self, words: &str, status: i32) -> String {
        let done = self.run(words, "");
        assert_eq!(done.status, Some(status), "{words}: {done:#?}");
        done.stdout
    }

    #[track_caller]
    fn json(&self, words: &str, status: i32) -> Value {
        serde_json::from_str(&self.stdout(words, status)).unwrap()
    }

    /// Asserts that a command is refused, with a message that has `text`.
    #[track_caller]
    fn refuses(&self, words: &str, text: &str) {
        let done = self.run(words, "");
        assert_eq!((done.status, &*done.stdout), (Some(2), ""), "{words}: {done:#?}");
        assert_has(&done.stderr, text);
    }
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}

#[track_caller]
fn assert_lacks(text: &str, part: &str) {
    assert!(!text.contains(part), "{part:?} is in:\n{text}");
}

fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().unwrap().iter()
}
