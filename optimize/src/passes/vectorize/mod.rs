//! Vectors.
use crate::{alias::Aliases, body::Body};
pub(crate) fn run(_: &mut Body, _: &Aliases) -> usize {
    0
}
