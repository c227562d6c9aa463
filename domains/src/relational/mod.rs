//! Domains that relate variables to one another, and the exact arithmetic under them.

mod affine;
mod convex;
mod equalities;
mod linearise;
mod pairwise;
mod polyhedra;
mod scaling;
mod simplex;
mod sorted_map;
mod template;

pub use affine::Affine;
pub use pairwise::{Octagon, Pairwise, Zone};
pub use polyhedra::Polyhedra;
pub use simplex::Simplex;
pub use template::Template;

/// An operation found that no integers satisfy the constraints.
#[derive(Debug)]
struct Empty;
