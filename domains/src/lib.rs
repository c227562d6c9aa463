//! Numeric abstract domains over mathematical integers.
//!
//! A [`Domain`] sees variables and linear constraints. This crate knows nothing of C, of the IR
//! or of wrap-around, so it can be used alone. Its arithmetic never wraps: where a number would
//! leave `i128`, a fact is dropped.

mod any;
mod catalogue;
mod combinator;
mod constraint;
mod context;
mod domain;
mod integer;
pub mod laws;
mod linear;
mod operator;
mod relational;
mod spec;
mod value;
mod var_map;

pub use any::AnyDomain;
pub use catalogue::{Entry, catalogue};
pub use combinator::{Disjunction, Packs, Product};
pub use constraint::Constraint;
pub use context::{Budget, Context, Thresholds};
pub use domain::Domain;
pub use linear::{LinExpr, Var};
pub use operator::Operator;
pub use relational::{Affine, Octagon, Pairwise, Polyhedra, Simplex, Template, Zone};
pub use spec::SpecError;
pub use value::{
    Congruence, Constant, ConstantSet, Interval, KnownBits, Lifted, Parity, Sign, ValueDomain,
};
