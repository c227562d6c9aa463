//! Fencepost compiles a safe subset of C to native code, and removes the checks that it can prove.
//!
//! This crate gathers the stages, each of which is also a crate of its own, and adds [`Program`],
//! which reads any kind of source. Reports, JSON and files belong to the `fencepost` command.
//!
//! ```
//! use fencepost::{Program, analysis, frontend, optimize};
//!
//! let source = "int main(void) { int n = input(); return n > 0 ? 100 / n : 0; }";
//! let program = Program::from_text("divide.c", source, &frontend::Options::default())?;
//!
//! let analysis = analysis::analyze(&program.module, &analysis::Options::default());
//! assert!(program.module.sites.keys().all(|site| analysis.status(site).is_safe()));
//!
//! let (optimized, _) = optimize::optimize(&program.module, &analysis, &Default::default());
//! assert!(!optimized.to_string().contains("check"));
//! # Ok::<(), fencepost::Error>(())
//! ```

mod program;

pub use fencepost_analysis as analysis;
pub use fencepost_analysis::domains;
pub use fencepost_codegen as codegen;
pub use fencepost_frontend as frontend;
pub use fencepost_ir as ir;
pub use fencepost_optimize as optimize;
pub use fencepost_validate as validate;
pub use program::{Error, Program};
