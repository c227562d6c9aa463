//! The structure of a function, which no analysis changes.

use fencepost_ir::{
    Block, Cfg, Definitions, Dominators, Edge, FuncId, Function, LoopId, Loops, Module, Op, Point,
    SecondaryMap, SiteId, Value,
};

pub(crate) struct Shape<'m> {
    pub(crate) module: &'m Module,
    pub(crate) id: FuncId,
    pub(crate) function: &'m Function,
    pub(crate) cfg: Cfg,
    pub(crate) dominators: Dominators,
    pub(crate) loops: Loops,
    /// How many levels of loops there are inside each loop.
    pub(crate) heights: SecondaryMap<LoopId, u32>,
    pub(crate) definitions: Definitions<'m>,
    /// The point before each check, in order. A check's number is its place here.
    pub(crate) checks: Vec<Point>,
    first_edges: SecondaryMap<Block, usize>,
    edge_count: usize,
    preorder_ranks: SecondaryMap<Block, usize>,
}

impl<'m> Shape<'m> {
    pub(super) fn new(module: &'m Module, id: FuncId) -> Self {
        let function = &module.functions[id];
        let cfg = Cfg::new(function);
        let mut shape = Self {
            module,
            id,
            function,
            dominators: Dominators::new(&cfg),
            loops: Loops::new(function, &cfg),
            heights: SecondaryMap::new(),
            cfg,
            definitions: Definitions::new(function),
            checks: Vec::new(),
            first_edges: SecondaryMap::new(),
            edge_count: 0,
            preorder_ranks: SecondaryMap::new(),
        };
        for (block, data) in &function.blocks {
            shape.first_edges[block] = shape.edge_count;
            shape.edge_count += data.terminator.targets().len();
            let is_check = |&after: &usize| matches!(data.insts[after].op, Op::Check(..));
            let places = (0..data.insts.len()).filter(is_check);
            shape.checks.extend(places.map(|after| Point { block, after }));
        }
        for (id, nest) in shape.loops.iter() {
            if let Some(parent) = nest.parent {
                shape.heights[parent] = shape.heights[parent].max(shape.heights[id] + 1);
            }
        }
        for (rank, &block) in shape.dominators.preorder().iter().enumerate() {
            shape.preorder_ranks[block] = rank;
        }
        shape
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.edge_count
    }

    pub(crate) fn number(&self, edge: Edge) -> usize {
        self.first_edges[edge.from] + edge.index
    }

    pub(crate) fn outgoing(&self, from: Block) -> impl Iterator<Item = Edge> + use<> {
        (0..self.function.blocks[from].terminator.targets().len())
            .map(move |index| Edge { from, index })
    }

    pub(crate) fn destination(&self, edge: Edge) -> Block {
        edge.target(self.function).block
    }

    /// Each parameter of the edge's destination, with what the edge passes to it.
    pub(crate) fn passed(&self, edge: Edge) -> impl Iterator<Item = (Value, Value)> + use<'m> {
        let target = edge.target(self.function);
        self.function.blocks[target.block].params.iter().copied().zip(target.args.iter().copied())
    }

    /// What the edge passes to `param`.
    pub(crate) fn argument(&self, edge: Edge, param: Value) -> Value {
        self.passed(edge).find(|passed| passed.0 == param).map_or(param, |passed| passed.1)
    }

    /// The edge by which `block` is reached, if there is only one besides those of its own loop.
    pub(crate) fn sole_entry(&self, block: Block) -> Option<Edge> {
        let entries = match self.loops.headed_by(block) {
            Some(id) => &self.loops[id].entries,
            None => self.cfg.incoming(block),
        };
        if let [edge] = *entries { Some(edge) } else { None }
    }

    /// The block of which `value` is a parameter, unless that is the entry or the head of a loop.
    pub(crate) fn merge_of(&self, value: Value) -> Option<Block> {
        let Point { block, after } = self.definitions.point(value)?;
        (after == 0 && block != Function::ENTRY && self.loops.headed_by(block).is_none())
            .then_some(block)
    }

    pub(crate) fn params(&self) -> &'m [Value] {
        &self.function.blocks[Function::ENTRY].params
    }

    /// The operation that follows `point`.
    pub(crate) fn op(&self, point: Point) -> &'m Op {
        &self.function.blocks[point.block].insts[point.after].op
    }

    /// The operation of the source that the check of this number is a copy of.
    pub(crate) fn site(&self, check: usize) -> Option<SiteId> {
        if let Op::Check(site, _) = *self.op(self.checks[check]) { Some(site) } else { None }
    }

    /// Every operation, with the point before it.
    pub(crate) fn ops(&self) -> impl Iterator<Item = (Point, &'m Op)> + use<'m> {
        self.function.blocks.iter().flat_map(|(block, data)| {
            data.insts
                .iter()
                .enumerate()
                .map(move |(after, inst)| (Point { block, after }, &inst.op))
        })
    }

    /// Whether the function has a point whose invariant is to be shown.
    pub(crate) fn is_observed(&self) -> bool {
        self.ops().any(|(_, op)| matches!(op, Op::Observe(..)))
    }

    pub(crate) fn end(&self, block: Block) -> Point {
        Point { block, after: self.function.blocks[block].insts.len() }
    }

    /// A key by which each point comes after those that dominate it.
    pub(crate) fn rank(&self, point: Point) -> (usize, usize) {
        (self.preorder_ranks[point.block], point.after)
    }

    pub(crate) fn dominates(&self, above: Point, below: Point) -> bool {
        self.dominators.dominates(above.block, below.block) && self.rank(above) <= self.rank(below)
    }

    pub(crate) fn is_in_scope(&self, value: Value, point: Point) -> bool {
        self.definitions.point(value).is_some_and(|defined| self.dominates(defined, point))
    }
}
