//! Times the kernels as Fencepost, clang and gcc compile them, with checks and without.

mod compiler;
mod report;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

use self::compiler::Compiler;
use self::report::Report;
use crate::kernels::Kernel;
use crate::tools::{cannot_run, fencepost, in_checkout};

/// Compares run time, compile time, memory and checks left with clang's and gcc's.
///
/// Needs Debian's clang-19 and gcc.
#[derive(clap::Args)]
pub(crate) struct Bench {
    /// C files with a `//~ bench` input, or folders of them [default: the kernels].
    paths: Vec<PathBuf>,
    /// How often to compile and run each; the least figures count.
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// The clang to compare with.
    #[arg(long, default_value = "clang-19")]
    clang: PathBuf,
    /// Put the tables into docs/performance.md, and the chart beside it.
    #[arg(long, conflicts_with = "paths")]
    write: bool,
}

/// What a process and its children used.
#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    peak_bytes: f64,
}

impl Cost {
    const UNMEASURED: Self = Self { seconds: f64::INFINITY, peak_bytes: f64::INFINITY };

    /// Runs `command`, and keeps whichever of its figures are the least so far.
    fn measure(&mut self, command: &mut Command) -> Result<()> {
        let mut child = command.spawn().with_context(|| cannot_run(command))?;
        let done = child.wait4()?;
        ensure!(done.status.success(), "{command:?} failed: {}", done.status);
        self.seconds = self.seconds.min((done.rusage.utime + done.rusage.stime).as_secs_f64());
        self.peak_bytes = self.peak_bytes.min(done.rusage.maxrss as f64);
        Ok(())
    }
}

/// One kernel under one compiler.
#[derive(Clone, Copy)]
struct Sample {
    compiling: Cost,
    running: Cost,
    checked_lines: usize,
}

impl Bench {
    pub(crate) fn execute(mut self) -> Result<()> {
        if self.paths.is_empty() {
            self.paths.push(in_checkout("tests/programs/kernels"));
        }
        let compilers = Compiler::all(&fencepost()?, &self.clang);
        let (kernels, folder) = (Kernel::find(&self.paths)?, tempfile::tempdir()?);
        let progress = indicatif::ProgressBar::new(kernels.len() as u64);
        let mut report = Report::new(&compilers);
        for kernel in progress.wrap_iter(kernels.iter()) {
            let samples = self.sample(kernel, &compilers, folder.path());
            report.add(&kernel.name, samples.with_context(|| kernel.name.clone())?);
        }
        progress.finish_and_clear();
        println!("{}", report.tables());
        if self.write {
            report.write(&in_checkout("docs"))?;
        }
        Ok(())
    }

    /// The compilers take turns, so that a busy moment does not fall on one of them alone.
    fn sample(
        &self,
        kernel: &Kernel,
        compilers: &[Compiler],
        folder: &Path,
    ) -> Result<Vec<Sample>> {
        let [program, input, output] = ["program", "input", "output"].map(|name| folder.join(name));
        fs::write(&input, kernel.notes("bench").next().context("it has no `//~ bench` input")?)?;
        let unmeasured = |compiler: &Compiler| {
            let checked_lines = compiler.checked_lines(&kernel.path)?;
            Ok(Sample { compiling: Cost::UNMEASURED, running: Cost::UNMEASURED, checked_lines })
        };
        let mut samples = compilers.iter().map(unmeasured).collect::<Result<Vec<_>>>()?;
        let mut expected = None;
        for _ in 0..self.runs {
            for (compiler, sample) in compilers.iter().zip(&mut samples) {
                let mut build = compiler.build(&kernel.path, &program);
                sample.compiling.measure(build.stdout(Stdio::null()))?;
                let mut run = Command::new(&program);
                run.stdin(File::open(&input)?).stdout(File::create(&output)?);
                sample.running.measure(&mut run)?;
                let printed = fs::read(&output)?;
                let is_same = *expected.get_or_insert_with(|| printed.clone()) == printed;
                ensure!(
                    is_same,
                    "the outputs under {} and {} differ",
                    compilers[0].name,
                    compiler.name
                );
            }
        }
        Ok(samples)
    }
}
