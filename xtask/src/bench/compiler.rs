//! The compilers that are compared.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::tools::output;

const SANITIZERS: &str = "-fsanitize=signed-integer-overflow,integer-divide-by-zero,shift-exponent";

/// A compiler and its options.
pub(super) struct Compiler {
    pub(super) name: &'static str,
    program: PathBuf,
    kind: Kind,
}

#[derive(Clone, Copy)]
enum Kind {
    /// With this value of `--checks`.
    Fencepost(&'static str),
    Unchecked,
    /// With the option that checks subscripts, and the one that makes a failed check a trap.
    Sanitized(&'static str, &'static str),
}

impl Compiler {
    /// The place in [`Compiler::all`] of the one that figures are relative to.
    pub(super) const BASELINE: usize = 5;

    /// Fencepost's default comes first.
    pub(super) fn all(fencepost: &Path, clang: &Path) -> Vec<Self> {
        let gcc = Path::new("gcc");
        let all = [
            ("Fencepost", fencepost, Kind::Fencepost("auto")),
            ("all checks", fencepost, Kind::Fencepost("all")),
            ("no checks", fencepost, Kind::Fencepost("none")),
            (
                "clang checked",
                clang,
                Kind::Sanitized("-fsanitize=array-bounds", "-fsanitize-trap=all"),
            ),
            (
                "gcc checked",
                gcc,
                Kind::Sanitized("-fsanitize=bounds", "-fsanitize-undefined-trap-on-error"),
            ),
            ("clang", clang, Kind::Unchecked),
            ("gcc", gcc, Kind::Unchecked),
        ];
        all.map(|(name, program, kind)| Self { name, program: program.into(), kind }).into()
    }

    /// Whether it is one of those that a user who wants checks would choose from.
    pub(super) fn is_rival(&self) -> bool {
        matches!(self.kind, Kind::Fencepost("auto") | Kind::Sanitized(..))
    }

    pub(super) fn build(&self, source: &Path, executable: &Path) -> Command {
        let mut command = Command::new(&self.program);
        match self.kind {
            Kind::Fencepost(checks) => command.args(["build", "--checks", checks]).arg(source),
            Kind::Unchecked => command.arg(source).args(["-O2", "-w", "-lm"]),
            Kind::Sanitized(bounds, trap) => {
                command.arg(source).args(["-O2", "-w", "-lm", SANITIZERS, bounds, trap])
            }
        };
        command.arg("-o").arg(executable);
        command
    }

    /// How many lines of `source` still have a check.
    pub(super) fn checked_lines(&self, source: &Path) -> Result<usize> {
        let mut command = Command::new(&self.program);
        let lines = match self.kind {
            Kind::Unchecked | Kind::Fencepost("none") => BTreeSet::new(),
            Kind::Fencepost(checks) => {
                // The status is 1 if any check is kept.
                let report = command.args(["check", "--format", "json"]).arg(source).output()?;
                kept_lines(&serde_json::from_slice(&report.stdout)?, checks == "all")?
            }
            Kind::Sanitized(bounds, _) => {
                command.args([
                    "-O2",
                    "-w",
                    "-S",
                    "-o",
                    "-",
                    SANITIZERS,
                    bounds,
                    "-fno-sanitize-recover=all",
                ]);
                reported_lines(&String::from_utf8_lossy(&output(command.arg(source))?.stdout))
            }
        };
        Ok(lines.len())
    }
}

fn kept_lines(report: &serde_json::Value, keeps_all: bool) -> Result<BTreeSet<u64>> {
    let checks = report["checks"].as_array().context("the report lists no checks")?.iter();
    let is_removed =
        |check: &serde_json::Value| check["status"] == "proved" || check["status"] == "unreachable";
    Ok(checks
        .filter(|check| keeps_all || !is_removed(check))
        .filter_map(|check| check["line"].as_u64())
        .collect())
}

/// A sanitizer that reports keeps a record for each check: a file's address, a line and a column.
fn reported_lines(assembly: &str) -> BTreeSet<u64> {
    let directives: Vec<Vec<&str>> =
        assembly.lines().map(|line| line.split_whitespace().take(2).collect()).collect();
    let line = |record: &[Vec<&str>]| match [&record[0][..], &record[1][..], &record[2][..]] {
        [[".quad", file], [".long", line], [".long", _]] if file.starts_with(".L") => {
            line.parse().ok()
        }
        _ => None,
    };
    directives.windows(3).filter_map(line).collect()
}
