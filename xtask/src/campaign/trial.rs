//! Takes one program through the whole pipeline, and looks for a fault at each stage.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::Once;
use std::time::Duration;

use fencepost::codegen::{self, End, Invocation, Limits};
use fencepost::ir::{self, CheckKind, Module};
use fencepost::optimize;
use fencepost::validate::{self, Subject};
use fencepost::{analysis, frontend};

use super::gcc::Executable;
use super::setting::Setting;
use super::tally::Tally;
use crate::generator::Case;

/// How to try a program.
#[derive(Clone)]
pub(crate) struct Trial {
    pub(crate) setting: Setting,
    pub(crate) optimization: optimize::Options,
    /// Whether to try the program with all its checks too.
    pub(crate) fully_checked: bool,
    pub(crate) include_folders: Vec<PathBuf>,
    /// The inputs that the validator makes up, besides those of the case.
    pub(crate) runs: usize,
    /// The C compiler to compare with, if any.
    pub(crate) compiler: Option<String>,
}

/// Something that went wrong with a program.
pub(crate) struct Fault {
    /// What stays the same when the program is shrunk.
    pub(crate) kind: String,
    pub(crate) details: String,
    /// The standard input that shows it, if it takes a run.
    pub(crate) input: Option<Vec<u8>>,
}

/// A function that makes an error into a fault of this kind.
fn fault<E: Display>(kind: &str) -> impl Fn(E) -> Fault {
    move |error| Fault { kind: kind.into(), details: format!("{error:#}"), input: None }
}

impl Trial {
    /// The interpreter's steps on a made-up input. A case's own inputs get many more.
    const STEPS: u64 = 20_000;

    /// How long the C compiler's program may run. Fencepost's gets ten times as long.
    const GCC_TIME: Duration = Duration::from_secs(1);

    pub(crate) fn run(&self, case: &Case) -> Result<Tally, Fault> {
        catching_panics(|| self.run_stages(case))
    }

    fn run_stages(&self, case: &Case) -> Result<Tally, Fault> {
        let mut options = frontend::Options::default();
        options.include_folders = self.include_folders.clone();
        let program = frontend::compile_text("case.c", &case.source, &options);
        let module = program.map_err(fault("refused"))?.module;
        ir::verify(&module).map_err(fault("invalid SSA"))?;
        let analysis = analysis::analyze(&module, &self.setting.options);
        let (optimized, passes) = optimize::optimize(&module, &analysis, &self.optimization);
        ir::verify(&optimized).map_err(fault("invalid optimised SSA"))?;

        let mut options = validate::Options::default();
        (options.runs, options.steps, options.inputs) =
            (self.runs, Self::STEPS, case.inputs.clone());
        options.fully_checked = self.fully_checked;
        let report =
            validate::validate(&Subject::new(&module, &analysis, &optimized), &options, || {});
        let report = report.map_err(fault("cannot validate"))?;
        if let Some(mismatch) = &report.mismatch {
            let input = Some(mismatch.input.clone());
            return Err(Fault { input, ..fault(&format!("{:?}", mismatch.kind))(mismatch) });
        }

        let sites = || module.sites.iter().filter(|(_, site)| site.kind != CheckKind::Assume);
        let fired = passes.fired.iter().filter(|&(_, &times)| times > 0);
        let fired: BTreeSet<&str> = fired.map(|(&pass, _)| pass).collect();
        let mut tally = Tally::default();
        tally.add_family(
            &self.setting.family,
            sites().count(),
            sites().filter(|&(id, _)| analysis.status(id).is_safe()).count(),
        );
        tally.add_validation(&report);
        tally.add_passes(fired);
        if let Some(compiler) = self.compiler.as_ref().filter(|_| !case.is_beyond_c) {
            tally.add_comparison(self.compare(compiler, case, &optimized)?);
        }
        Ok(tally)
    }

    /// Holds `optimized` to the C compiler's program, and counts the runs that both finished.
    fn compare(&self, compiler: &str, case: &Case, optimized: &Module) -> Result<usize, Fault> {
        let theirs = Executable::build(compiler, &case.source, &self.include_folders)
            .map_err(fault("no C program"))?;
        let ours = codegen::Program::compile(optimized).map_err(fault("no native code"))?;
        let mut limits = Limits::default();
        limits.cpu_time = 10 * Self::GCC_TIME;
        let mut compared = 0;
        for input in &case.inputs {
            let run_ours = || {
                ours.run_isolated(&Invocation::default(), input, &limits)
                    .map_err(fault("cannot run"))
            };
            // Once a check has failed, C gives the run no meaning.
            if case.may_fail && matches!(run_ours()?.end, End::Status(65 | 70)) {
                continue;
            }
            let Some((status, stdout)) =
                theirs.run(input, Self::GCC_TIME).map_err(fault("cannot run"))?
            else {
                continue;
            };
            let outcome = run_ours()?;
            if outcome.end != End::Status(status) || outcome.stdout != stdout {
                let [ours, errors, theirs] = [&outcome.stdout, &outcome.stderr, &stdout]
                    .map(|text| String::from_utf8_lossy(text));
                let details = format!(
                    "Fencepost: {:?}\n{ours}{errors}{compiler}: Status({status})\n{theirs}",
                    outcome.end
                );
                return Err(Fault {
                    kind: format!("differs from {compiler}"),
                    details,
                    input: Some(input.clone()),
                });
            }
            compared += 1;
        }
        Ok(compared)
    }
}

/// Turns a panic into a fault whose kind is the place of the panic, and keeps it quiet.
fn catching_panics<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    thread_local! {
        /// While a panic is expected, the fault that it would be.
        static CAUGHT: RefCell<Option<Fault>> = const { RefCell::new(None) };
    }
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            CAUGHT.with_borrow_mut(|caught| match (caught, panic.location()) {
                (Some(caught), Some(place)) => *caught = fault(&format!("panic at {place}"))(panic),
                _ => usual(panic),
            });
        }));
    });
    let unexplained = || fault("panic")("");
    CAUGHT.set(Some(unexplained()));
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    let caught = CAUGHT.take().unwrap_or_else(unexplained);
    outcome.unwrap_or(Err(caught))
}
