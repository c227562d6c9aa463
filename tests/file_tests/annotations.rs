//! What the `//~` comments of a program say. `tests/programs/README.md` lists them.

use anyhow::{Context, Result, bail};

/// Everything that is expected of one program.
#[derive(Default)]
pub(crate) struct Expected {
    pub(crate) verdicts: Vec<Verdict>,
    pub(crate) proves: Vec<String>,
    pub(crate) misses: Vec<String>,
    pub(crate) runs: Vec<Run>,
    /// The text of each error, with its line if that matters.
    pub(crate) errors: Vec<(Option<usize>, String)>,
    /// Options and further sources, for every command.
    pub(crate) arguments: Vec<String>,
}

/// Whether the checks of one kind on one line are proved.
pub(crate) struct Verdict {
    pub(crate) line: usize,
    pub(crate) kind: String,
    pub(crate) proved: bool,
}

/// One execution.
pub(crate) struct Run {
    pub(crate) input: String,
    pub(crate) status: i32,
    /// Part of standard error, if the program is stopped.
    pub(crate) error: Option<String>,
    pub(crate) output: Option<String>,
}

impl Expected {
    pub(crate) fn read(source: &str) -> Result<Self> {
        let mut expected = Self::default();
        for (text, line) in source.lines().zip(1..) {
            let mut parts = text.split("//~");
            let after_code = parts.next().is_some_and(|code| !code.trim().is_empty());
            for note in parts {
                let note = note.trim_start();
                let (word, rest) = note.split_once(' ').unwrap_or((note, ""));
                expected
                    .add(word, rest, line, after_code)
                    .with_context(|| format!("line {line}"))?;
            }
        }
        Ok(expected)
    }

    fn add(&mut self, word: &str, rest: &str, line: usize, after_code: bool) -> Result<()> {
        match word {
            "proved" | "kept" => {
                let kinds = rest.split([',', ' ']).filter(|kind| !kind.is_empty());
                let verdict =
                    |kind: &str| Verdict { line, kind: kind.into(), proved: word == "proved" };
                self.verdicts.extend(kinds.map(verdict));
            }
            "proves" => self.proves.push(rest.into()),
            "misses" => self.misses.push(rest.into()),
            "input" => self.runs.push(Run::read(rest)?),
            "output" => {
                let run = self.runs.last_mut().context("`output` comes after an `input`")?;
                run.output.get_or_insert_default().extend([rest, "\n"]);
            }
            "error" => self.errors.push((after_code.then_some(line), rest.trim().into())),
            "options" | "with" => self.arguments.extend(rest.split_whitespace().map(Into::into)),
            "bench" => {}
            _ => bail!("`{word}` is not an annotation"),
        }
        Ok(())
    }
}

impl Run {
    fn read(text: &str) -> Result<Self> {
        let (input, outcome) = text.rsplit_once("=>").context("expected `=>`")?;
        let (status, error) = match outcome.trim() {
            "ok" => (0, None),
            "input error" => (65, Some("input error".into())),
            outcome => match outcome.strip_prefix("exit ") {
                Some(status) => (status.parse()?, None),
                None => (70, Some(format!("runtime error[{outcome}]"))),
            },
        };
        Ok(Self { input: format!("{}\n", input.trim()), status, error, output: None })
    }
}
