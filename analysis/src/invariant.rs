//! The facts at a point of the source, in the program's own variable names.

use fencepost_domains::{Constraint, Var};
use fencepost_ir::Position;

use crate::report::notation::{Text, condition};

/// What holds at an [`Op::Observe`](fencepost_ir::Op::Observe), in every calling context.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Invariant {
    /// The function that the point is in.
    pub function: String,
    /// The point.
    pub position: Position,
    /// Whether the point is the head of a loop.
    pub is_loop_head: bool,
    /// The integer variables in scope. Variable `n` of a constraint is the one at place `n`.
    pub variables: Vec<String>,
    /// All the constraints of some case hold. With no case, no execution gets here.
    /// The limits of the variables' types are left out.
    pub cases: Vec<Vec<Constraint>>,
}

impl Invariant {
    /// The facts of each case as C conditions, such as `0 <= i` and `j == 2 * i + 3`.
    pub fn facts(&self) -> Vec<Vec<String>> {
        let mut name = |var: Var| {
            Text::name(
                self.variables.get(var.0 as usize).cloned().unwrap_or_else(|| var.to_string()),
            )
        };
        let mut write =
            |case: &Vec<Constraint>| case.iter().map(|c| condition(c, &mut name)).collect();
        self.cases.iter().map(&mut write).collect()
    }
}

/// One state at the head of a loop, on the way to its invariant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Iterate {
    /// The domain that was running.
    pub domain: String,
    /// How the state was made.
    pub step: Step,
    /// The state.
    pub state: Invariant,
}

/// How an [`Iterate`] was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// It enters the loop.
    Entry,
    /// It starts an iteration that is analysed apart.
    Unrolled,
    /// By a join with what came round the loop.
    Join,
    /// By widening.
    Widening,
    /// By narrowing.
    Narrowing,
}
