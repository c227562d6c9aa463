//! Domains that are made of other domains. Each works on any [`Domain`], so they nest.

mod disjunction;
mod packs;
mod product;

pub use self::disjunction::Disjunction;
pub use self::packs::Packs;
pub use self::product::Product;
use crate::Domain;

/// The cases of a conjunction are every choice of a case from each part. Past this many, a state
/// is reported whole.
const MOST_COMBINED_CASES: usize = 256;

/// The cases of `state`, which may be only itself.
fn cases_of<D: Domain>(state: &D) -> Vec<D> {
    state.cases().unwrap_or_else(|| vec![state.clone()])
}
