//! Native code for Fencepost's SSA form, through Cranelift.
//!
//! This crate knows nothing of C or of the analysis. It translates a module as it stands, with
//! whatever checks it has: [`Program`] runs it in memory, and [`executable`] links it. Both use
//! one run-time library, [`RUNTIME_SOURCE`], so they behave alike.
//!
//! Every module must pass the IR's verifier. Native code relies on the IR's promises, so a module
//! that breaks one, as one stripped of its checks may, can do anything that C can.

mod aot;
mod data;
mod error;
mod isolate;
mod jit;
mod runtime;
mod storage;
mod target;
mod translate;
mod unit;

pub use aot::{assembly, clif, executable, object};
pub use error::Error;
pub use isolate::{End, Limits, Outcome};
pub use jit::{Invocation, Program};
pub use runtime::RUNTIME_SOURCE;
pub use target::Target;
