//! `cargo xtask reasons`: has Z3 confirm that the facts which `explain` states imply the condition
//! that it states. Only the text that a user sees is read, so a reason that leaves out a fact fails.

mod formula;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context as _, Result, ensure};
use clap::Args;
use serde::Deserialize;

use self::formula::Script;
use crate::kernels::Kernel;
use crate::tools::{self, in_checkout, output};

/// Z3's own count of work, which unlike a timeout is the same on every machine.
const Z3_STEPS: &str = "rlimit=5000000";

/// Have Z3 confirm that the stated facts of each proof imply its stated condition
#[derive(Args)]
pub(crate) struct Reasons {
    /// The programs [default: the kernels]
    programs: Vec<PathBuf>,
}

#[derive(Deserialize)]
struct Report {
    checks: Vec<Check>,
}

#[derive(Deserialize)]
struct Check {
    line: u32,
    status: String,
    contexts: Vec<Context>,
}

#[derive(Deserialize)]
struct Context {
    condition: String,
    facts: Vec<Fact>,
}

#[derive(Deserialize)]
struct Fact {
    fact: String,
}

impl Reasons {
    pub(crate) fn execute(self) -> Result<()> {
        let fencepost = tools::fencepost()?;
        let (mut confirmed, mut failed) = (0, 0);
        for program in if self.programs.is_empty() { kernels()? } else { self.programs } {
            let claims = claims(&fencepost, &program)?;
            let answers = decide(&claims).with_context(|| program.display().to_string())?;
            for ((line, claim), answer) in claims.iter().zip(answers) {
                if answer == "unsat" {
                    confirmed += 1;
                    continue;
                }
                failed += 1;
                let facts: Vec<&str> = claim.facts.iter().map(|it| &*it.fact).collect();
                let (program, facts, condition) =
                    (program.display(), facts.join(", "), &claim.condition);
                println!("{program}:{line}: {answer}: {{ {facts} }} should imply {condition}");
            }
        }
        println!("{confirmed} reasons confirmed, {failed} not");
        ensure!(confirmed > 0 && failed == 0, "every reason must be confirmed");
        Ok(())
    }
}

fn kernels() -> Result<Vec<PathBuf>> {
    let kernels = Kernel::find(&[in_checkout("tests/programs/kernels")])?;
    Ok(kernels.into_iter().map(|kernel| kernel.path).collect())
}

/// Each context of each proved check, with its line.
fn claims(fencepost: &Path, program: &Path) -> Result<Vec<(u32, Context)>> {
    let options = ["check", "--format", "json", "--no-witness", "--deny", "none"];
    let json = output(Command::new(fencepost).args(options).arg(program))?.stdout;
    let proved = serde_json::from_slice::<Report>(&json)?
        .checks
        .into_iter()
        .filter(|it| it.status == "proved");
    Ok(proved
        .flat_map(|check| check.contexts.into_iter().map(move |it| (check.line, it)))
        .collect())
}

/// Z3's answer to whether the facts of each claim can hold while its condition does not.
fn decide(claims: &[(u32, Context)]) -> Result<Vec<String>> {
    let mut text = String::new();
    for (line, claim) in claims {
        let facts = claim.facts.iter().map(|it| &*it.fact);
        text +=
            &Script::refuting(facts, &claim.condition).with_context(|| format!("line {line}"))?;
    }
    let file = tempfile::NamedTempFile::new()?;
    fs::write(&file, text)?;
    let answers = output(Command::new("z3").args(["-smt2", Z3_STEPS]).arg(file.path()))?.stdout;
    let answers: Vec<String> = String::from_utf8(answers)?.lines().map(Into::into).collect();
    ensure!(answers.len() == claims.len(), "Z3 said {answers:?}");
    Ok(answers)
}
