//! Numeric abstract domains over mathematical integers.
//!
//! A [`Domain`] sees variables and linear constraints. This crate knows nothing of C, of the IR
//! or of wrap-around, so it can be used alone. Its arithmetic never wraps: where a number would
//! leave `i128`, a fact is dropped.

mod any;
mod bits;
mod congruence;
mod constraint;
mod context;
mod domain;
mod interval;
pub mod laws;
mod linear;
mod operator;
mod relational;

pub use any::AnyDomain;
pub use bits::KnownBits;
pub use congruence::Congruence;
pub use constraint::Constraint;
pub use context::{Budget, Context, Thresholds};
pub use domain::Domain;
pub use interval::Interval;
pub use linear::{LinExpr, Var};
pub use operator::Operator;
pub use relational::{Affine, Octagon, Pairwise, Polyhedra, Simplex, Template, Zone};
