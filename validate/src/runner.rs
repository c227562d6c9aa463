//! A validation: which runs are made.

use fencepost_analysis::{Analysis, Evidence};
use fencepost_ir::Module;
use fencepost_ir::interpret::{End, Resource};
use rustc_hash::FxHashMap;

use crate::inputs::{self, Attempt, Explorer, Realism, Trial};
use crate::judge::{Judge, is_refusal};
use crate::report::Finding;
use crate::{Error, Report};

/// A given input, or the only run that a program has, may take this many times the usual steps.
const LONG_RUN: u64 = 100;

/// How many inputs the interpreter may try, to choose one that is worth running natively.
const AUDITIONS: usize = 8;

/// A module, and what was made of it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Subject<'a> {
    /// The module as it left the front end.
    pub module: &'a Module,
    /// Its analysis.
    pub analysis: &'a Analysis,
    /// The facts behind that analysis.
    pub evidence: Option<&'a Evidence>,
    /// The module as it enters the code generator.
    pub optimized: &'a Module,
}

impl<'a> Subject<'a> {
    /// A subject with whatever evidence the analysis kept.
    pub fn new(module: &'a Module, analysis: &'a Analysis, optimized: &'a Module) -> Self {
        Self { module, analysis, evidence: analysis.evidence(), optimized }
    }
}

/// Which runs to make.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Standard inputs to run first.
    pub inputs: Vec<Vec<u8>>,
    /// How many inputs to generate.
    pub runs: usize,
    /// The same seed gives the same inputs.
    pub seed: u64,
    /// How many instructions the interpreter runs on a generated input before it gives up.
    pub steps: u64,
    /// Whether to compile and run the fully checked program too, which doubles the time. Without
    /// it, a run on which the interpreter gives up is compared with nothing.
    pub fully_checked: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { inputs: Vec::new(), runs: 100, seed: 0, steps: 200_000, fully_checked: true }
    }
}

/// Looks for a false fact, and for an input on which native code and the interpreter differ.
///
/// `progress` is called after each input. A program that reads nothing is run only once.
pub fn validate(
    subject: &Subject<'_>,
    options: &Options,
    mut progress: impl FnMut(),
) -> Result<Report, Error> {
    let mut runner = Runner::new(*subject, options)?;
    let mut found = None;
    let given = options.inputs.iter().map(Some);
    for input in given.chain(std::iter::repeat_n(None, options.runs)) {
        found = match input {
            Some(input) => runner.run_given(input)?,
            None => runner.run_generated()?.or_else(|| runner.run_made_up()),
        };
        progress();
        if found.is_some() {
            break;
        }
    }
    let mut report = runner.judge.summary();
    report.mismatch = found.map(|(trial, finding)| runner.judge.shrunk(trial, finding));
    Ok(report)
}

type Found = Option<(Trial, Finding)>;

/// Chooses each trial, and hands it to the judge.
struct Runner<'m> {
    judge: Judge<'m>,
    steps: u64,
    /// Chooses the inputs, until the program is seen to read none.
    explorer: Option<Explorer>,
    /// For each audited module, what makes up its arbitrary values, if it has any.
    inventors: Vec<Explorer>,
    /// How many chosen runs took each number of steps.
    lengths: FxHashMap<u64, usize>,
}

impl<'m> Runner<'m> {
    fn new(subject: Subject<'m>, options: &Options) -> Result<Self, Error> {
        let judge = Judge::new(subject, options.fully_checked)?;
        let realism = if judge.report.is_program { Realism::Real } else { Realism::MadeUp };
        let explorer = Some(Explorer::new(subject.module, options.seed, realism));
        let inventors = (judge.audited.iter())
            .filter(|_| inputs::has_arbitrary_values(subject.module))
            .map(|audited| Explorer::new(audited.module, !options.seed, Realism::MadeUp))
            .collect();
        Ok(Self { judge, steps: options.steps, explorer, inventors, lengths: FxHashMap::default() })
    }

    fn run_given(&mut self, input: &[u8]) -> Result<Found, Error> {
        self.judge.allow(self.steps.saturating_mul(LONG_RUN));
        let trial = Trial { input: input.to_vec(), made_up: Vec::new() };
        Ok(self.judge.judge(&trial)?.map(|finding| (trial, finding)))
    }

    fn run_generated(&mut self) -> Result<Found, Error> {
        let Some(mut explorer) = self.explorer.take() else { return Ok(None) };
        self.judge.allow(self.steps);
        let (mut attempt, mut finding) = self.audition(&mut explorer);
        if attempt.is_forced && attempt.run.end == End::Exhausted(Resource::Steps) {
            self.judge.allow(self.steps.saturating_mul(LONG_RUN));
            (attempt, finding) = self.judge.audited[0].attempt(&mut explorer);
        }
        self.explorer = (!attempt.is_forced).then_some(explorer);
        let finding = self.judge.follow_up(&attempt.trial, &attempt.run, finding)?;
        Ok(finding.map(|finding| (attempt.trial, finding)))
    }

    /// The first of a few attempts that does something new, or else the one that is least like
    /// those chosen before. Facts are tested on them all.
    fn audition(&mut self, explorer: &mut Explorer) -> (Attempt, Option<Finding>) {
        let (mut chosen, mut finding) = self.judge.audited[0].attempt(explorer);
        let mut spent = chosen.run.steps;
        for _ in 1..AUDITIONS {
            if finding.is_some() || chosen.is_new || chosen.is_forced || spent > self.steps / 20 {
                break;
            }
            let mut other;
            (other, finding) = self.judge.audited[0].attempt(explorer);
            spent += other.run.steps;
            if finding.is_some() || other.is_new || self.staleness(&other) < self.staleness(&chosen)
            {
                std::mem::swap(&mut chosen, &mut other);
            }
            if finding.is_none()
                && let Some(expanded) = self.judge.audited.get_mut(1)
                && let (_, found @ Some(_)) = expanded.replay(&other.trial)
            {
                return (other, found);
            }
        }
        *self.lengths.entry(chosen.run.steps).or_default() += 1;
        (chosen, finding)
    }

    /// Whether the input was refused, and how many chosen runs had the same length, and so most
    /// likely the same path.
    fn staleness(&self, Attempt { run, .. }: &Attempt) -> (bool, usize) {
        let alike = self.lengths.get(&run.steps).copied().unwrap_or(0);
        (is_refusal(self.judge.audited[0].module, run.end), alike)
    }

    /// Runs each audited module once with made-up values, and briefly: a wild value often makes
    /// a loop endless.
    fn run_made_up(&mut self) -> Found {
        self.judge.allow(self.steps / 8);
        let Judge { audited, report, .. } = &mut self.judge;
        audited.iter_mut().zip(&mut self.inventors).find_map(|(audited, inventor)| {
            let (attempt, finding) = audited.attempt(inventor);
            report.made_up_runs += usize::from(!attempt.trial.made_up.is_empty());
            Some((attempt.trial, finding?))
        })
    }
}
