//! What the optimiser did.

use std::collections::BTreeMap;

use fencepost_ir::SiteId;

/// What the optimiser did to a module.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// How often each pass changed something, by the pass's name. Any release may change
    /// the names and the counts.
    pub fired: BTreeMap<&'static str, usize>,
    /// The checks that left a loop, each with the condition that is tested before it instead.
    pub hoisted: BTreeMap<SiteId, String>,
}
