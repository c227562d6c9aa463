//! The options that several commands share.

mod row;
mod tuning;
mod verdicts;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum, ValueHint};
use fencepost::analysis::{self, Analysis};
use fencepost::ir::Module;
use fencepost::optimize::{self, Checks};
use fencepost::{Program, frontend};

pub(crate) use tuning::{DomainChoice, Tuning};
pub(crate) use verdicts::Verdicts;

/// What to compile, and how.
#[derive(Args)]
pub(crate) struct Shared {
    /// The .c or .i files of one program, or one .while or .ssa file
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    #[arg(help_heading = None)]
    pub(crate) files: Vec<PathBuf>,

    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=BODY]", help_heading = "Compiling")]
    defines: Vec<String>,

    /// Look for included files in this folder
    #[arg(short = 'I', value_name = "FOLDER", help_heading = "Compiling")]
    #[arg(value_hint = ValueHint::DirPath)]
    include_folders: Vec<PathBuf>,

    /// Which checks stay in the code
    #[arg(long, value_name = "WHICH", default_value = "auto", help_heading = "Compiling")]
    checks: CheckChoice,

    #[command(flatten)]
    pub(crate) tuning: Tuning,
}

#[derive(Clone, Copy, ValueEnum)]
enum CheckChoice {
    /// Those that are not proved
    Auto,
    /// All: no fact from the analysis is used
    All,
    /// None, which is unsafe: for measuring, and for `validate` to catch
    None,
}

impl Shared {
    pub(crate) fn load(&self) -> Result<Program> {
        self.load_with(frontend::Options::default())
    }

    /// The program with a mark at each point of its source, for showing invariants.
    pub(crate) fn load_observed(&self) -> Result<Program> {
        let mut options = frontend::Options::default();
        options.observe = true;
        self.load_with(options)
    }

    fn load_with(&self, mut options: frontend::Options) -> Result<Program> {
        options.defines = self.defines.clone();
        options.include_folders = self.include_folders.clone();
        let program = Program::load(&self.files, &options)?;
        self.tuning.check_rows(&program.module)?;
        Ok(program)
    }

    pub(crate) fn checks(&self) -> Checks {
        match self.checks {
            CheckChoice::Auto => Checks::Auto,
            CheckChoice::All => Checks::All,
            CheckChoice::None => Checks::None,
        }
    }

    /// The module as it enters the code generator.
    pub(crate) fn compile(&self, module: &Module) -> Module {
        let analysis = match self.checks() {
            Checks::All => Analysis::default(),
            _ => analysis::analyze(module, &self.tuning.options()),
        };
        optimize::optimize(module, &analysis, &optimize::Options::new(self.checks())).0
    }
}
