//! Domains that relate variables to one another, and the exact arithmetic under them.

mod integer;
mod simplex;

pub use simplex::Simplex;
