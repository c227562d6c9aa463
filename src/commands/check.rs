//! `fencepost check`.

use std::process::ExitCode;

use anyhow::Result;
use clap::{Args, ValueEnum};
use fencepost::analysis::Status;
use fencepost::ir::CheckKind;

use crate::args::{Shared, Verdicts};
use crate::report::{self, Sources, diagnostics, sarif};
use crate::terminal;

/// Report the checks that cannot be proved
#[derive(Args)]
#[command(after_help = "\
Examples:
  fencepost check parser.c
  fencepost check parser.c --deny bounds,fails
  fencepost check parser.c --format sarif > parser.sarif")]
pub(super) struct Check {
    /// How to report
    #[arg(long, default_value = "text")]
    format: Format,

    /// Which kept checks make the exit status 1; the others are warnings
    #[arg(long, value_name = "KINDS", value_delimiter = ',', default_value = "all")]
    deny: Vec<Denied>,

    #[command(flatten)]
    verdicts: Verdicts,

    #[command(flatten)]
    shared: Shared,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// A diagnostic for each kept check, real failures first
    Text,
    /// Every check and decided branch
    Json,
    /// The kept checks, as SARIF 2.1.0
    Sarif,
}

#[derive(Clone, Copy, ValueEnum)]
enum Denied {
    All,
    None,
    Fails,
    Bounds,
    Overflow,
    Division,
    Shift,
    Assert,
}

impl Denied {
    fn covers(self, check: &report::Check) -> bool {
        match self {
            Self::All => true,
            Self::None => false,
            Self::Fails => check.status == Status::Fails,
            Self::Bounds => check.kind == CheckKind::Bounds,
            Self::Overflow => check.kind == CheckKind::Overflow,
            Self::Division => check.kind == CheckKind::Division,
            Self::Shift => check.kind == CheckKind::Shift,
            Self::Assert => check.kind == CheckKind::Assert,
        }
    }
}

impl Check {
    pub(super) fn execute(self) -> Result<ExitCode> {
        let program = self.shared.load()?;
        let sources = Sources::new(&program);
        let (_, report) = self.verdicts.find(&sources, &self.shared);
        let is_denied = |check: &report::Check| self.deny.iter().any(|it| it.covers(check));
        match self.format {
            Format::Text => terminal::print(&diagnostics::render(&report, &sources, is_denied))?,
            Format::Json => terminal::print_json(&report)?,
            Format::Sarif => terminal::print_json(&sarif::log(&report, is_denied))?,
        }
        super::note_lost_precision(report.lost_precision);
        Ok(if report.kept().any(is_denied) { ExitCode::FAILURE } else { ExitCode::SUCCESS })
    }
}
