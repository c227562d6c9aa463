//! Abstract interpretation of Fencepost's SSA form.
//!
//! This crate has never heard of C or of Cranelift. It takes a [`Module`] and gives an
//! [`Analysis`]: a verdict on each check and branch, and the facts behind them.

mod evidence;
mod explanation;
mod facts;
mod invariant;
mod options;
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
    let evidence = options.evidence.then(|| Evidence { module: module.clone(), facts: Vec::new() });
    Analysis { evidence, ..Analysis::default() }
}
