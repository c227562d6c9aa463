//! A conversation with Z3, over its standard streams.

use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use super::encode::Encoding;
use super::term::Theory;
use crate::Error;

/// Z3 counts about this many units of work in a millisecond. A few of its procedures do not
/// count, so a much longer time is a limit too.
const WORK_PER_MILLISECOND: u64 = 200;

/// Which solver to ask, and how hard it should try.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solver {
    /// The Z3 executable. The default is `z3` on `PATH`.
    pub program: PathBuf,
    /// Z3's `rlimit` for each attempt at a condition, which counts work and not time.
    pub limit: u32,
}

impl Default for Solver {
    fn default() -> Self {
        Self { program: "z3".into(), limit: 2_000_000 }
    }
}

/// What is known of a condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Answer {
    Holds,
    Counterexample,
    Unknown,
}

/// A running solver, which ends when this is dropped.
pub(super) struct Session {
    child: Child,
    questions: ChildStdin,
    replies: BufReader<ChildStdout>,
    limit: u32,
}

impl Solver {
    pub(super) fn start(&self) -> Result<Session, Error> {
        let mut command = Command::new(&self.program);
        command.args(["-smt2", "-in"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn().map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound => Error::NoSolver(self.program.clone()),
            _ => Error::Solver(cause),
        })?;
        let streams = child.stdin.take().zip(child.stdout.take());
        let (questions, replies) =
            streams.ok_or(Error::Solver(io::ErrorKind::BrokenPipe.into()))?;
        Ok(Session { child, questions, replies: BufReader::new(replies), limit: self.limit })
    }
}

impl Session {
    /// Asks about each goal whose answer is unknown, and calls `progress` for each that it settles.
    pub(super) fn settle(
        &mut self,
        encoding: &Encoding,
        answers: &mut [Answer],
        progress: &mut impl FnMut(),
    ) -> Result<(), Error> {
        // The incremental solver is quick on easy goals, and the tactics get further on hard ones.
        let checks: &[&str] = match encoding.theory {
            Theory::Integers => &["(check-sat)", "(check-sat-using (then simplify solve-eqs smt))"],
            Theory::BitVectors => &["(check-sat-using (then simplify fpa2bv qfbv))"],
        };
        self.send(&format!("(reset)\n{}", encoding.definitions))?;
        for check in checks {
            let check = self.limited(check);
            let goals = encoding.goals.iter().zip(&mut *answers);
            for (goal, answer) in goals.filter(|(_, answer)| **answer == Answer::Unknown) {
                self.send(&goal.query(&check))?;
                *answer = match self.reply()? {
                    Answer::Counterexample if !(encoding.is_exact && goal.is_exact) => continue,
                    Answer::Unknown => continue,
                    settled => settled,
                };
                progress();
            }
        }
        Ok(())
    }

    /// `check` under the limits, which would otherwise cut other commands short too.
    fn limited(&self, check: &str) -> String {
        let set = |work, time| format!("(set-option :rlimit {work})(set-option :timeout {time})");
        let work = u64::from(self.limit.max(1));
        [set(work, work / WORK_PER_MILLISECOND + 1000), check.into(), set(0, u32::MAX.into())]
            .join("\n")
    }

    fn send(&mut self, commands: &str) -> Result<(), Error> {
        self.questions.write_all(commands.as_bytes()).map_err(stopped)
    }

    fn reply(&mut self) -> Result<Answer, Error> {
        let mut line = String::new();
        self.replies.read_line(&mut line).map_err(stopped)?;
        match line.trim() {
            "unsat" => Ok(Answer::Holds),
            "sat" => Ok(Answer::Counterexample),
            "unknown" => Ok(Answer::Unknown),
            "" => Err(stopped(io::ErrorKind::UnexpectedEof.into())),
            other => Err(Error::Solver(io::Error::other(format!("it said {other}")))),
        }
    }
}

/// Gives up the kind of `cause`, so that the solver's closed pipe is not taken for the user's.
fn stopped(cause: io::Error) -> Error {
    Error::Solver(io::Error::other(format!("it stopped answering ({cause})")))
}

impl Drop for Session {
    fn drop(&mut self) {
        // It may have ended already, and then there is nothing to do.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
