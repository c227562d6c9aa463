//! `fencepost explain`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::{Args, ValueHint};
use fencepost::Program;
use fencepost::analysis::{self, Analysis};
use fencepost::ir::Module;
use fencepost::optimize::{self, Checks};

use super::TextOrJson;
use crate::args::{DomainChoice, Shared, Verdicts};
use crate::output::Output;
use crate::page::{Page, Stages};
use crate::report::{Filter, Report, Sources, Totals, comparison, listing};
use crate::terminal;

/// Show every check and decided branch, removed or kept, and why
#[derive(Args)]
#[command(after_help = "\
Examples:
  fencepost explain sort.c
  fencepost explain sort.c --line 14
  fencepost explain sort.c --kind bounds --status kept
  fencepost explain sort.c --html sort.html
  fencepost explain sort.c --compare interval,zone,polyhedra")]
pub(super) struct Explain {
    /// Write one self-contained page, which has its own filters
    #[arg(long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    #[arg(conflicts_with_all = ["compare", "format"])]
    html: Option<PathBuf>,

    /// Show which of these domains proves which check, and at what cost
    #[arg(long, value_name = "SPECS", value_delimiter = ',')]
    #[arg(conflicts_with_all = ["domain", "format", "statuses"])]
    compare: Vec<DomainChoice>,

    /// How to report
    #[arg(long, default_value = "text")]
    format: TextOrJson,

    #[command(flatten)]
    verdicts: Verdicts,

    #[command(flatten)]
    filter: Filter,

    #[command(flatten)]
    shared: Shared,
}

/// A program after the analysis and the optimiser.
struct Explained {
    analysis: Analysis,
    optimized: Module,
    report: Report,
}

impl Explain {
    pub(super) fn execute(self) -> Result<()> {
        let program = self.shared.load()?;
        let sources = Sources::new(&program);
        self.filter.check_names(&sources)?;
        if let Some(path) = &self.html {
            return self.write_page(path, &program, &sources);
        }
        if !self.compare.is_empty() {
            let run = |choice: &DomainChoice| {
                comparison::Run::new(
                    &choice.name,
                    &sources,
                    self.shared.tuning.options_with(choice),
                    &self.filter,
                )
            };
            let runs: Vec<_> = self.compare.iter().map(run).collect();
            return Ok(terminal::print(&comparison::render(&runs, &self.filter))?);
        }
        let mut report = self.explain(&sources).report;
        self.filter.apply(&mut report);
        match self.format {
            TextOrJson::Text => terminal::print(&listing::render(&report, &sources, &self.filter))?,
            TextOrJson::Json => terminal::print_json(&report)?,
        }
        super::note_lost_precision(report.lost_precision);
        Ok(())
    }

    fn explain(&self, sources: &Sources<'_>) -> Explained {
        let (analysis, mut report) = self.verdicts.find(sources, &self.shared);
        let checks = self.shared.checks();
        if checks != Checks::Auto {
            terminal::note(
                "--checks changes the code, but the verdicts are those of --checks auto",
            );
        }
        let (optimized, done) =
            optimize::optimize(sources.module, &analysis, &optimize::Options::new(checks));
        report.mark_hoisted(&done.hoisted);
        Explained { analysis, optimized, report }
    }

    fn write_page(&self, path: &Path, program: &Program, sources: &Sources<'_>) -> Result<()> {
        ensure!(
            !self.filter.narrows(),
            "the page has its own filters: leave these out with --html"
        );
        let output = Output::new(path, &self.shared.files, program)?;
        let Explained { analysis, optimized, report } = self.explain(sources);
        // Observing a variable keeps it alive, so the verdicts come from the program without.
        let observed = self.shared.load_observed()?;
        let invariants = analysis::analyze(&observed.module, &self.shared.tuning.options());
        let mut only_facts = optimize::Options::new(self.shared.checks());
        only_facts.mid_end = false;
        let (pruned, _) = optimize::optimize(sources.module, &analysis, &only_facts);
        let stages = Stages { pruned, optimized };
        let page = Page::new(sources, &report, &analysis, &stages, invariants.invariants());
        output.write(page.render()?.as_bytes())?;
        if let Output::File(_) = output {
            let written = terminal::paint(terminal::PLAIN, path.display());
            terminal::print(&[format!("wrote {written}: {}", Totals::of(&report).sentence())])?;
        }
        Ok(())
    }
}
