//! Builds programs for AArch64, and compares them under `qemu-aarch64` with this machine's.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use anyhow::{Context, Result, ensure};

use crate::kernels::Kernel;
use crate::tools::{cannot_run, fencepost, in_checkout, output};

/// Tests that programs built for AArch64 behave as they do here, on each `//~ input`.
///
/// Needs Debian's qemu-user and gcc-aarch64-linux-gnu.
#[derive(clap::Args)]
pub(crate) struct Cross {
    /// C files or folders of them [default: the kernels, and the tests of the optimiser].
    paths: Vec<PathBuf>,
    /// Where the target's C library is installed.
    #[arg(long, default_value = "/usr/aarch64-linux-gnu")]
    sysroot: PathBuf,
}

impl Cross {
    pub(crate) fn execute(mut self) -> Result<()> {
        if self.paths.is_empty() {
            self.paths =
                ["tests/programs/kernels", "tests/programs/optimize"].map(in_checkout).into();
        }
        let (fencepost, folder) = (fencepost()?, tempfile::tempdir()?);
        let [here, there, input] = ["here", "there", "input"].map(|name| folder.path().join(name));
        let mut runs = 0;
        for kernel in Kernel::find(&self.paths)? {
            let build = |out: &Path, options: &[&str]| {
                let mut command = Command::new(&fencepost);
                output(command.arg("build").arg(&kernel.path).arg("-o").arg(out).args(options))
            };
            build(&here, &[])?;
            build(&there, &["--target", "aarch64-unknown-linux-gnu"])?;
            for (text, _) in kernel.notes("input").filter_map(|note| note.rsplit_once("=>")) {
                fs::write(&input, text)?;
                let expected = run(&mut Command::new(&here), &input)?;
                let mut qemu = Command::new("qemu-aarch64");
                let found = run(qemu.arg("-L").arg(&self.sysroot).arg(&there), &input)?;
                ensure!(
                    found == expected,
                    "{} on {text:?}:\n   here: {expected:?}\nAArch64: {found:?}",
                    kernel.name
                );
                runs += 1;
            }
        }
        ensure!(runs > 0, "no program has a `//~ input`");
        println!("{runs} runs on AArch64 gave the same output, errors and status");
        Ok(())
    }
}

fn run(command: &mut Command, input: &Path) -> Result<Output> {
    command.stdin(File::open(input)?).output().with_context(|| cannot_run(command))
}
