//! The loops of a function, as a weak topological order (Bourdoncle, 1993).
//!
//! A loop is a strongly connected set of blocks, and its head is the first of them in reverse
//! postorder. The loops inside it are those that remain without its head. They are found
//! innermost first with union-find (Havlak, 1997), so nothing here recurses.

use std::ops::Range;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};

use crate::{Block, Cfg, Edge, Function};

/// A loop of a function. A loop has a smaller number than those around it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LoopId(u32);
entity_impl!(LoopId, "loop");

/// A strongly connected set of blocks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loop {
    /// The block that every cycle passes, but for those of inner loops.
    pub head: Block,
    /// The closest loop around it.
    pub parent: Option<LoopId>,
    /// How many loops its head is in, itself included.
    pub depth: u32,
    /// Whether no loop is inside it.
    pub is_innermost: bool,
    /// Whether it is entered at its head only, which then dominates it.
    pub is_natural: bool,
    /// The edges into it from outside.
    pub entries: Vec<Edge>,
    /// The edges to its head from inside.
    pub back_edges: Vec<Edge>,
    /// The edges that leave it.
    pub exits: Vec<Edge>,
    /// The places of its blocks in [`Loops::order`], the head first.
    pub places: Range<usize>,
}

/// How the loops of a function nest.
#[derive(Clone, Debug)]
pub struct Loops {
    loops: PrimaryMap<LoopId, Loop>,
    innermost: SecondaryMap<Block, Option<LoopId>>,
    order: Vec<Block>,
    places: SecondaryMap<Block, usize>,
}

impl Loops {
    /// The loops of `function`, whose graph is `cfg`.
    pub fn new(function: &Function, cfg: &Cfg) -> Self {
        let mut nest = Self {
            loops: PrimaryMap::new(),
            innermost: SecondaryMap::new(),
            order: cfg.order().to_vec(),
            places: SecondaryMap::new(),
        };
        for (rank, &block) in cfg.order().iter().enumerate() {
            nest.places[block] = rank;
        }
        let mut merged_into = SecondaryMap::new();
        for &head in cfg.order().iter().rev() {
            nest.gather(function, cfg, head, &mut merged_into);
        }
        nest.arrange(cfg);
        nest.find_exits(function);
        nest
    }

    /// Every loop, each before those around it.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (LoopId, &Loop)> {
        self.loops.iter()
    }

    /// The smallest loop that holds `block`.
    pub fn innermost(&self, block: Block) -> Option<LoopId> {
        self.innermost[block]
    }

    /// The loop whose head is `block`.
    pub fn headed_by(&self, block: Block) -> Option<LoopId> {
        self.innermost(block).filter(|&id| self.loops[id].head == block)
    }

    /// The loops that hold `block`, smallest first.
    pub fn around(&self, block: Block) -> impl Iterator<Item = LoopId> + '_ {
        std::iter::successors(self.innermost(block), |&id| self.loops[id].parent)
    }

    /// Whether the reachable `block` is in the loop, or in one inside it.
    pub fn contains(&self, id: LoopId, block: Block) -> bool {
        self.loops[id].places.contains(&self.places[block])
    }

    /// The blocks of a loop, the head first.
    pub fn blocks(&self, id: LoopId) -> &[Block] {
        &self.order[self.loops[id].places.clone()]
    }

    /// The reachable blocks, with those of each loop together. Only an edge to the head of a loop
    /// from inside it goes backwards.
    pub fn order(&self) -> &[Block] {
        &self.order
    }

    /// The place of a reachable block in [`Loops::order`].
    pub fn place(&self, block: Block) -> usize {
        self.places[block]
    }

    /// Makes a loop of the later blocks that reach `head` through later blocks, if there are any.
    fn gather(
        &mut self,
        function: &Function,
        cfg: &Cfg,
        head: Block,
        merged_into: &mut SecondaryMap<Block, Option<Block>>,
    ) {
        let is_inside = |edge: &Edge| self.places[edge.from] >= self.places[head];
        let (back_edges, mut entries): (Vec<_>, Vec<_>) =
            cfg.incoming(head).iter().copied().partition(is_inside);
        if back_edges.is_empty() {
            return;
        }
        let id = self.loops.next_key();
        let mut is_innermost = true;
        let mut pending = back_edges.clone();
        while let Some(edge) = pending.pop() {
            let member = representative(merged_into, edge.from);
            if member == head {
                continue;
            }
            merged_into[member] = Some(head);
            let incoming = if let Some(inner) = self.innermost[member] {
                is_innermost = false;
                self.loops[inner].parent = Some(id);
                &self.loops[inner].entries
            } else {
                self.innermost[member] = Some(id);
                cfg.incoming(member)
            };
            for edge in incoming {
                if is_inside(edge) { &mut pending } else { &mut entries }.push(*edge);
            }
        }
        self.innermost[head] = Some(id);
        self.loops.push(Loop {
            head,
            parent: None,
            depth: 1,
            is_innermost,
            is_natural: entries.iter().all(|edge| edge.target(function).block == head),
            entries,
            back_edges,
            exits: Vec::new(),
            places: 0..0,
        });
    }

    /// Brings each loop's blocks together. What is directly in one loop stays in reverse postorder.
    fn arrange(&mut self, cfg: &Cfg) {
        let mut sizes: SecondaryMap<LoopId, usize> = SecondaryMap::new();
        self.innermost.values().flatten().for_each(|&id| sizes[id] += 1);
        for (id, inner) in &self.loops {
            if let Some(parent) = inner.parent {
                sizes[parent] += sizes[id];
            }
        }
        let mut outside = 0;
        for &block in cfg.order() {
            let headed = self.headed_by(block);
            let owner = headed.map_or(self.innermost[block], |id| self.loops[id].parent);
            let next_free = owner.map_or(&mut outside, |id| &mut self.loops[id].places.end);
            let place = *next_free;
            *next_free += headed.map_or(1, |id| sizes[id]);
            if let Some(id) = headed {
                self.loops[id].places = place..place + 1;
                self.loops[id].depth = owner.map_or(1, |outer| self.loops[outer].depth + 1);
            }
            self.order[place] = block;
            self.places[block] = place;
        }
    }

    fn find_exits(&mut self, function: &Function) {
        for &from in &self.order {
            for (index, target) in function.blocks[from].terminator.targets().iter().enumerate() {
                let mut around = self.innermost[from];
                while let Some(left) = around.filter(|&id| !self.contains(id, target.block)) {
                    self.loops[left].exits.push(Edge { from, index });
                    around = self.loops[left].parent;
                }
            }
        }
    }
}

impl std::ops::Index<LoopId> for Loops {
    type Output = Loop;

    fn index(&self, id: LoopId) -> &Loop {
        &self.loops[id]
    }
}

/// The head of the largest loop found so far that holds `block`, or else `block`.
fn representative(merged_into: &mut SecondaryMap<Block, Option<Block>>, mut block: Block) -> Block {
    while let Some(above) = merged_into[block] {
        merged_into[block] = merged_into[above].or(Some(above));
        block = above;
    }
    block
}
