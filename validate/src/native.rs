//! Runs native code in a child process, and compares what it did with the reference.

use std::time::Duration;

use fencepost_codegen::{End as NativeEnd, Invocation, Limits, Outcome, Program};
use fencepost_ir::interpret::{End, Run};
use fencepost_ir::{CheckKind, Contents, Module, Op, Position};

use crate::{Error, describe, inputs};

const BAD_INPUT: i32 = 65;
const STOPPED: i32 = 70;

/// Native code keeps small blocks that the interpreter collects, so it gets more memory.
const MEMORY_BYTES: u64 = 1 << 30;

/// How many bytes of two outputs are shown, from just before they differ.
const EXCERPT_BYTES: usize = 48;

/// Whether `module` is a whole program.
pub(crate) fn can_run(module: &Module) -> bool {
    let is_missing = |op: &Op| match *op {
        Op::Call(callee, _) => !module.functions[callee].is_defined(),
        Op::Global(global) => module.globals[global].contents == Contents::Arbitrary,
        _ => false,
    };
    module.main.is_some() && !inputs::ops(module).any(is_missing)
}

/// A compiled program.
pub(crate) struct Native(Program);

impl Native {
    pub(crate) fn compile(module: &Module) -> Result<Self, Error> {
        Ok(Self(Program::compile(module)?))
    }

    pub(crate) fn run(&self, input: &[u8], cpu_time: Duration) -> Result<Outcome, Error> {
        let mut limits = Limits::default();
        (limits.cpu_time, limits.memory) = (cpu_time, MEMORY_BYTES);
        Ok(self.0.run_isolated(&Invocation::default(), input, &limits)?)
    }
}

/// Whether the program stopped for want of stack or memory. When that happens depends on how it
/// was compiled, so it is no mismatch.
pub(crate) fn is_exhausted(outcome: &Outcome) -> bool {
    let message = last_line(&outcome.stderr);
    outcome.end == NativeEnd::Status(STOPPED)
        && ["runtime error[stack]", "runtime error[memory]"].iter().any(|it| message.contains(it))
}

/// Whether the program ended by itself, and not at a limit.
pub(crate) fn is_complete(outcome: &Outcome) -> bool {
    !matches!(outcome.end, NativeEnd::TimedOut | NativeEnd::TooMuchOutput) && !is_exhausted(outcome)
}

/// How `outcome` differs from the `reference` run, which ended by itself.
pub(crate) fn difference(module: &Module, reference: &Run, outcome: &Outcome) -> Option<String> {
    if is_exhausted(outcome) && reference.stdout.starts_with(&outcome.stdout) {
        return None;
    }
    let at = |Position { line, column, .. }, label: &str| format!(":{line}:{column}: {label}");
    let (status, message) = match reference.end {
        End::Exit(status) => (status & 255, None),
        End::Failed(site) => match &module.sites[site] {
            site if site.kind == CheckKind::Assume => {
                (BAD_INPUT, Some(at(site.position, "input error")))
            }
            site => (STOPPED, Some(at(site.position, &format!("runtime error[{}]", site.kind)))),
        },
        End::BadInput(position) => (BAD_INPUT, Some(at(position, "input error"))),
        _ => (STOPPED, Some("runtime error[memory]".into())),
    };
    let has_message = message.as_ref().is_none_or(|it| last_line(&outcome.stderr).contains(it));
    if outcome.end != NativeEnd::Status(status) || !has_message {
        let expected = describe::end(module, reference.end);
        return Some(format!("{}, but the reference {expected}", ending(outcome)));
    }
    let own = if message.is_some() { reference.stderr.len() } else { usize::MAX };
    let stderr = &outcome.stderr[..outcome.stderr.len().min(own)];
    output_difference(&outcome.stdout, &reference.stdout)
        .or_else(|| output_difference(stderr, &reference.stderr))
}

/// How `outcome` differs from that of the fully `checked` program, which is complete.
pub(crate) fn native_difference(checked: &Outcome, outcome: &Outcome) -> Option<String> {
    if !is_complete(outcome) {
        return None;
    }
    if outcome.end != checked.end {
        return Some(format!("{}, but the fully checked one {}", ending(outcome), ending(checked)));
    }
    let has_nan = checked.stdout.windows(3).any(|text| text.eq_ignore_ascii_case(b"nan"));
    let stdout = output_difference(&outcome.stdout, &checked.stdout);
    stdout.or_else(|| output_difference(&outcome.stderr, &checked.stderr)).filter(|_| !has_nan)
}

pub(crate) fn output_difference(actual: &[u8], expected: &[u8]) -> Option<String> {
    let same = actual.iter().zip(expected).take_while(|(a, b)| a == b).count();
    let start = same.saturating_sub(EXCERPT_BYTES / 2);
    let excerpt =
        |text: &[u8]| describe::quoted(&text[start..text.len().min(start + EXCERPT_BYTES)]);
    let from = if start == 0 { String::new() } else { format!(" from byte {start}") };
    (actual != expected)
        .then(|| format!("prints {}{from}, instead of {}", excerpt(actual), excerpt(expected)))
}

fn ending(outcome: &Outcome) -> String {
    match outcome.end {
        NativeEnd::Status(BAD_INPUT | STOPPED) if !outcome.stderr.is_empty() => {
            format!("stops with \"{}\"", last_line(&outcome.stderr))
        }
        NativeEnd::Status(status) => format!("ends with status {status}"),
        NativeEnd::Signal(signal) => format!("is killed by signal {signal}"),
        NativeEnd::TimedOut => "runs on".into(),
        _ => "prints too much".into(),
    }
}

fn last_line(text: &[u8]) -> String {
    String::from_utf8_lossy(text).lines().next_back().unwrap_or_default().to_owned()
}
