//! The `fencepost` command: its options, its reports and the files that it writes.

mod args;
mod commands;
mod output;
mod page;
mod report;
mod terminal;

use std::io;
use std::process::ExitCode;

use clap::Parser;

use crate::commands::Cli;

/// Wrong usage, or a source that is unreadable, invalid, unsupported or past a limit.
const REFUSED: u8 = 2;

/// What a shell reports of a process that wrote to a closed pipe.
const PIPE_CLOSED: u8 = 141;

fn main() -> ExitCode {
    Cli::parse().execute().unwrap_or_else(|error| {
        if error.downcast_ref().map(io::Error::kind) == Some(io::ErrorKind::BrokenPipe) {
            return PIPE_CLOSED.into();
        }
        terminal::show_error(&error);
        REFUSED.into()
    })
}
