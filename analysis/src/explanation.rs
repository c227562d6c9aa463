//! Why a check went or stayed, in the program's own terms.
//!
//! Conditions and facts are C expressions over mathematical integers. A name stands for one value
//! throughout an [`Argument`]; other values of the same variable are `i'`, `i''` and so on. Besides
//! variables, a name may be `length(p)`, `offset(p)`, an element such as `a[i]`, or a call.

use fencepost_ir::Position;

/// Why a check or a branch has its verdict.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// What has to hold, such as `0 <= j && j < n`.
    pub condition: String,
    /// Whether constants and types alone decide it, as they do a division by 2.
    pub trivial: bool,
    /// One argument for each of the first few calling contexts that differ, open ones first.
    /// There is none if no execution gets here.
    pub arguments: Vec<Argument>,
}

/// What is known of a condition in one calling context.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Argument {
    /// What has to hold.
    pub condition: String,
    /// The calls that lead here, outermost first, if the function was analysed apart for them.
    pub callers: Vec<String>,
    /// Facts that imply every part of the condition but the unproved ones, and then what is known
    /// about those.
    pub grounds: Vec<Ground>,
    /// The parts of the condition that are not proved.
    pub unproved: Vec<String>,
    /// A condition on the function's arguments or inputs that would prove the rest, if one is seen.
    pub would_suffice: Option<String>,
    /// The domain or technique that completed the proof.
    pub domain: Option<String>,
}

/// A fact in an [`Argument`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ground {
    /// The fact, such as `j < i`.
    pub fact: String,
    /// Why it holds.
    pub origin: Origin,
    /// Where the loop, guard or check is written.
    pub position: Option<Position>,
}

/// Why a [`Ground`] holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// The type allows nothing else.
    Type,
    /// That is how the value is computed.
    Definition,
    /// A condition was tested on the way here.
    Guard,
    /// An earlier check has passed.
    Check,
    /// An assumption, or the range of an input.
    Assumption,
    /// An invariant of a loop.
    Loop,
    /// It holds on each path that leads here.
    Paths,
    /// Every call of the named function passes such arguments.
    Arguments(String),
    /// The named function always gives such results.
    Results(String),
    /// It holds of everything that is stored in the array or variable.
    Memory,
}
