//! `fencepost invariants`.

use anyhow::Result;
use clap::Args;
use fencepost::analysis;

use super::TextOrJson;
use crate::args::Shared;
use crate::report::{Sources, invariants};
use crate::terminal;

/// Print the source with the facts at each point
#[derive(Args)]
#[command(after_help = "\
Examples:
  fencepost invariants loop.while
  fencepost invariants loop.while --domain interval --trace
  fencepost invariants sort.c --domain octagon --format json")]
pub(super) struct Invariants {
    /// How to report
    #[arg(long, default_value = "text")]
    format: TextOrJson,

    /// Show each iterate at each loop head, marked as join, widening or narrowing
    #[arg(long)]
    trace: bool,

    #[command(flatten)]
    shared: Shared,
}

impl Invariants {
    pub(super) fn execute(self) -> Result<()> {
        let program = self.shared.load_observed()?;
        let sources = Sources::new(&program);
        let mut options = self.shared.tuning.options();
        options.trace = self.trace;
        let found =
            invariants::Invariants::new(&sources, &analysis::analyze(&program.module, &options));
        match self.format {
            TextOrJson::Text => terminal::print(&found.render(&sources))?,
            TextOrJson::Json => terminal::print_json(&found)?,
        }
        if found.points.is_empty() {
            terminal::note("there is no point to show; in a .ssa file, `observe` marks one");
        }
        super::note_lost_precision(found.lost_precision);
        Ok(())
    }
}
