//! The programs that tasks run, and the checkout that they run in.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use anyhow::{Context, Result, ensure};

/// The binary that `FENCEPOST` names, or else this checkout's, built in the profile of `xtask`.
pub(crate) fn fencepost() -> Result<PathBuf> {
    if let Some(path) = env::var_os("FENCEPOST") {
        return Ok(std::path::absolute(path)?);
    }
    let profile = if cfg!(debug_assertions) { "dev" } else { "release" };
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(env!("CARGO_MANIFEST_DIR"));
    output(cargo.args(["build", "--package", "fencepost", "--profile", profile]))?;
    Ok(env::current_exe()?.with_file_name("fencepost"))
}

/// Runs `command`, which must succeed.
pub(crate) fn output(command: &mut Command) -> Result<Output> {
    let done = command.output().with_context(|| cannot_run(command))?;
    let name = command.get_program().display();
    ensure!(done.status.success(), "{name} failed: {}", String::from_utf8_lossy(&done.stderr));
    Ok(done)
}

/// What to say if `command` cannot be started.
pub(crate) fn cannot_run(command: &Command) -> String {
    format!("cannot run {}; is it installed?", command.get_program().display())
}

/// A path in this checkout.
pub(crate) fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(path)
}
