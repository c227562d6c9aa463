//! Domains that relate variables to one another, and the exact arithmetic under them.

mod affine;
mod convex;
mod equalities;
mod integer;
mod linearise;
mod pairwise;
mod polyhedra;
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

/// The magnitude from which a bound is taken for the limit of a machine type, or an echo of one,
/// rather than a fact about the program.
const WIDE: u128 = 1 << 30;
