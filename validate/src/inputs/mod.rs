//! Generated inputs that learn their way into a program.
//!
//! An input is the sequence of choices that a run asked for. The [`Explorer`] keeps those that
//! did something new, as coverage-guided fuzzers do, and changes them by what the run compared:
//! if it tested `n <= 4096` and some choice was `n`, that choice becomes 4095, 4096 or 4097
//! (Aschermann et al., *REDQUEEN: Fuzzing with Input-to-State Correspondence*, 2019).

mod draw;
mod trace;

use fastrand::Rng;
use fencepost_ir::interpret::{Interpreter, Observer, Run};
use fencepost_ir::{Builtin, Contents, Module, Op};

pub(crate) use draw::Replay;
use draw::{Choice, Drawer, Palette};
use trace::{Both, Coverage, Hint};

/// The first runs are all drawn afresh, so that there is something to change.
const FRESH_RUNS: usize = 4;

/// Everything that a run took from outside, so that it can be repeated.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Trial {
    /// Its standard input.
    pub(crate) input: Vec<u8>,
    /// What was made up for the values that are arbitrary to the analysis, in order.
    pub(crate) made_up: Vec<i128>,
}

/// One run of an [`Explorer`].
pub(crate) struct Attempt {
    pub(crate) trial: Trial,
    pub(crate) run: Run,
    /// Whether it took an edge, or ended in a way, that no earlier run did.
    pub(crate) is_new: bool,
    /// Whether it asked for nothing, so that every run is the same as far as it got.
    pub(crate) is_forced: bool,
}

/// Whether runs are real, or also have arbitrary values where the analysis assumes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Realism {
    Real,
    MadeUp,
}

/// Chooses inputs for one module.
pub(crate) struct Explorer {
    rng: Rng,
    realism: Realism,
    palette: Palette,
    coverage: Coverage,
    corpus: Vec<Entry>,
    attempts: usize,
}

/// A run that did something new.
struct Entry {
    choices: Vec<Choice>,
    hints: Vec<Hint>,
    /// The steps that it and its variants have taken.
    spent: u64,
}

impl Explorer {
    pub(crate) fn new(module: &Module, seed: u64, realism: Realism) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            realism,
            palette: Palette::new(module),
            coverage: Coverage::new(module),
            corpus: Vec::new(),
            attempts: 0,
        }
    }

    /// Runs the module on the next input.
    pub(crate) fn attempt(
        &mut self,
        interpreter: &Interpreter<'_>,
        observer: &mut impl Observer,
    ) -> Attempt {
        self.attempts += 1;
        let parent = self.choose_parent();
        let plan = parent.map(|parent| self.variant_of(parent)).unwrap_or_default();
        let mut drawer = Drawer::new(plan, &mut self.palette, self.rng.fork(), self.realism);
        let run = interpreter.run(&mut drawer, &mut Both(&mut self.coverage, observer));
        let (choices, made_up) = drawer.finish();
        let (is_new, hints) = self.coverage.finish(run.end);
        // A run has a cost even if it takes no step.
        let spent = run.steps + 100;
        if let Some(parent) = parent {
            self.corpus[parent].spent += spent;
        }
        let is_forced = choices.is_empty();
        if is_new && !is_forced {
            self.corpus.push(Entry { choices, hints, spent });
        }
        Attempt { trial: Trial { input: run.input.clone(), made_up }, run, is_new, is_forced }
    }

    /// The entry to vary, if any: the cheaper of two, so that short runs get more turns. One of the
    /// two is often among the newest, which have got furthest.
    fn choose_parent(&mut self) -> Option<usize> {
        if self.attempts <= FRESH_RUNS || self.corpus.is_empty() || self.rng.u8(..4) == 0 {
            return None;
        }
        let count = self.corpus.len();
        let rivals = [self.rng.usize(..count), late_place(&mut self.rng, count)];
        rivals.into_iter().min_by_key(|&entry| self.corpus[entry].spent)
    }

    fn variant_of(&mut self, parent: usize) -> Vec<i128> {
        let (Entry { choices, hints, .. }, rng) = (&self.corpus[parent], &mut self.rng);
        let mut plan: Vec<i128> = choices.iter().map(|choice| choice.value).collect();
        if rng.u8(..5) == 0 {
            // The rest is drawn again, now from what the reads have accepted since.
            plan.truncate(late_place(rng, plan.len()));
            return plan;
        }
        for _ in 0..1 + usize::from(rng.u8(..3) == 0) {
            let place = late_place(rng, plan.len());
            match rng.u8(..8) {
                0..4 if !hints.is_empty() => {
                    let hint = hints[late_place(rng, hints.len())];
                    follow(hint, &mut plan, place, rng);
                }
                4 => plan[place] = plan[place].saturating_add(rng.i128(-2..=2)),
                5 => plan[place] = plan[rng.usize(..plan.len())] + rng.i128(-1..=1),
                _ => plan[place] = self.palette.any(choices[place], rng),
            }
        }

        plan
    }
}

/// A place among `count`, as likely as not one of the last few: a run ends soon after the choice
/// that a guard refuses.
fn late_place(rng: &mut Rng, count: usize) -> usize {
    let first = if rng.bool() { count.saturating_sub(3) } else { 0 };
    rng.usize(first..count)
}

/// Changes the choice that looks like one side of `hint` to be near the other. If none does,
/// moves the choice at `place` by their difference, which suits a side that is a sum.
fn follow(hint: Hint, plan: &mut [i128], place: usize, rng: &mut Rng) {
    let (a, b) = if rng.bool() { (hint.0, hint.1) } else { (hint.1, hint.0) };
    let start = rng.usize(..plan.len());
    let alike = |(from, to): (i128, i128)| {
        (start..plan.len()).chain(0..start).find(|&at| plan[at] == from).map(|at| (at, to))
    };
    let found = alike((a, b)).or_else(|| alike((b, a))).filter(|_| rng.u8(..4) != 0);
    let (at, value) = found.unwrap_or((place, plan[place].saturating_add(b - a)));
    plan[at] = value.saturating_add(rng.i128(-1..=1));
}

/// Whether a run of `module` may meet a value that the analysis takes to be arbitrary, and that
/// no input decides.
pub(crate) fn has_arbitrary_values(module: &Module) -> bool {
    let is_arbitrary = |op: &Op| match op {
        Op::Uninit | Op::Opaque(_) | Op::Alloc { contents: Contents::Arbitrary, .. } => true,
        Op::Builtin(builtin, ..) => {
            matches!(builtin, Builtin::Rand | Builtin::Time | Builtin::Clock)
        }
        _ => false,
    };
    !crate::native::can_run(module) || ops(module).any(is_arbitrary)
}

/// Every operation of `module`.
pub(crate) fn ops(module: &Module) -> impl Iterator<Item = &Op> {
    module.functions.values().flat_map(|function| function.insts()).map(|inst| &inst.op)
}
