//! Fencepost's check removal and mid-end.
//!
//! This crate does not know which domain found a fact, nor anything of C or of Cranelift. It
//! first applies the analysis: proved checks, dead edges and constants go, and the ranges of values
//! are noted for later passes. The mid-end then inlines calls and transforms loops.
//!
//! No pass removes a check that can fail, or moves it past another check or any output. So a
//! failing program stops at the same check, with the same values, after the same output.

mod alias;
mod body;
mod copier;
mod counted;
mod linear;
mod nest;
mod options;
mod passes;
mod pipeline;
mod place;
mod range;
mod report;
#[cfg(test)]
mod testing;

use fencepost_analysis::Analysis;
use fencepost_ir::Module;
pub use options::{Checks, Options};
pub use report::Report;

use crate::pipeline::Pipeline;

/// A module that behaves as `module` does, and what was done to get it.
///
/// `module` must pass the IR's verifier. `analysis` must be of it, or be the default, which knows
/// nothing.
pub fn optimize(module: &Module, analysis: &Analysis, options: &Options) -> (Module, Report) {
    let mut pipeline = Pipeline::new(module.clone(), options.checks);
    pipeline.apply(analysis);
    if options.mid_end {
        pipeline.mid_end();
    }
    pipeline.finish()
}
