//! What is tested and compared on one input.

use std::time::Duration;

use fencepost_analysis::{Analysis, Evidence, Status};
use fencepost_codegen::End as NativeEnd;
use fencepost_ir::interpret::{End, Interpreter, Resource, Run};
use fencepost_ir::{Builtin, CheckKind, Module, Op, SecondaryMap, SiteId};
use fencepost_optimize::{self as optimize, Checks};

use crate::audit::Auditor;
use crate::describe::{self, Describer};
use crate::inputs::{self, Attempt, Explorer, Replay, Trial};
use crate::native::{self, Native};
use crate::report::Finding;
use crate::shrink::shrink;
use crate::{Error, Mismatch, MismatchKind, Report, Subject, claims};

/// Native code gets a second, and as long again for each of this many steps of the interpreter.
const STEPS_PER_SECOND: u64 = 20_000_000;

/// How long native code gets where the interpreter gave up.
const PATIENCE: Duration = Duration::from_millis(200);

/// How often it may use all of that time, before such runs are no longer compared.
const MOST_TIMEOUTS: usize = 2;

/// How many trials may go into shrinking one.
const SHRINK_TRIALS: u64 = 600;

/// How many of those a trial counts for if native code times out.
const TRIALS_PER_TIMEOUT: u64 = 100;

/// How many it counts for if the interpreter gives up.
const TRIALS_PER_LONG_RUN: u64 = 10;

/// A module that the interpreter runs while its facts are tested.
pub(crate) struct Audited<'m> {
    pub(crate) module: &'m Module,
    interpreter: Interpreter<'m>,
    auditor: Auditor<'m>,
}

impl<'m> Audited<'m> {
    fn new(module: &'m Module, auditor: Auditor<'m>) -> Self {
        Self { module, interpreter: Interpreter::new(module), auditor }
    }

    pub(crate) fn replay(&mut self, trial: &Trial) -> (Run, Option<Finding>) {
        let run = self.interpreter.run(&mut Replay::new(trial), &mut self.auditor);
        let finding = self.finding(&run);
        (run, finding)
    }

    pub(crate) fn attempt(&mut self, explorer: &mut Explorer) -> (Attempt, Option<Finding>) {
        let attempt = explorer.attempt(&self.interpreter, &mut self.auditor);
        let finding = self.finding(&attempt.run);
        (attempt, finding)
    }

    /// A made-up value may break a promise harmlessly: it may be the length of a null pointer.
    fn finding(&mut self, run: &Run) -> Option<Finding> {
        match run.end {
            End::Broken(_, function, point) if run.is_repeatable => Some(Finding {
                kind: MismatchKind::Promise,
                position: Some(Describer::new(self.module, function).position(point)),
                message: format!("the program {}", describe::end(self.module, run.end)),
            }),
            _ => self.auditor.take_finding(),
        }
    }
}

/// Judges the trials of one subject, and counts them.
pub(crate) struct Judge<'m> {
    subject: Subject<'m>,
    /// The original module, and then the expanded one if there is evidence.
    pub(crate) audited: Vec<Audited<'m>>,
    /// The fully checked program and the optimised one.
    natives: [Option<Native>; 2],
    reads_clock: bool,
    timeouts: usize,
    pub(crate) report: Report,
}

impl<'m> Judge<'m> {
    pub(crate) fn new(subject: Subject<'m>, fully_checked: bool) -> Result<Self, Error> {
        let Subject { module, analysis, evidence, optimized } = subject;
        if inputs::ops(module).any(|op| matches!(op, Op::Offset(_) | Op::Vector(..))) {
            return Err(Error::Optimized);
        }
        let told = claims::optimizer_facts(module, analysis.facts());
        let mut audited = vec![Audited::new(module, Auditor::new(module, analysis, told))];
        audited.extend(evidence.map(|Evidence { module, facts, .. }| {
            Audited::new(module, Auditor::new(module, analysis, facts.clone()))
        }));
        let is_program = native::can_run(module);
        let compile_checked = || {
            let options = optimize::Options::new(Checks::All);
            Native::compile(&optimize::optimize(module, &Analysis::default(), &options).0)
        };
        let natives = [
            (is_program && fully_checked).then(compile_checked).transpose()?,
            is_program.then(|| Native::compile(optimized)).transpose()?,
        ];
        let is_clock = |op: &Op| matches!(op, Op::Builtin(Builtin::Time | Builtin::Clock, ..));
        let reads_clock = inputs::ops(module).any(is_clock);
        let report = Report { is_program, ..Report::default() };
        Ok(Self { subject, audited, natives, reads_clock, timeouts: 0, report })
    }

    /// Sets how many steps the interpreter may take on a run.
    pub(crate) fn allow(&mut self, steps: u64) {
        self.audited.iter_mut().for_each(|audited| audited.interpreter.limits.steps = steps);
    }

    /// Tests and compares everything on one trial.
    pub(crate) fn judge(&mut self, trial: &Trial) -> Result<Option<Finding>, Error> {
        let (run, finding) = self.audited[0].replay(trial);
        self.follow_up(trial, &run, finding)
    }

    /// Counts the `reference` run of the original module, and holds the others to it.
    pub(crate) fn follow_up(
        &mut self,
        trial: &Trial,
        reference: &Run,
        finding: Option<Finding>,
    ) -> Result<Option<Finding>, Error> {
        self.count(reference.end);
        if finding.is_some() {
            return Ok(finding);
        }
        let is_decided = reference.is_repeatable && !self.depends_on_layout(trial, reference);
        if let Some(finding) = self.compare_expanded(trial, reference, is_decided) {
            return Ok(Some(finding));
        }
        let difference = match reference.end {
            _ if !is_decided => None,
            End::Exhausted(_) => self.compare_natives(&trial.input, reference)?,
            _ => self.compare_with_reference(&trial.input, reference)?,
        };
        let position = match reference.end {
            End::Failed(site) => Some(self.subject.module.sites[site].position),
            _ => None,
        };
        Ok(difference.map(|(kind, message)| Finding { kind, position, message }))
    }

    fn count(&mut self, end: End) {
        let report = &mut self.report;
        report.runs += 1;
        *match end {
            _ if is_refusal(self.subject.module, end) => &mut report.refused,
            End::Failed(_) => &mut report.failed,
            End::Exhausted(Resource::Steps | Resource::Output) => &mut report.too_long,
            End::Exhausted(_) | End::OutOfMemory(_) => &mut report.too_large,
            End::Exit(_) => &mut report.ended,
            _ => return,
        } += 1;
    }

    /// Whether the run goes otherwise if objects are laid out the other way round.
    fn depends_on_layout(&self, trial: &Trial, run: &Run) -> bool {
        run.compared_objects && {
            let mut mirror = self.audited[0].interpreter.clone();
            mirror.descending_addresses = true;
            mirror.run_on(&trial.input) != *run
        }
    }

    fn compare_expanded(
        &mut self,
        trial: &Trial,
        reference: &Run,
        is_decided: bool,
    ) -> Option<Finding> {
        let (run, finding) = self.audited.get_mut(1)?.replay(trial);
        let is_cut_short = |run: &Run| matches!(run.end, End::Exhausted(_));
        if finding.is_some() || !is_decided || is_cut_short(&run) || is_cut_short(reference) {
            return finding;
        }
        let module = self.subject.module;
        let difference = if run.end == reference.end {
            native::output_difference(&run.stdout, &reference.stdout)?
        } else {
            let [own, expected] = [&run, reference].map(|run| describe::end(module, run.end));
            format!("{own}, but the reference {expected}")
        };
        let message =
            format!("the program that was analysed, with its calls expanded, {difference}");
        Some(Finding { kind: MismatchKind::Expansion, position: None, message })
    }

    fn compare_with_reference(
        &mut self,
        input: &[u8],
        reference: &Run,
    ) -> Result<Difference, Error> {
        let time = Duration::from_secs(1 + reference.steps / STEPS_PER_SECOND);
        let mut is_complete = self.report.is_program;
        for (native, (kind, name)) in self.natives.iter().zip(NATIVES) {
            let Some(native) = native else { continue };
            let outcome = native.run(input, time)?;
            self.timeouts += usize::from(outcome.end == NativeEnd::TimedOut);
            if let Some(difference) = native::difference(self.subject.module, reference, &outcome) {
                return Ok(Some((kind, format!("{name} {difference}"))));
            }
            is_complete &= native::is_complete(&outcome);
        }
        self.report.compared += usize::from(is_complete);
        Ok(None)
    }

    /// Where the interpreter gave up, the fully checked program is the reference.
    fn compare_natives(&mut self, input: &[u8], partial: &Run) -> Result<Difference, Error> {
        if self.reads_clock || partial.compared_objects || self.timeouts >= MOST_TIMEOUTS {
            return Ok(None);
        }
        let [Some(checked), Some(optimized)] = &self.natives else { return Ok(None) };
        let time = PATIENCE * (1 + partial.steps / (STEPS_PER_SECOND / 20)).min(100) as u32;
        let expected = checked.run(input, time)?;
        if let NativeEnd::Signal(signal) = expected.end {
            let (kind, name) = NATIVES[0];
            return Ok(Some((kind, format!("{name} is killed by signal {signal}"))));
        }
        if !native::is_complete(&expected) {
            self.timeouts += usize::from(expected.end == NativeEnd::TimedOut);
            return Ok(None);
        }
        let outcome = optimized.run(input, time * 2)?;
        self.report.compared += usize::from(native::is_complete(&outcome));
        let (kind, name) = NATIVES[1];
        Ok(native::native_difference(&expected, &outcome)
            .map(|how| (kind, format!("{name} {how}"))))
    }

    pub(crate) fn summary(&self) -> Report {
        let Subject { module, analysis, optimized, .. } = self.subject;
        let (before, after) = (tested_sites(module), tested_sites(optimized));
        let mut report = self.report.clone();
        for (site, data) in &module.sites {
            let is_removed = before[site] && !after[site] && data.kind != CheckKind::Assume;
            if is_removed && analysis.status(site) != Status::Unreachable {
                report.removed += 1;
                let is_reached = self.audited.iter().any(|it| it.auditor.has_reached(site));
                report.reached += usize::from(is_reached);
            }
        }
        for (facts, tested) in self.audited.iter().map(|audited| audited.auditor.progress()) {
            report.facts += facts;
            report.facts_tested += tested;
        }
        report
    }

    /// The mismatch of `finding`, on a smaller trial that shows one of its kind.
    pub(crate) fn shrunk(&mut self, trial: Trial, mut finding: Finding) -> Mismatch {
        let mut budget = SHRINK_TRIALS;
        let Trial { input, made_up } = shrink(trial, |trial| {
            self.timeouts = 0;
            let too_long = self.report.too_long;
            let again = self.judge(trial).ok()?.filter(|again| again.kind == finding.kind);
            let long_runs = (self.report.too_long - too_long) as u64;
            let slow = self.timeouts as u64 * TRIALS_PER_TIMEOUT + long_runs * TRIALS_PER_LONG_RUN;
            budget = budget.checked_sub(1 + slow)?;
            Some(again.map(|again| finding = again).is_some())
        });
        let place = finding.position.map(|at| describe::place(self.subject.module, at));
        Mismatch { kind: finding.kind, place, message: finding.message, input, made_up }
    }
}

type Difference = Option<(MismatchKind, String)>;

const NATIVES: [(MismatchKind, &str); 2] = [
    (MismatchKind::Checked, "the fully checked program"),
    (MismatchKind::Optimized, "the optimised program"),
];

/// Whether a run that ended so stopped on its input.
pub(crate) fn is_refusal(module: &Module, end: End) -> bool {
    match end {
        End::Failed(site) => module.sites[site].kind == CheckKind::Assume,
        _ => matches!(end, End::BadInput(_)),
    }
}

/// Whether an instruction of `module` tests each site.
fn tested_sites(module: &Module) -> SecondaryMap<SiteId, bool> {
    let site = |op: &Op| if let Op::Check(site, _) = op { Some((*site, true)) } else { None };
    inputs::ops(module).filter_map(site).collect()
}
