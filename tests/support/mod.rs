//! Runs the `fencepost` binary and other programs, as a user would.

use std::io::{Seek, Write};
use std::process::Command;

/// How a process ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Finished {
    /// `None` if a signal ended it.
    pub(crate) status: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

/// The binary under test.
pub(crate) fn fencepost() -> Command {
    Command::new(env!("CARGO_BIN_EXE_fencepost"))
}

/// Runs `command` to its end, with `input` on standard input.
pub(crate) fn finish(command: &mut Command, input: &str) -> Finished {
    let mut stdin = tempfile::tempfile().unwrap();
    stdin.write_all(input.as_bytes()).and_then(|()| stdin.rewind()).unwrap();
    let output =
        command.stdin(stdin).output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    Finished {
        status: output.status.code(),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}
