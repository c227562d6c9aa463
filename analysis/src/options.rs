//! How to analyse.

use fencepost_domains::AnyDomain;

/// How to analyse a module. The default chooses domains and iteration by itself.
///
/// An iteration setting that is `None` has its textbook value under a chosen domain, and
/// otherwise whatever suits each domain that is tried.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// A domain to run alone, with the name by which explanations credit it.
    pub domain: Option<(String, AnyDomain)>,
    /// How many times a loop head is joined before it is widened. The textbook value is 0.
    pub widening_delay: Option<u32>,
    /// Where widening may stop. The textbook value is nowhere.
    pub thresholds: Option<ThresholdChoice>,
    /// How many decreasing passes follow widening. The textbook value is 2.
    pub narrowing: Option<u32>,
    /// How many iterations of each loop are analysed apart. The textbook value is 0.
    pub unroll: Option<u32>,
    /// Whether a chosen domain also searches backwards from each open check.
    pub backward: bool,
    /// Rows for the template domain, besides those that the program suggests. Each is a sum of
    /// source variables, by name, with their coefficients.
    pub rows: Vec<Vec<(String, i64)>>,
    /// Multiplies every step budget. The default is 1.
    pub effort: u32,
    /// Whether to keep the [`Evidence`](crate::Evidence), which costs time and memory.
    pub evidence: bool,
    /// Whether to give each check an [`Explanation`](crate::Explanation).
    pub explain: bool,
    /// Whether to keep each [`Iterate`](crate::Iterate) at the head of each loop.
    pub trace: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            domain: None,
            widening_delay: None,
            thresholds: None,
            narrowing: None,
            unroll: None,
            backward: false,
            rows: Vec::new(),
            effort: 1,
            evidence: false,
            explain: false,
            trace: false,
        }
    }
}

/// Where widening may stop before it gives up a bound.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ThresholdChoice {
    /// Nowhere.
    None,
    /// At the constants and conditions that the program tests.
    Auto,
    /// At these values.
    List(Vec<i128>),
}
