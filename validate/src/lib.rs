//! Tests that an analysis and an optimised program are sound.
//!
//! This crate knows nothing of C, nor of how a fact was found. It takes nothing on trust that it
//! can run or hand to a solver:
//!
//! - [`validate`] runs the optimised program against the reference interpreter, which also tests
//!   every fact at every point that it passes.
//! - [`smt`] has Z3 confirm that the facts are inductive, and imply each removal.
//! - [`witnesses`] looks for inputs that fail the checks that were kept.

mod audit;
mod claims;
mod describe;
mod inputs;
mod judge;
mod native;
mod report;
mod runner;
mod shrink;
pub mod smt;
mod witness;

pub use report::{Mismatch, MismatchKind, Report, Verdict};
pub use runner::{Options, Subject, validate};
pub use witness::witnesses;

/// Why a program could not be validated.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Its native code could not be made or started.
    #[error(transparent)]
    Native(#[from] fencepost_codegen::Error),
    /// It has operations that only the optimiser makes, and that the interpreter does not run.
    #[error("this module is already optimised: validate its source, or its form from `--emit ssa`")]
    Optimized,
    /// The solver is not installed.
    #[error("cannot find `{}`: install the Z3 solver (Debian's `z3`) on PATH", .0.display())]
    NoSolver(std::path::PathBuf),
    /// The solver could not be started, or gave no answer.
    #[error("Z3 failed: {0}")]
    Solver(std::io::Error),
}
