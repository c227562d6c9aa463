//! `fencepost validate`.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueHint};
use fencepost::validate::smt::{Conditions, Opinion, Solver};
use fencepost::validate::{self, Report, Subject, Verdict};
use fencepost::{analysis, optimize};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::args::Shared;
use crate::output::Output;
use crate::terminal::{self, BAD, DOUBTFUL, GOOD, PLAIN, paint};

/// The exit status when nothing was wrong, but too little was tested.
const INCONCLUSIVE: u8 = 3;

/// More than the interpreter can read in a run, and little enough that an endless file ends.
const INPUT_BYTES: u64 = 64 << 20;

/// How many refuted or undecided conditions are listed.
const LISTED: usize = 20;

/// Run the optimised program against a reference, to find an unsound fact
#[derive(Args)]
#[command(after_help = "\
Examples:
  fencepost validate sieve.c --runs 1000
  fencepost validate sieve.c --input large.txt --runs 0
  fencepost validate sieve.c --smt
  fencepost validate buggy.c --checks none")]
pub(super) struct Validate {
    /// How many inputs to generate
    #[arg(long, value_name = "N", default_value_t = validate::Options::default().runs)]
    runs: usize,

    /// Generate the inputs from this seed
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Also run on this file as standard input; - is this command's own
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    input: Vec<PathBuf>,

    /// How many instructions to interpret on a generated input; a given one gets 100 times as many
    #[arg(long, value_name = "N", default_value_t = validate::Options::default().steps)]
    steps: u64,

    /// Also have Z3 confirm that the facts are inductive, and imply each removal
    #[arg(long, help_heading = "Solver")]
    smt: bool,

    /// How much work Z3 may do in its longest attempt at a condition
    #[arg(long, value_name = "N", default_value_t = Solver::default().limit)]
    #[arg(requires = "smt", help_heading = "Solver")]
    smt_limit: u32,

    /// Write the conditions to this file, as SMT-LIB
    #[arg(long, value_name = "OUT", value_hint = ValueHint::FilePath, help_heading = "Solver")]
    smt_file: Option<PathBuf>,

    #[command(flatten)]
    shared: Shared,
}

impl Validate {
    pub(super) fn execute(self) -> Result<ExitCode> {
        let program = self.shared.load()?;
        let (module, options) = (&program.module, self.options()?);
        let output = |path: &PathBuf| {
            Output::new(path, &[&self.shared.files[..], &self.input].concat(), &program)
        };
        let smt_file = self.smt_file.as_ref().map(output).transpose()?;
        let mut tuning = self.shared.tuning.options();
        tuning.evidence = true;
        let analysis = analysis::analyze(module, &tuning);
        let evidence = analysis.evidence().context("the analysis kept no evidence")?;
        let conditions = || Conditions::new(evidence, &analysis);
        if let Some(file) = smt_file {
            file.write(conditions().script().as_bytes())?;
        }
        let opinion = self.smt.then(|| self.decide(&conditions())).transpose()?;
        let optimizing = optimize::Options::new(self.shared.checks());
        let (optimized, _) = optimize::optimize(module, &analysis, &optimizing);
        let bar = progress_bar(options.runs.saturating_add(options.inputs.len()), "runs");
        let subject = Subject::new(module, &analysis, &optimized);
        let report = validate::validate(&subject, &options, move || bar.inc(1))?;
        present(&report, opinion.as_ref())
    }

    fn options(&self) -> Result<validate::Options> {
        let read = |path: &PathBuf| {
            read_input(path).with_context(|| format!("cannot read {}", path.display()))
        };
        let mut options = validate::Options::default();
        (options.runs, options.seed, options.steps) = (self.runs, self.seed, self.steps);
        options.inputs = self.input.iter().map(read).collect::<Result<_>>()?;
        Ok(options)
    }

    fn decide(&self, conditions: &Conditions<'_>) -> Result<Opinion> {
        let mut solver = Solver::default();
        solver.limit = self.smt_limit;
        let bar = progress_bar(conditions.count(), "conditions");
        Ok(conditions.decide(&solver, || bar.inc(1))?)
    }
}

fn read_input(path: &Path) -> Result<Vec<u8>> {
    let source: Box<dyn Read> =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    source.take(INPUT_BYTES + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= INPUT_BYTES, "it is larger than {} MiB", INPUT_BYTES >> 20);
    Ok(bytes)
}

/// A bar on standard error, if that is a terminal. It goes away when it is dropped.
fn progress_bar(length: usize, things: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {msg}, {eta} left");
    ProgressBar::new(length as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_message(things)
        .with_finish(ProgressFinish::AndClear)
}

/// Prints what is wrong, the counts, and last the verdict.
fn present(report: &Report, opinion: Option<&Opinion>) -> Result<ExitCode> {
    let plain = |text: String| text.lines().map(|line| paint(PLAIN, line)).collect::<Vec<_>>();
    let mut lines = Vec::new();
    if let Some(mismatch) = &report.mismatch {
        lines = plain(mismatch.to_string());
        lines[0] = format!("{}: {}", paint(BAD, "mismatch"), lines[0]);
    }
    if let Some(opinion) = opinion {
        lines.extend(listed(paint(BAD, "refuted"), &opinion.refuted));
        lines.extend(listed(paint(DOUBTFUL, "undecided"), &opinion.undecided));
    }
    if !lines.is_empty() {
        lines.push(String::new());
    }
    lines.extend(plain(report.to_string()));
    lines.extend(opinion.into_iter().flat_map(|opinion| plain(opinion.to_string())));
    let is_refuted = opinion.is_some_and(|it| !it.refuted.is_empty());
    let is_confirmed = opinion.is_some_and(|it| it.confirmed > 0 && it.undecided.is_empty());
    let (style, word, why, status) = match report.verdict() {
        Verdict::Mismatch => (BAD, "failed", "a run showed a mismatch", 1),
        _ if is_refuted => (BAD, "failed", "the solver refuted a condition", 1),
        Verdict::Passed => (GOOD, "passed", "no mismatch", 0),
        Verdict::Inconclusive if is_confirmed => (GOOD, "passed", "by the solver alone", 0),
        Verdict::Inconclusive => (DOUBTFUL, "inconclusive", doubt(report), INCONCLUSIVE),
    };
    lines.push(format!("{}: {why}", paint(style, word)));
    terminal::print(&lines)?;
    Ok(ExitCode::from(status))
}

fn doubt(report: &Report) -> &'static str {
    if report.removed > 0 {
        "no run reached a removed check; try --input FILE, or more --runs"
    } else {
        "no run came to an end; try --input FILE, or more --steps"
    }
}

fn listed(label: String, claims: &[String]) -> Vec<String> {
    let shown = claims.iter().take(LISTED).map(|claim| paint(PLAIN, claim));
    let rest = (claims.len() > LISTED).then(|| format!("{} more", claims.len() - LISTED));
    shown.chain(rest).map(|text| format!("{label}: {text}")).collect()
}
