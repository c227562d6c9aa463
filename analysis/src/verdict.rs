//! What the analysis concludes about the checks and branches of the source.

use std::fmt;

use fencepost_ir::{BranchId, SecondaryMap, SiteId};

use crate::{Evidence, Explanation, Facts, Invariant, Iterate};

/// The verdict on a check, over all calling contexts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Status {
    /// It passes on every execution.
    Proved,
    /// No execution gets here.
    Unreachable,
    /// It may or may not fail.
    #[default]
    Unknown,
    /// It fails whenever it is reached.
    Fails,
}

impl Status {
    /// Whether the check can be removed.
    pub fn is_safe(self) -> bool {
        matches!(self, Self::Proved | Self::Unreachable)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Proved => "proved",
            Self::Unreachable => "unreachable",
            Self::Unknown => "unknown",
            Self::Fails => "fails",
        })
    }
}

/// The result of analysing a module. The default knows nothing, which is true of any module.
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    pub(crate) statuses: SecondaryMap<SiteId, Status>,
    pub(crate) decided: SecondaryMap<BranchId, Option<bool>>,
    pub(crate) facts: Facts,
    pub(crate) evidence: Option<Evidence>,
    pub(crate) explanations: SecondaryMap<SiteId, Option<Explanation>>,
    pub(crate) branch_explanations: SecondaryMap<BranchId, Option<Explanation>>,
    pub(crate) invariants: Vec<Invariant>,
    pub(crate) trace: Vec<Iterate>,
    pub(crate) steps: u64,
    pub(crate) lost_precision: bool,
}

impl Analysis {
    /// The verdict on a check.
    pub fn status(&self, site: SiteId) -> Status {
        self.statuses[site]
    }

    /// The truth of a condition that may be reached, and goes one way only.
    pub fn decided(&self, branch: BranchId) -> Option<bool> {
        self.decided[branch]
    }

    /// Why a check has its verdict, if the options asked to explain.
    pub fn explanation(&self, site: SiteId) -> Option<&Explanation> {
        self.explanations[site].as_ref()
    }

    /// Why a decided condition goes its way, if the options asked to explain.
    pub fn branch_explanation(&self, branch: BranchId) -> Option<&Explanation> {
        self.branch_explanations[branch].as_ref()
    }

    /// The facts at each point that the module observes, in the order of the source.
    pub fn invariants(&self) -> &[Invariant] {
        &self.invariants
    }

    /// The iterates at observed loop heads, as they were computed, if the options asked to trace.
    pub fn trace(&self) -> &[Iterate] {
        &self.trace
    }

    /// The work done, in steps, which are the same on every machine.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// What an optimiser can use.
    pub fn facts(&self) -> &Facts {
        &self.facts
    }

    /// What the verdicts rest on, if the options asked for it.
    pub fn evidence(&self) -> Option<&Evidence> {
        self.evidence.as_ref()
    }

    /// Whether a step budget ran out while a check was open, so that more effort may prove more.
    pub fn lost_precision(&self) -> bool {
        self.lost_precision
    }
}
