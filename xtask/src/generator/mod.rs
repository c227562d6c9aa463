//! Makes C programs from a seed, to break an unsound analysis or optimiser.
//!
//! Programs are put together from the idioms in [`grammar`], so that most of their checks hold for
//! a reason that an analysis can find. Now and then an idiom is off by one. Each program comes with
//! inputs that run it, and with [assertions](probe) that sit on the edge of what those runs did.

mod expand;
mod grammar;
mod probe;
mod scope;

use std::ops::RangeInclusive;

use anyhow::Result;
use fastrand::Rng;
use fencepost::frontend;
use fencepost::ir::interpret::{End, Interpreter};

use self::expand::Draft;
use self::grammar::Grammar;
use self::probe::Readings;

/// The runs that a draft is tried on.
const REHEARSAL_RUNS: usize = 5;

/// The steps that one of those may take.
const REHEARSAL_STEPS: u64 = 50_000;

/// The numbers in an input after those that the start of `main` reads.
const LATER_INPUTS: usize = 120;

/// The drafts that are made in search of one that runs to its end.
const DRAFTS: usize = 3;

const HEADERS: [&str; 4] = ["math.h", "stdio.h", "stdlib.h", "string.h"];

/// A program, and standard inputs for it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Case {
    pub(crate) source: String,
    pub(crate) inputs: Vec<Vec<u8>>,
    /// Whether it uses a dead object, so that a C compiler is no judge of it.
    pub(crate) is_beyond_c: bool,
    /// Whether a run may rightly stop on a check.
    pub(crate) may_fail: bool,
}

pub(crate) struct Generator(Grammar);

impl Generator {
    pub(crate) fn new() -> Result<Self> {
        Grammar::load().map(Self)
    }

    pub(crate) fn case(&self, seed: u64) -> Result<Case> {
        let mut rng = Rng::with_seed(seed);
        let mut drafts = 0;
        loop {
            let draft = expand::draft(&self.0, &mut rng)?;
            let Rehearsal { mut inputs, readings, finished_runs } = rehearse(&draft, &mut rng);
            drafts += 1;
            // A program that always stops early tests little, but a few of them are wanted.
            if finished_runs > 0 || drafts == DRAFTS || rng.u8(..4) == 0 {
                let source = laid_out(&readings.asserting(&draft, &mut inputs, &mut rng));
                let inputs = inputs.iter().map(|numbers| input_text(numbers)).collect();
                return Ok(Case { source, inputs, is_beyond_c: draft.is_beyond_c, may_fail: true });
            }
        }
    }
}

#[derive(Default)]
struct Rehearsal {
    /// The inputs on which the draft stopped in time, at its end or on a check.
    inputs: Vec<Vec<i128>>,
    readings: Readings,
    finished_runs: usize,
}

fn rehearse(draft: &Draft, rng: &mut Rng) -> Rehearsal {
    let source = laid_out(&probe::printing(draft));
    let Ok(program) = frontend::compile_text("draft.c", &source, &frontend::Options::default())
    else {
        // Whoever tries the case will meet the error too, and report it.
        return Rehearsal::default();
    };
    let mut interpreter = Interpreter::new(&program.module);
    interpreter.limits.steps = REHEARSAL_STEPS;
    let mut rehearsal = Rehearsal::default();
    for _ in 0..REHEARSAL_RUNS {
        let numbers = draw_input(&draft.first_inputs, rng);
        let run = interpreter.run_on(&input_text(&numbers));
        if !matches!(run.end, End::Exhausted(_)) {
            rehearsal.finished_runs += usize::from(matches!(run.end, End::Exit(_)));
            rehearsal.readings.record(&run.stdout, rehearsal.inputs.len());
            rehearsal.inputs.push(numbers);
        }
    }
    rehearsal
}

/// A zero that arms no probe, a number from each range, then small numbers.
fn draw_input(ranges: &[RangeInclusive<i128>], rng: &mut Rng) -> Vec<i128> {
    let mut numbers = vec![0];
    for range in ranges {
        let (&low, &high) = (range.start(), range.end());
        let number = match rng.u8(..8) {
            0 => low,
            1 | 2 => high,
            3 | 4 => rng.i128(-2..10),
            _ => rng.i128(low..=high),
        };
        numbers.push(number.clamp(low, high));
    }
    let least = if rng.bool() { 0 } else { -2 };
    numbers.extend((0..LATER_INPUTS).map(|_| rng.i128(least..10)));
    numbers
}

fn input_text(numbers: &[i128]) -> Vec<u8> {
    numbers.iter().flat_map(|number| format!("{number} ").into_bytes()).collect()
}

/// Adds the headers, drops empty statements and indents.
fn laid_out(text: &str) -> String {
    let mut source: String = HEADERS.iter().map(|name| format!("#include <{name}>\n")).collect();
    let mut depth = 0;
    for line in text.lines().map(str::trim) {
        if line.is_empty() || (line == ";" && !source.ends_with(":\n")) {
            continue;
        }
        let indent = "    ".repeat(depth - usize::from(line.starts_with('}')));
        source.extend([&indent, line, "\n"]);
        depth = depth + line.matches('{').count() - line.matches('}').count();
    }
    source
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seed_decides_its_case() {
        let generator = Generator::new().unwrap();
        assert_eq!(generator.case(7).unwrap(), generator.case(7).unwrap());
        assert_ne!(generator.case(7).unwrap(), generator.case(8).unwrap());
    }
}
