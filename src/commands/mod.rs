//! The commands, one to a file.

mod build;
mod check;
mod domains;
mod explain;
mod invariants;
mod run;
mod validate;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;

use crate::terminal;

/// Compiles a safe subset of C to native code, and removes the checks that it can prove.
#[derive(Parser)]
#[command(name = "fencepost", version, propagate_version = true, args_override_self = true)]
#[command(after_help = "\
Examples:
  fencepost run sieve.c                        compile in memory and run
  fencepost explain sieve.c --line 12          why the checks on a line went or stayed
  fencepost explain sieve.c --html sieve.html  the same for every line, as a page
  fencepost check sieve.c --deny bounds        fail if a bounds check is not proved

Exit status:
  1   `check` left a check unproved, or `validate` found a mismatch
  2   wrong usage, or a source that is unreadable, invalid or unsupported
  3   `validate` found no mismatch, but tested too little to say
  65  the program's input ran out or was malformed, or an assumption was false
  70  a check of the program failed, or its stack or memory ran out")]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Build(build::Build),
    Check(check::Check),
    Explain(explain::Explain),
    Invariants(invariants::Invariants),
    Validate(validate::Validate),
    /// List the domains and combinators
    Domains,
    /// Print a script that completes commands and options in a shell
    #[command(after_help = "\
Examples:
  source <(fencepost completions bash)
  fencepost completions fish > ~/.config/fish/completions/fencepost.fish")]
    Completions {
        /// The shell
        shell: Shell,
    },
}

#[derive(Clone, Copy, ValueEnum)]
enum TextOrJson {
    Text,
    Json,
}

impl Cli {
    pub(crate) fn execute(self) -> Result<ExitCode> {
        let succeed = |()| ExitCode::SUCCESS;
        match self.command {
            Command::Run(command) => command.execute(),
            Command::Build(command) => command.execute().map(succeed),
            Command::Check(command) => command.execute(),
            Command::Explain(command) => command.execute().map(succeed),
            Command::Invariants(command) => command.execute().map(succeed),
            Command::Validate(command) => command.execute(),
            Command::Domains => domains::list().map(succeed),
            Command::Completions { shell } => completions(shell).map(succeed),
        }
    }
}

fn completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "fencepost", &mut script);
    Ok(terminal::write_raw(&script)?)
}

fn note_lost_precision(lost: bool) {
    if lost {
        terminal::note("a step budget cut the analysis short; a higher --effort may prove more");
    }
}
