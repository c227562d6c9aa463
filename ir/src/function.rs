//! Functions, their blocks and their values.

use cranelift_entity::{PrimaryMap, entity_impl};
use smallvec::SmallVec;

use crate::{BranchId, Op, Position, Type};

/// A value of a function: a block's parameter or an instruction's result.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(u32);
entity_impl!(Value, "v");

/// A basic block of a function.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Block(u32);
entity_impl!(Block, "block");

/// A function in SSA form.
///
/// Every block is reachable from [`Function::ENTRY`], which is no block's successor. A value
/// that has lost its definition may stay in `values`, unused.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Function {
    /// Its name in the source. Names need not be distinct.
    pub name: String,
    /// Where it is written, and where to report that the stack ran out.
    pub position: Position,
    /// The types of its parameters, which are those of the entry block.
    pub params: Vec<Type>,
    /// The types of its results.
    pub results: Vec<Type>,
    /// The type and name of each value.
    pub values: PrimaryMap<Value, ValueData>,
    /// Its body. With none, it is declared but not defined: it returns anything, and may write
    /// to public globals and to whatever it was ever given.
    pub blocks: PrimaryMap<Block, BlockData>,
}

/// What is known of a value without looking at its definition.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ValueData {
    /// Its type.
    pub ty: Type,
    /// What the source calls it, for reports: `i`, `length(p)`, `a[i]`.
    pub name: Option<std::sync::Arc<str>>,
}

/// The contents of a block.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BlockData {
    /// Values that each predecessor assigns, all at once.
    pub params: Vec<Value>,
    /// The instructions, in order.
    pub insts: Vec<Inst>,
    /// Where control goes next.
    pub terminator: Terminator,
    /// For the head of a loop, where the loop is written.
    pub position: Option<Position>,
}

/// An operation, with the values that it defines.
#[derive(Clone, Debug, PartialEq)]
pub struct Inst {
    /// The results.
    pub results: SmallVec<[Value; 2]>,
    /// The operation.
    pub op: Op,
}

/// A block to go to, with the values for its parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    /// The block.
    pub block: Block,
    /// One value for each parameter.
    pub args: Vec<Value>,
}

impl From<Block> for Target {
    fn from(block: Block) -> Self {
        Self { block, args: Vec::new() }
    }
}

/// How a block ends.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Terminator {
    /// Goes to the target.
    Jump(Target),
    /// Goes to the first target if the `bool` is true, and otherwise to the second.
    Branch(Value, [Target; 2], Option<BranchId>),
    /// Goes to the target whose place is that of the integer among the distinct cases, or else to
    /// the last target. There is one more target than there are cases.
    Switch(Value, Vec<i128>, Vec<Target>),
    /// Returns the results.
    Return(Vec<Value>),
    /// Is promised never to be reached: what comes before it ends the program.
    #[default]
    Unreachable,
}

impl Terminator {
    /// Where control may go.
    #[inline]
    pub fn targets(&self) -> &[Target] {
        match self {
            Self::Jump(target) => std::slice::from_ref(target),
            Self::Branch(_, targets, _) => targets,
            Self::Switch(_, _, targets) => targets,
            Self::Return(_) | Self::Unreachable => &[],
        }
    }

    /// Where control may go, for editing.
    #[inline]
    pub fn targets_mut(&mut self) -> &mut [Target] {
        match self {
            Self::Jump(target) => std::slice::from_mut(target),
            Self::Branch(_, targets, _) => targets,
            Self::Switch(_, _, targets) => targets,
            Self::Return(_) | Self::Unreachable => &mut [],
        }
    }

    /// Calls `visit` on each operand, the targets' arguments included.
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        match self {
            Self::Branch(value, ..) | Self::Switch(value, ..) => visit(value),
            Self::Return(values) => values.iter_mut().for_each(&mut visit),
            Self::Jump(_) | Self::Unreachable => {}
        }
        self.targets_mut().iter_mut().flat_map(|target| &mut target.args).for_each(visit);
    }

    /// The operands other than the targets' arguments.
    pub fn own_operands(&self) -> &[Value] {
        match self {
            Self::Branch(value, ..) | Self::Switch(value, ..) => std::slice::from_ref(value),
            Self::Return(values) => values,
            Self::Jump(_) | Self::Unreachable => &[],
        }
    }
}

impl Function {
    /// The block at which every function starts.
    pub const ENTRY: Block = Block(0);

    /// A function that is declared but has no body yet.
    pub fn new(name: String, position: Position, params: Vec<Type>, results: Vec<Type>) -> Self {
        Self {
            name,
            position,
            params,
            results,
            values: PrimaryMap::new(),
            blocks: PrimaryMap::new(),
        }
    }

    /// Whether the function has a body.
    pub fn is_defined(&self) -> bool {
        !self.blocks.is_empty()
    }

    /// The type of `value`.
    #[inline]
    pub fn type_of(&self, value: Value) -> Type {
        self.values[value].ty
    }

    /// A new value, which the caller must define.
    pub fn new_value(&mut self, ty: Type) -> Value {
        self.values.push(ValueData { ty, name: None })
    }

    /// A new empty block.
    pub fn new_block(&mut self) -> Block {
        self.blocks.push(BlockData::default())
    }

    /// Every instruction, block by block.
    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.values().flat_map(|block| &block.insts)
    }

    /// The number of instructions and terminators.
    pub fn size(&self) -> usize {
        self.blocks.values().map(|block| block.insts.len() + 1).sum()
    }

    /// Calls `visit` on every use of a value.
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        for block in self.blocks.values_mut() {
            for inst in &mut block.insts {
                inst.op.for_each_operand_mut(&mut visit);
            }
            block.terminator.for_each_operand_mut(&mut visit);
        }
    }

    /// Drops the blocks that no path reaches, and numbers the rest in reverse postorder.
    /// Returns the new number of each old block.
    pub fn remove_unreachable_blocks(&mut self) -> PrimaryMap<Block, Option<Block>> {
        let mut renumbered: PrimaryMap<Block, Option<Block>> =
            self.blocks.keys().map(|_| None).collect();
        let mut blocks = PrimaryMap::new();
        for old in crate::cfg::reverse_postorder(self) {
            renumbered[old] = Some(blocks.push(std::mem::take(&mut self.blocks[old])));
        }
        for target in blocks.values_mut().flat_map(|block| block.terminator.targets_mut()) {
            target.block = renumbered[target.block].unwrap_or(target.block);
        }
        self.blocks = blocks;
        renumbered
    }
}
