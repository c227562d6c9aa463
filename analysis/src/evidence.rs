//! Everything that the analysis inferred, in a form that something else can test.

use fencepost_domains::Constraint;
use fencepost_ir::{Block, FuncId, Module, Value};

/// The facts behind the verdicts, and the module that they are about.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evidence {
    /// The analysed module, expanded: calls are inlined, and scalars in memory have become
    /// values. It has the same sites and every check, and behaves as the original does.
    pub module: Module,
    /// The facts about that module.
    pub facts: Vec<Fact>,
}

/// Something that is true whenever execution passes a point.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fact {
    /// The function.
    pub function: FuncId,
    /// The block.
    pub block: Block,
    /// How many of the block's instructions have run.
    pub after: usize,
    /// What is true there, of values whose definitions dominate the point.
    pub claim: Claim,
    /// What it rests on.
    pub basis: Basis,
}

impl Fact {
    /// A fact with these fields.
    pub fn new(function: FuncId, block: Block, after: usize, claim: Claim, basis: Basis) -> Self {
        Self { function, block, after, claim, basis }
    }
}

/// What a [`Fact`] says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// All the constraints of some case hold; with no case, the point is unreachable.
    ///
    /// Variable `n` is the mathematical value of value `n`. A `ptr` counts as 0 if it is null
    /// and as 1 otherwise.
    AnyOf(Vec<Vec<Constraint>>),
    /// The wrapping operation that has just defined the value gave the exact result.
    Exact(Value),
    /// The block's terminator does not go to the target in this place.
    NeverTaken(usize),
}

/// What a [`Fact`] follows from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// The function's own arithmetic, guards and checks, and its other facts, by induction.
    Inductive,
    /// What memory holds: the fact comes right after a load.
    Memory,
    /// Another function: the fact is at the entry, or right after a call.
    Call,
}
