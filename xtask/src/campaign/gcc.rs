//! A C compiler as an independent judge of what a program prints.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::Result;
use tempfile::TempDir;
use wait_timeout::ChildExt;

use crate::tools;

/// What Fencepost's language has without a declaration, and its zeroed `malloc`.
const PRELUDE: &str = r#"#include <stdio.h>
#include <stdlib.h>
static long next_input(void) { long x; if (scanf("%ld", &x) != 1) exit(65); return x; }
#define input() ((int)next_input())
#define unknown() input()
#define rand(low, high) input()
#define __VERIFIER_nondet_int() input()
#define __VERIFIER_nondet_uint() ((unsigned)next_input())
#define __VERIFIER_nondet_uchar() ((unsigned char)next_input())
#define __VERIFIER_nondet_long() next_input()
#define assume(c) ((c) ? (void)0 : exit(65))
#define assert(c) ((c) ? (void)0 : exit(70))
#define malloc(bytes) calloc(1, bytes)
"#;

const FLAGS: [&str; 6] =
    ["-O0", "-w", "-fwrapv", "-fsigned-char", "-ffp-contract=off", "-ftrivial-auto-var-init=zero"];

/// A program that the C compiler has built.
pub(crate) struct Executable {
    folder: TempDir,
}

impl Executable {
    pub(crate) fn build(compiler: &str, source: &str, include_folders: &[PathBuf]) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("program.c"), [PRELUDE, source].concat())?;
        let mut command = Command::new(compiler);
        command.args(FLAGS).arg(folder.path().join("program.c")).arg("-lm");
        command.arg("-o").arg(folder.path().join("program"));
        for include_folder in include_folders {
            command.arg("-I").arg(include_folder);
        }
        tools::output(&mut command)?;
        Ok(Self { folder })
    }

    /// The exit status and standard output, or `None` if it was killed or did not end in time.
    pub(crate) fn run(&self, input: &[u8], timeout: Duration) -> Result<Option<(i32, Vec<u8>)>> {
        let [program, stdin, stdout] =
            ["program", "stdin", "stdout"].map(|name| self.folder.path().join(name));
        fs::write(&stdin, input)?;
        let mut command = Command::new(program);
        command.stdin(File::open(stdin)?).stdout(File::create(&stdout)?).stderr(Stdio::null());
        let mut child = command.spawn()?;
        let Some(status) = child.wait_timeout(timeout)? else {
            child.kill()?;
            child.wait()?;
            return Ok(None);
        };
        Ok(status.code().zip(Some(fs::read(stdout)?)))
    }
}
