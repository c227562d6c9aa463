//! Abstract interpretation of Fencepost's SSA form.
//!
//! This crate has never heard of C or of Cranelift. It takes a [`Module`] and gives an
//! [`Analysis`]: a verdict on each check and branch, and the facts behind them.

mod arithmetic;
mod backward;
mod engine;
mod evidence;
mod expand;
mod explanation;
mod facts;
mod induction;
mod invariant;
mod memory;
mod options;
mod plan;
mod procedure;
mod prove;
mod report;
mod study;
mod verdict;

pub use evidence::{Basis, Claim, Evidence, Fact};
pub use explanation::{Argument, Explanation, Ground, Origin};
pub use facts::Facts;
pub use fencepost_domains as domains;
use fencepost_ir::Module;
pub use invariant::{Invariant, Iterate, Step};
pub use options::{Options, ThresholdChoice};
pub use verdict::{Analysis, Status};

/// Analyses `module`, which must pass the IR's verifier.
pub fn analyze(module: &Module, options: &Options) -> Analysis {
    let expanded = expand::expand(module, options.effort.max(1).into());
    report::report(module, &study::Study::run(&expanded, options))
}
