//! How to analyse.

/// How to analyse a module. The default chooses domains and iteration by itself.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Whether to keep the [`Evidence`](crate::Evidence), which costs time and memory.
    pub evidence: bool,
}
