//! The control-flow graph of a function.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use crate::{Block, Function, Target};

/// One way out of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge {
    /// The block that it leaves.
    pub from: Block,
    /// Its place among that block's targets.
    pub index: usize,
}

impl Edge {
    /// Where the edge goes in `function`.
    #[inline]
    pub fn target(self, function: &Function) -> &Target {
        &function.blocks[self.from].terminator.targets()[self.index]
    }
}

/// The order and the predecessors of the reachable blocks.
#[derive(Clone, Debug)]
pub struct Cfg {
    order: Vec<Block>,
    incoming: SecondaryMap<Block, SmallVec<[Edge; 2]>>,
}

impl Cfg {
    /// The graph of `function` as it is now.
    pub fn new(function: &Function) -> Self {
        let order = reverse_postorder(function);
        let mut incoming: SecondaryMap<Block, SmallVec<[Edge; 2]>> = SecondaryMap::new();
        for &from in &order {
            for (index, target) in function.blocks[from].terminator.targets().iter().enumerate() {
                incoming[target.block].push(Edge { from, index });
            }
        }
        Self { order, incoming }
    }

    /// The reachable blocks in reverse postorder: each comes after all that dominate it.
    pub fn order(&self) -> &[Block] {
        &self.order
    }

    /// The edges into `block` from reachable blocks.
    #[inline]
    pub fn incoming(&self, block: Block) -> &[Edge] {
        &self.incoming[block]
    }
}

/// Visits a block's last target first, so that its first target comes first in the result.
pub(crate) fn reverse_postorder(function: &Function) -> Vec<Block> {
    let mut order = Vec::with_capacity(function.blocks.len());
    if !function.is_defined() {
        return order;
    }
    let visit = |block: Block| (block, function.blocks[block].terminator.targets().iter().rev());
    let mut seen: SecondaryMap<Block, bool> = SecondaryMap::new();
    seen[Function::ENTRY] = true;
    let mut stack = vec![visit(Function::ENTRY)];
    while let Some((block, targets)) = stack.last_mut() {
        if let Some(next) = targets.find(|target| !seen[target.block]) {
            seen[next.block] = true;
            stack.push(visit(next.block));
        } else {
            order.push(*block);
            stack.pop();
        }
    }
    order.reverse();
    order
}
