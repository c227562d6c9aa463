//! The loops of a function, each with a block in front of it to put code in.

use fencepost_ir::{Block, Cfg, Edge, Loop, LoopId, Loops, Target, Terminator, Value};

use crate::body::Body;

/// The loops of a function. Blocks that are added later count as outside every loop.
pub(crate) struct Nest {
    pub(crate) cfg: Cfg,
    pub(crate) loops: Loops,
}

impl Nest {
    /// Finds the loops, and gives each natural one a *preheader*: a block that jumps to its head,
    /// and is the only way in.
    pub(crate) fn new(body: &mut Body) -> Self {
        let nest = Self::as_it_is(body);
        let lacking =
            nest.loops.iter().filter(|(_, data)| data.is_natural && !has_preheader(body, data));
        let lacking: Vec<&Loop> = lacking.map(|(_, data)| data).collect();
        if lacking.is_empty() {
            return nest;
        }
        for data in lacking {
            add_preheader(body, data);
        }
        body.settle();
        Self::as_it_is(body)
    }

    /// Finds the loops, which need not have preheaders.
    pub(crate) fn as_it_is(body: &Body) -> Self {
        let cfg = Cfg::new(body.function);
        Self { loops: Loops::new(body.function, &cfg), cfg }
    }

    /// The loops that are entered at their head only, each before those around it.
    pub(crate) fn natural(&self) -> impl Iterator<Item = LoopId> {
        self.loops.iter().filter(|(_, data)| data.is_natural).map(|(id, _)| id)
    }

    /// The natural loops with none inside, the deepest and so the hottest first.
    pub(crate) fn innermost(&self) -> Vec<LoopId> {
        let mut ids: Vec<_> = self.natural().filter(|&id| self.loops[id].is_innermost).collect();
        ids.sort_by_key(|&id| std::cmp::Reverse(self.loops[id].depth));
        ids
    }

    /// The edge from the preheader of a natural loop.
    pub(crate) fn entry(&self, id: LoopId) -> Edge {
        self.loops[id].entries[0]
    }

    /// The loop's edge back to its head, if it has just one.
    pub(crate) fn back_edge(&self, id: LoopId) -> Option<Edge> {
        match self.loops[id].back_edges[..] {
            [edge] => Some(edge),
            _ => None,
        }
    }

    /// Whether `value` is defined outside the loop.
    pub(crate) fn is_invariant(&self, body: &Body, id: LoopId, value: Value) -> bool {
        !self.loops.contains(id, body.home(value))
    }

    /// How many loops `block` is in.
    pub(crate) fn depth(&self, block: Block) -> u32 {
        self.loops.innermost(block).map_or(0, |id| self.loops[id].depth)
    }
}

fn has_preheader(body: &Body, data: &Loop) -> bool {
    matches!(data.entries[..], [edge] if body.function.blocks[edge.from].terminator.targets().len() == 1)
}

fn add_preheader(body: &mut Body, data: &Loop) {
    if let [only] = data.entries[..] {
        body.split(only);
        return;
    }
    let preheader = body.function.new_block();
    let params = body.function.blocks[data.head].params.clone();
    let args: Vec<Value> = params.iter().map(|&param| body.twin(param)).collect();
    body.function.blocks[preheader].params.clone_from(&args);
    *body.terminator(preheader) = Terminator::Jump(Target { block: data.head, args });
    data.entries.iter().for_each(|&edge| body.target(edge).block = preheader);
}
