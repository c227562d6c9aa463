//! Fencepost's check removal and mid-end.
//!
//! This crate does not know which domain found a fact, nor anything of C or of Cranelift.

mod options;
mod report;

use fencepost_analysis::Analysis;
use fencepost_ir::Module;
pub use options::{Checks, Options};
pub use report::Report;

/// A module that behaves as `module` does, and what was done to get it.
///
/// `analysis` must be of `module`, or the default, which knows nothing.
pub fn optimize(module: &Module, _analysis: &Analysis, _options: &Options) -> (Module, Report) {
    (module.clone(), Report::default())
}
