//! How to optimise.

/// Which checks stay in the program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Checks {
    /// Those that the analysis did not prove.
    #[default]
    Auto,
    /// All of them: no fact from the analysis is used.
    All,
    /// Only assumptions. The program is then unsafe.
    None,
}

/// How to optimise a module.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Which checks stay.
    pub checks: Checks,
    /// Whether to go on, after applying the analysis, to inline and to transform loops.
    pub mid_end: bool,
}

impl Options {
    /// Every optimisation, with these checks.
    pub fn new(checks: Checks) -> Self {
        Self { checks, mid_end: true }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new(Checks::Auto)
    }
}
