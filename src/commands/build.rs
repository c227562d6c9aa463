//! `fencepost build`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum, ValueHint};
use fencepost::codegen::{self, Target};
use fencepost::ir::Module;

use crate::args::Shared;
use crate::output::Output;

/// Write a native executable, or one stage on the way to it
#[derive(Args)]
#[command(after_help = "\
Examples:
  fencepost build sieve.c                 writes ./sieve
  fencepost build sieve.c --emit opt-ssa  prints the SSA that is left
  fencepost build sieve.c --target aarch64-unknown-linux-gnu -o sieve-arm")]
pub(super) struct Build {
    /// Where to write, or `-` for standard output [default: the first file's name without its
    /// ending; standard output for text]
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,

    /// What to write
    #[arg(long, value_name = "STAGE", default_value = "exe")]
    emit: Stage,

    /// The machine to compile for, such as aarch64-unknown-linux-gnu [default: this one]
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,

    /// Which processors the code must run on
    #[arg(long, default_value = "portable")]
    cpu: Cpu,

    /// The C compiler that links [default: the target's `cc`]
    #[arg(long, value_name = "PROGRAM", value_hint = ValueHint::CommandName)]
    linker: Option<PathBuf>,

    #[command(flatten)]
    shared: Shared,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Stage {
    /// A standalone executable
    Exe,
    /// An object file
    Obj,
    /// The SSA from the front end, with every check
    Ssa,
    /// The SSA after optimising
    OptSsa,
    /// Cranelift's IR
    Clif,
    /// Assembly
    Asm,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Cpu {
    /// Any of the target's architecture
    Portable,
    /// Those with all the instructions of this one
    Native,
}

impl Build {
    pub(super) fn execute(self) -> Result<()> {
        let target = self.target()?;
        let program = self.shared.load()?;
        let path = self.output.clone().unwrap_or_else(|| self.default_output());
        let output = Output::new(&path, &self.shared.files, &program)?;
        let optimized = || self.shared.compile(&program.module);
        match self.emit {
            Stage::Exe => self.link(&optimized(), &target, &output),
            Stage::Obj => output.write(&codegen::object(&optimized(), &target)?),
            Stage::Ssa => output.write(program.module.to_string().as_bytes()),
            Stage::OptSsa => output.write(optimized().to_string().as_bytes()),
            Stage::Clif => output.write(codegen::clif(&optimized(), &target)?.as_bytes()),
            Stage::Asm => output.write(codegen::assembly(&optimized(), &target)?.as_bytes()),
        }
    }

    fn target(&self) -> Result<Target> {
        let Some(triple) = &self.target else {
            return Ok(if self.cpu == Cpu::Native { Target::native() } else { Target::host() });
        };
        ensure!(self.cpu == Cpu::Portable, "--cpu native means this machine: leave out --target");
        Ok(Target::from_triple(triple)?)
    }

    fn default_output(&self) -> PathBuf {
        let first = self.shared.files.first().and_then(|file| file.file_stem());
        let stem = Path::new(first.unwrap_or("a.out".as_ref()));
        match self.emit {
            // Alone, this name would mean standard output.
            Stage::Exe if stem == Path::new("-") => Path::new(".").join(stem),
            Stage::Exe => stem.into(),
            Stage::Obj => stem.with_added_extension("o"),
            Stage::Ssa | Stage::OptSsa | Stage::Clif | Stage::Asm => "-".into(),
        }
    }

    fn link(&self, module: &Module, target: &Target, output: &Output) -> Result<()> {
        let link = |path: &Path| codegen::executable(module, target, self.linker.as_deref(), path);
        if let Some(path) = output.regular_file() {
            return Ok(link(path)?);
        }
        let scratch = tempfile::tempdir()?;
        let draft = scratch.path().join("program");
        link(&draft)?;
        output.write(&fs::read(draft)?)
    }
}
