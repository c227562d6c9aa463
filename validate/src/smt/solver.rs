//! A conversation with Z3, over its standard streams.

use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use fencepost_ir::Value;

use super::encode::{Encoding, Goal};
use super::term::Theory;
use crate::Error;

/// A few of Z3's procedures hardly count their work, so time is a limit too: a millisecond for
/// this many units of [`Solver::limit`], which is far longer than the others take.
const WORK_PER_MILLISECOND: u32 = 400;

/// Follows a reply that may have several lines.
const END: &str = "end";

/// One way of asking.
pub(super) struct Method {
    pub(super) theory: Theory,
    options: &'static str,
    check: &'static str,
    /// It may do one part in this many of [`Solver::limit`].
    share: u32,
}

/// What is tried on a condition, in order, until something settles it.
pub(super) const METHODS: [Method; 3] = [
    // Incremental simplex, which settles nearly all at once.
    Method {
        theory: Theory::Integers,
        options: "(set-option :smt.arith.solver 2)",
        check: "(check-sat)",
        share: 4,
    },
    // The newer arithmetic, for products of variables.
    Method {
        theory: Theory::Integers,
        options: "(set-option :smt.arith.solver 6)",
        check: "(check-sat-using (then simplify solve-eqs smt))",
        share: 100,
    },
    // Bit-blasting, for masks, hashes and floats.
    Method {
        theory: Theory::BitVectors,
        options: "",
        check: "(check-sat-using (then simplify fpa2bv qfbv))",
        share: 1,
    },
];

/// Which solver to ask, and how hard it should try.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solver {
    /// The Z3 executable. The default is `z3` on `PATH`.
    pub program: PathBuf,
    /// Z3's `rlimit` for the longest attempt at a condition, which counts work and not time.
    pub limit: u32,
}

impl Default for Solver {
    fn default() -> Self {
        Self { program: "z3".into(), limit: 2_000_000 }
    }
}

/// What is known of a condition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Answer {
    Holds,
    /// With the values of the goal's subjects.
    Counterexample(Vec<(Value, i128)>),
    Unknown,
}

/// A running solver, which ends when this is dropped.
pub(super) struct Conversation {
    child: Child,
    questions: ChildStdin,
    replies: BufReader<ChildStdout>,
    limit: u32,
}

impl Solver {
    pub(super) fn start(&self) -> Result<Conversation, Error> {
        let mut command = Command::new(&self.program);
        command.args(["-smt2", "-in"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn().map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound => Error::NoSolver(self.program.clone()),
            _ => Error::Solver(cause),
        })?;
        let streams = child.stdin.take().zip(child.stdout.take());
        let (questions, replies) =
            streams.ok_or(Error::Solver(io::ErrorKind::BrokenPipe.into()))?;
        Ok(Conversation { child, questions, replies: BufReader::new(replies), limit: self.limit })
    }
}

impl Conversation {
    /// Asks about each goal whose answer is unknown, and calls `progress` for each that it settles.
    pub(super) fn settle(
        &mut self,
        method: &Method,
        encoding: &Encoding,
        answers: &mut [Answer],
        progress: &mut impl FnMut(),
    ) -> Result<(), Error> {
        self.send(&format!("(reset){}\n{}", method.options, encoding.definitions))?;
        let check = self.limited(method);
        let goals = encoding.goals.iter().zip(answers);
        for (goal, answer) in goals.filter(|(_, answer)| **answer == Answer::Unknown) {
            self.send(&goal.query(&check))?;
            *answer = match &*self.reply()? {
                "unsat" => Answer::Holds,
                "sat" if encoding.is_exact && goal.is_exact => {
                    Answer::Counterexample(self.model(goal)?)
                }
                "sat" | "unknown" => Answer::Unknown,
                other => return Err(Error::Solver(io::Error::other(format!("it said {other}")))),
            };
            self.send("(pop 1)\n")?;
            if *answer != Answer::Unknown {
                progress();
            }
        }
        Ok(())
    }

    /// The check of `method` under the limits, which would otherwise cut other commands short too.
    fn limited(&self, method: &Method) -> String {
        let set = |work, time| format!("(set-option :rlimit {work})(set-option :timeout {time})");
        let limits = set((self.limit / method.share).max(1), self.limit / WORK_PER_MILLISECOND + 1);
        [&limits, method.check, &set(0, u32::MAX)].join("\n")
    }

    fn send(&mut self, commands: &str) -> Result<(), Error> {
        self.questions.write_all(commands.as_bytes()).map_err(stopped)
    }

    fn reply(&mut self) -> Result<String, Error> {
        let mut line = String::new();
        match self.replies.read_line(&mut line).map_err(stopped)? {
            0 => Err(stopped(io::ErrorKind::UnexpectedEof.into())),
            _ => Ok(line.trim().to_owned()),
        }
    }

    /// The values of the subjects of `goal`, in the model that was just found.
    fn model(&mut self, goal: &Goal) -> Result<Vec<(Value, i128)>, Error> {
        let mut values = Vec::new();
        for (value, term) in &goal.subjects {
            self.send(&format!("(eval {term} :completion true)\n(echo \"{END}\")\n"))?;
            let lines = std::iter::repeat_with(|| self.reply());
            let lines = lines.take_while(|line| !line.as_ref().is_ok_and(|line| line == END));
            let text: String = lines.collect::<Result<_, _>>()?;
            values.extend(number(&text).map(|number| (*value, number)));
        }
        Ok(values)
    }
}

/// The number that Z3 writes as `5`, as `(- 5)`, or as the signed bit-vector `#x05` or `#b0101`.
fn number(text: &str) -> Option<i128> {
    let (digits, radix) = match text.split_at_checked(2) {
        Some(("#x", digits)) => (digits, 16u32),
        Some(("#b", digits)) => (digits, 2),
        _ => return text.replace(['(', ' ', ')'], "").parse().ok(),
    };
    let unused = 128u32.checked_sub(digits.len() as u32 * radix.ilog2())?;
    Some((u128::from_str_radix(digits, radix).ok()? as i128) << unused >> unused)
}

/// Gives up the kind of `cause`, so that the solver's closed pipe is not taken for the user's.
fn stopped(cause: io::Error) -> Error {
    Error::Solver(io::Error::other(format!("it stopped answering ({cause})")))
}

impl Drop for Conversation {
    fn drop(&mut self) {
        // It may have ended already, and then there is nothing to do.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
