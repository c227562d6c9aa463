//! The dominator tree, by the iteration of Cooper, Harvey and Kennedy (2001).

use std::ops::Range;

use cranelift_entity::SecondaryMap;

use crate::{Block, Cfg};

/// Which reachable blocks lie on every path to which.
#[derive(Clone, Debug)]
pub struct Dominators {
    parent: SecondaryMap<Block, Option<Block>>,
    preorder: Vec<Block>,
    /// The places in `preorder` of a block and of those that it dominates.
    subtree: SecondaryMap<Block, Range<usize>>,
}

impl Dominators {
    /// The tree for `cfg`.
    pub fn new(cfg: &Cfg) -> Self {
        let order = cfg.order();
        let parents = parents_by_rank(cfg);
        let mut sizes = vec![1; order.len()];
        for rank in (1..order.len()).rev() {
            sizes[parents[rank]] += sizes[rank];
        }
        let mut tree = Self {
            parent: SecondaryMap::new(),
            preorder: order.to_vec(),
            subtree: SecondaryMap::new(),
        };
        let mut next_free = vec![1; order.len()];
        for (rank, &block) in order.iter().enumerate() {
            let mut start = 0;
            if rank > 0 {
                start = next_free[parents[rank]];
                next_free[parents[rank]] += sizes[rank];
                next_free[rank] = start + 1;
                tree.parent[block] = Some(order[parents[rank]]);
            }
            tree.preorder[start] = block;
            tree.subtree[block] = start..start + sizes[rank];
        }
        tree
    }

    /// The closest block that strictly dominates `block`.
    #[inline]
    pub fn parent(&self, block: Block) -> Option<Block> {
        self.parent[block]
    }

    /// `block` and its dominators, closest first.
    pub fn ancestors(&self, block: Block) -> impl Iterator<Item = Block> + '_ {
        std::iter::successors(Some(block), |&block| self.parent(block))
    }

    /// Whether every path to the reachable block `below` passes `above`, or ends there.
    #[inline]
    pub fn dominates(&self, above: Block, below: Block) -> bool {
        self.subtree[above].contains(&self.subtree[below].start)
    }

    /// The blocks, each followed directly by all that it dominates.
    pub fn preorder(&self) -> &[Block] {
        &self.preorder
    }

    /// For each block, the blocks where its dominance ends.
    pub(crate) fn frontiers(&self, cfg: &Cfg) -> SecondaryMap<Block, Vec<Block>> {
        let mut frontiers: SecondaryMap<Block, Vec<Block>> = SecondaryMap::new();
        for &merge in cfg.order() {
            for edge in cfg.incoming(merge) {
                for block in self.ancestors(edge.from) {
                    if Some(block) == self.parent(merge) || frontiers[block].last() == Some(&merge)
                    {
                        break;
                    }
                    frontiers[block].push(merge);
                }
            }
        }
        frontiers
    }
}

/// The immediate dominator of each block, where blocks are named by their place in the order.
fn parents_by_rank(cfg: &Cfg) -> Vec<usize> {
    const UNKNOWN: usize = usize::MAX;
    let mut ranks: SecondaryMap<Block, usize> = SecondaryMap::new();
    for (rank, &block) in cfg.order().iter().enumerate() {
        ranks[block] = rank;
    }
    let mut parents: Vec<usize> =
        (0..cfg.order().len()).map(|rank| if rank == 0 { 0 } else { UNKNOWN }).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (rank, &block) in cfg.order().iter().enumerate().skip(1) {
            // Latest first, so that a long `else if` chain meets in one step for each arm.
            let sources = cfg.incoming(block).iter().rev().map(|edge| ranks[edge.from]);
            let common =
                sources.filter(|&source| parents[source] != UNKNOWN).reduce(|mut a, mut b| {
                    while a != b {
                        if a > b { a = parents[a] } else { b = parents[b] }
                    }
                    a
                });
            if let Some(common) = common {
                changed |= std::mem::replace(&mut parents[rank], common) != common;
            }
        }
    }
    parents
}
