//! What a validation found.

use std::fmt;

use fencepost_ir::Position;

use crate::describe;

/// How many made-up values a mismatch shows.
const SHOWN_VALUES: usize = 16;

/// The result of [`validate`](crate::validate).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The first thing that was wrong, which ended the validation.
    pub mismatch: Option<Mismatch>,
    /// The runs on given and generated inputs. Each is counted once more, in one of the next
    /// five fields.
    pub runs: usize,
    /// The runs in which the program ended itself.
    pub ended: usize,
    /// The runs that stopped on a check.
    pub failed: usize,
    /// The runs that stopped on their input, or on a false assumption.
    pub refused: usize,
    /// The runs that were cut short at the limit on steps or on output.
    pub too_long: usize,
    /// The runs that ran out of memory or stack, or were cut short at the limit on either.
    pub too_large: usize,
    /// The runs on which the optimised native code was compared to the end.
    pub compared: usize,
    /// Further runs of the interpreter alone, with made-up values wherever the analysis takes a
    /// value to be arbitrary.
    pub made_up_runs: usize,
    /// Whether the module is a whole program, which has native code to compare.
    pub is_program: bool,
    /// The checks that the optimised program lacks, but for those that were found unreachable.
    pub removed: usize,
    /// How many of those some run reached.
    pub reached: usize,
    /// The facts that a run could test.
    pub facts: usize,
    /// How many of those some run tested.
    pub facts_tested: usize,
}

/// What a [`Report`] amounts to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Nothing was wrong, and something could have been.
    Passed,
    /// Nothing was wrong, but no run reached a removed check, or no run got anywhere.
    Inconclusive,
    /// Something was wrong.
    Mismatch,
}

impl Report {
    /// What the report amounts to.
    pub fn verdict(&self) -> Verdict {
        let has_completed = self.ended + self.failed > 0;
        match self.mismatch {
            Some(_) => Verdict::Mismatch,
            None if self.reached > 0 || self.removed == 0 && has_completed => Verdict::Passed,
            None => Verdict::Inconclusive,
        }
    }
}

/// The summary, without the mismatch.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ends = [
            (self.ended, "ended"),
            (self.failed, "stopped on a check"),
            (self.refused, "stopped on their input"),
            (self.too_long, "ran too long"),
            (self.too_large, "needed too much memory"),
        ];
        let ends = ends.iter().filter(|(count, _)| *count > 0);
        let ends: Vec<_> = ends.map(|(count, how)| format!("{count} {how}")).collect();
        let colon = if ends.is_empty() { "" } else { ": " };
        writeln!(f, "runs            {}{colon}{}", self.runs, ends.join(", "))?;
        if self.is_program {
            writeln!(f, "native code     compared on {} of them", self.compared)?;
        } else {
            writeln!(f, "native code     not compared, since this is not a whole program")?;
        }
        if self.made_up_runs > 0 {
            writeln!(f, "further runs    {} with arbitrary values made up", self.made_up_runs)?;
        }
        writeln!(f, "removed checks  {} of {} reached", self.reached, self.removed)?;
        write!(f, "facts           {} of {} tested", self.facts_tested, self.facts)
    }
}

/// Something that is wrong, and how to see it again.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// What sort of thing is wrong.
    pub kind: MismatchKind,
    /// Where, as `FILE:LINE:COLUMN`, if that is known.
    pub place: Option<String>,
    /// What is wrong, in the program's own names.
    pub message: String,
    /// A small standard input that shows it.
    pub input: Vec<u8>,
    /// The values that were made up for uninitialised and other arbitrary values, in the order
    /// in which the run met them. With none, the input alone shows the mismatch.
    pub made_up: Vec<i128>,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(f, "{place}: ")?;
        }
        write!(f, "{}\n  input: {}", self.message, describe::quoted(&self.input))?;
        if !self.made_up.is_empty() {
            let shown = &self.made_up[..self.made_up.len().min(SHOWN_VALUES)];
            let more = if shown.len() < self.made_up.len() { " and more" } else { "" };
            write!(f, "\n  made up for arbitrary values: {shown:?}{more}")?;
        }
        Ok(())
    }
}

/// What sort of thing is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum MismatchKind {
    /// A fact is false, or a decided condition goes the other way.
    Fact,
    /// A run contradicts the status of a check.
    Verdict,
    /// The module breaks a promise that no check guards.
    Promise,
    /// The expanded module of the evidence does not behave as the original does.
    Expansion,
    /// The fully checked native code does not behave as the interpreter does.
    Checked,
    /// The optimised native code does not.
    Optimized,
}

/// A mismatch whose input is not yet shrunk.
#[derive(Debug)]
pub(crate) struct Finding {
    pub(crate) kind: MismatchKind,
    pub(crate) position: Option<Position>,
    pub(crate) message: String,
}
