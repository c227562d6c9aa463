//! Holds each program in `tests/programs` to its `//~` annotations, as one test.

mod annotations;
#[path = "../support/mod.rs"]
mod support;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, ensure};
use libtest_mimic::{Arguments, Trial};
use serde::Deserialize;

use crate::annotations::{Expected, Run, Verdict};
use crate::support::{Finished, fencepost, finish};

/// Enough to reach most checks of a small program, and few enough for hundreds of programs.
const VALIDATION_RUNS: &str = "8";

fn main() -> ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs");
    let trial = |path: PathBuf| {
        let name = path.strip_prefix(&root).unwrap().display().to_string();
        Trial::test(name, move || Ok(test(&path).map_err(|error| format!("{error:#}"))?))
    };
    let trials = programs(&root).into_iter().map(trial).collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn programs(path: &Path) -> Vec<PathBuf> {
    if path.is_dir() && !path.ends_with("support") {
        let mut entries: Vec<_> =
            path.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
        entries.sort();
        return entries.iter().flat_map(|entry| programs(entry)).collect();
    }
    let is_program =
        ["c", "i", "while", "ssa"].map(|ending| Some(ending.as_ref())).contains(&path.extension());
    is_program.then(|| path.to_owned()).into_iter().collect()
}

fn test(path: &Path) -> Result<()> {
    let expected = Expected::read(&fencepost_frontend::decode(&fs::read(path)?))?;
    let name = path.file_name().and_then(|name| name.to_str()).context("a name is UTF-8")?;
    let case = Case { folder: path.parent().context("a file has a folder")?, name, expected };
    if !case.expected.errors.is_empty() {
        return case.is_refused();
    }
    case.has_its_verdicts()?;
    case.runs_as_expected()?;
    case.validates()
}

struct Case<'a> {
    folder: &'a Path,
    name: &'a str,
    expected: Expected,
}

#[derive(Deserialize)]
struct Report {
    checks: Vec<Check>,
}

#[derive(Debug, Deserialize)]
struct Check {
    file: String,
    line: usize,
    kind: String,
    status: String,
}

impl Case<'_> {
    /// `command`, given the program's sources and options.
    fn on_program(&self, mut command: Command, words: &str) -> Command {
        command.current_dir(self.folder).args(words.split_whitespace());
        command.arg(self.name).args(&self.expected.arguments);
        command
    }

    fn fencepost(&self, words: &str, input: &str) -> Finished {
        finish(&mut self.on_program(fencepost(), words), input)
    }

    fn is_refused(&self) -> Result<()> {
        let Finished { status, stderr, .. } = self.fencepost("check", "");
        ensure!(status == Some(2), "expected a refusal, but the status is {status:?}\n{stderr}");
        for (line, text) in &self.expected.errors {
            let place = line.map(|line| format!("{}:{line}:", self.name)).unwrap_or_default();
            // The message quotes the line, and so the annotation itself.
            let says_it = |error: &str| {
                let mut lines = error.lines().filter_map(|line| line.split("//~").next());
                error.contains(&place) && lines.any(|line| line.contains(text))
            };
            ensure!(
                stderr.split("\nerror").any(says_it),
                "no error {place} says {text:?}\n{stderr}"
            );
        }
        Ok(())
    }

    fn checks(&self, options: &str) -> Result<Vec<Check>> {
        let done = self.fencepost(&format!("check --format json --no-witness {options}"), "");
        ensure!(matches!(done.status, Some(0 | 1)), "check {options}: {}", done.stderr);
        Ok(serde_json::from_str::<Report>(&done.stdout)?.checks)
    }

    fn has_its_verdicts(&self) -> Result<()> {
        let Expected { verdicts, proves, misses, .. } = &self.expected;
        let by_default = self.checks("")?;
        for verdict in verdicts {
            self.has_verdict(&by_default, verdict)
                .with_context(|| format!("line {}", verdict.line))?;
        }
        ensure!(proves.is_empty() || all_proved(&by_default), "not proved by default");
        for options in proves {
            ensure!(all_proved(&self.checks(options)?), "not proved with {options}");
        }
        for options in misses {
            ensure!(!all_proved(&self.checks(options)?), "proved with {options}");
        }
        Ok(())
    }

    fn has_verdict(
        &self,
        checks: &[Check],
        Verdict { line, kind, proved }: &Verdict,
    ) -> Result<()> {
        let is_meant =
            |check: &&Check| (&*check.file, check.line, &check.kind) == (self.name, *line, kind);
        let statuses: Vec<&str> =
            checks.iter().filter(is_meant).map(|check| &*check.status).collect();
        let removed = statuses.iter().all(|status| matches!(*status, "proved" | "unreachable"));
        ensure!(!statuses.is_empty(), "no {kind} check is listed");
        if *proved {
            ensure!(removed && statuses.contains(&"proved"), "{kind} is {statuses:?}");
        } else {
            ensure!(!removed, "a {kind} check that must stay was removed");
        }
        Ok(())
    }

    fn runs_as_expected(&self) -> Result<()> {
        let runs = &self.expected.runs;
        let Some(first) = runs.first() else { return Ok(()) };
        let scratch = tempfile::tempdir()?;
        let (built, oracle) = (scratch.path().join("built"), scratch.path().join("oracle"));
        self.compile(fencepost(), "build", &built)?;
        let needs_oracle = |run: &Run| run.error.is_none() && run.output.is_none();
        if runs.iter().any(needs_oracle) {
            self.compile(Command::new("cc"), "-w", &oracle)?;
        }
        for run @ Run { input, status, error, output } in runs {
            let checked = self.fencepost("run --checks all", input);
            let stops_right = error.as_ref().is_none_or(|error| checked.stderr.contains(error));
            ensure!(
                checked.status == Some(*status) && stops_right,
                "input {input:?}: {checked:#?}"
            );
            let printed =
                needs_oracle(run).then(|| finish(&mut Command::new(&oracle), input).stdout);
            if let Some(wanted) = output.as_ref().or(printed.as_ref()) {
                let found = &checked.stdout;
                ensure!(found == wanted, "input {input:?}: printed\n{found}\ninstead of\n{wanted}");
            }
            let mut optimised = vec![finish(&mut Command::new(&built), input)];
            // `run` compiles again for each input, and differs from `build` only in how it starts.
            optimised.extend(std::ptr::eq(run, first).then(|| self.fencepost("run", input)));
            for done in optimised {
                ensure!(
                    done == checked,
                    "input {input:?}: {done:#?}\nwith all checks: {checked:#?}"
                );
            }
        }
        Ok(())
    }

    fn compile(&self, compiler: Command, words: &str, output: &Path) -> Result<()> {
        let mut command = self.on_program(compiler, words);
        if command.get_program() == "cc" {
            command.arg("-lm");
        }
        let done = finish(command.arg("-o").arg(output), "");
        ensure!(done.status == Some(0), "{command:?}: {}", done.stderr);
        Ok(())
    }

    fn validates(&self) -> Result<()> {
        let done = self.fencepost(&format!("validate --runs {VALIDATION_RUNS}"), "");
        // So few runs may reach no removed check, which is status 3.
        ensure!(matches!(done.status, Some(0 | 3)), "validate: {}{}", done.stdout, done.stderr);
        Ok(())
    }
}

fn all_proved(checks: &[Check]) -> bool {
    let mut checks = checks.iter().filter(|check| check.kind != "overflow").peekable();
    checks.peek().is_some() && checks.all(|check| check.status == "proved")
}
