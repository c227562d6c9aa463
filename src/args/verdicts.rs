//! How `check` and `explain` come by their verdicts.

use clap::Args;
use fencepost::analysis::{self, Analysis};

use super::Shared;
use crate::report::{Report, Sources};

#[derive(Args)]
pub(crate) struct Verdicts {
    /// Do not search for inputs that fail the kept checks
    #[arg(long)]
    no_witness: bool,
}

impl Verdicts {
    pub(crate) fn find(&self, sources: &Sources<'_>, shared: &Shared) -> (Analysis, Report) {
        let mut options = shared.tuning.options();
        options.explain = true;
        let analysis = analysis::analyze(sources.module, &options);
        let mut report = Report::new(sources, &analysis);
        if !self.no_witness {
            report.mark_failing(&fencepost::validate::witnesses(sources.module, &analysis));
        }
        (analysis, report)
    }
}
