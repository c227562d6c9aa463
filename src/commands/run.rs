//! `fencepost run`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail};
use clap::Args;
use fencepost::codegen::{self, Invocation};

use crate::args::Shared;

/// Compile a program in memory and run it
#[derive(Args)]
#[command(after_help = "\
Examples:
  echo 100 | fencepost run sieve.c
  fencepost run loop.while --seed 7
  fencepost run main.c util.c -D SIZE=64 -- first second")]
pub(super) struct Run {
    /// Draw the inputs at random from this seed, instead of reading them
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    #[command(flatten)]
    shared: Shared,

    /// The program's arguments
    #[arg(last = true, value_name = "ARG", help_heading = None)]
    arguments: Vec<OsString>,
}

impl Run {
    pub(super) fn execute(self) -> Result<ExitCode> {
        let is_stray = |file: &&PathBuf| file.extension().is_none() && !file.exists();
        if let Some(word) = self.shared.files.iter().skip(1).find(is_stray) {
            bail!("there is no file {}; the program's arguments go after `--`", word.display());
        }
        let module = self.shared.compile(&self.shared.load()?.module);
        let name = self.shared.files.iter().take(1).map(OsString::from);
        let mut invocation = Invocation::default();
        invocation.arguments = name.chain(self.arguments).collect();
        invocation.seed = self.seed;
        let status = codegen::Program::compile(&module)?.run(&invocation);
        // A process's status is the low byte, as with C's `exit`.
        Ok(ExitCode::from(status as u8))
    }
}
