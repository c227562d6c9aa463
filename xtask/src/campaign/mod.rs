//! Tries many programs, and keeps a small reproducer of each fault.

mod gcc;
pub(crate) mod setting;
mod shrink;
mod tally;
pub(crate) mod trial;

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};

use self::tally::Tally;
use self::trial::{Fault, Trial};
use crate::generator::Case;

/// The options that every campaign has.
#[derive(clap::Args, Clone)]
pub(crate) struct Options {
    /// The seed of the first program; the others follow it
    #[arg(long, default_value_t = 0)]
    pub(crate) seed: u64,
    /// The C compiler to compare with: gcc 12, clang 16 or later
    #[arg(long, default_value = "gcc")]
    pub(crate) cc: String,
    /// Where to write the programs that show a fault
    #[arg(long, default_value = "target/faults")]
    pub(crate) out: PathBuf,
    /// How many smaller programs to try for each fault
    #[arg(long, default_value_t = 1000)]
    pub(crate) shrink: usize,
}

pub(crate) struct Campaign {
    options: Options,
    progress: ProgressBar,
    watchdog: mpsc::Sender<u64>,
    pub(crate) tally: Tally,
    /// The seeds that showed each kind of fault.
    pub(crate) faults: BTreeMap<String, Vec<u64>>,
}

impl Campaign {
    /// The faults of one kind that are shrunk. The rest are likely to have the same causes.
    const SHRUNK_OF_A_KIND: usize = 3;

    pub(crate) fn new(options: &Options, programs: u64) -> Result<Self> {
        let style =
            ProgressStyle::with_template("{wide_bar} {pos}/{len} programs, {eta} left {msg}")?;
        Ok(Self {
            options: options.clone(),
            progress: ProgressBar::new(programs).with_style(style),
            watchdog: start_watchdog(),
            tally: Tally::default(),
            faults: BTreeMap::new(),
        })
    }

    /// Tries the program of `seed` in each of these ways, up to its first fault.
    pub(crate) fn try_case(&mut self, seed: u64, case: &Case, trials: &[Trial]) -> Result<()> {
        for trial in trials {
            self.watchdog.send(seed)?;
            match trial.run(case) {
                Ok(tally) => self.tally.absorb(tally),
                Err(fault) => {
                    self.record(seed, case.clone(), trial, fault)?;
                    break;
                }
            }
        }
        self.progress.inc(1);
        Ok(())
    }

    fn record(&mut self, seed: u64, mut case: Case, trial: &Trial, mut fault: Fault) -> Result<()> {
        let seeds = self.faults.entry(fault.kind.clone()).or_default();
        seeds.push(seed);
        let attempts = if seeds.len() <= Self::SHRUNK_OF_A_KIND { self.options.shrink } else { 0 };
        let mut trial = trial.clone();
        trial.compiler = trial.compiler.filter(|compiler| fault.kind.ends_with(compiler));
        case.inputs.splice(0..0, fault.input.clone());
        let source = shrink::shrink(&case.source, attempts, |source| {
            // A send fails only once the watchdog has ended the process.
            let _ = self.watchdog.send(seed);
            let again = trial.run(&Case { source: source.into(), ..case.clone() }).err();
            again.filter(|again| again.kind == fault.kind).map(|again| fault = again).is_some()
        });
        let path = self.options.out.join(format!("{seed}.c"));
        let input = String::from_utf8_lossy(fault.input.as_deref().unwrap_or_default());
        let (kind, flags) = (&fault.kind, &trial.setting.flags);
        let notes = format!("{kind}\noptions:{flags}\ninput: {}\n{}", input.trim(), fault.details);
        let notes: String = notes.lines().map(|line| format!("// {line}\n")).collect();
        fs::create_dir_all(&self.options.out)
            .and_then(|()| fs::write(&path, format!("{source}\n{notes}")))
            .with_context(|| format!("cannot write {}", path.display()))?;
        self.progress.suspend(|| println!("{}: {kind}{flags}", path.display()));
        self.progress.set_message(format!("({} faults)", self.fault_count()));
        Ok(())
    }

    fn fault_count(&self) -> usize {
        self.faults.values().map(Vec::len).sum()
    }

    /// Prints the figures, and fails if there was a fault.
    pub(crate) fn finish(self) -> Result<()> {
        self.progress.finish_and_clear();
        println!("{}", self.tally);
        for (kind, seeds) in &self.faults {
            println!("{:6} × {kind}, first at seed {}", seeds.len(), seeds[0]);
        }
        let (programs, faults) = (self.progress.position(), self.fault_count());
        ensure!(
            faults == 0,
            "{faults} of {programs} programs show a fault: see {}",
            self.options.out.display()
        );
        println!("{programs} programs, no mismatch");
        Ok(())
    }
}

/// Ends the process, naming the last seed that it was sent, if the pipeline hangs.
fn start_watchdog() -> mpsc::Sender<u64> {
    const PATIENCE: Duration = Duration::from_secs(300);
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut seed = 0;
        loop {
            match receiver.recv_timeout(PATIENCE) {
                Ok(next) => seed = next,
                Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => {
                    eprintln!("error: the program of seed {seed} has taken over {PATIENCE:?}");
                    std::process::exit(1);
                }
            }
        }
    });
    sender
}
