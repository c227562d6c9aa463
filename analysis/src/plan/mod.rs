//! What one run of a domain does in each block and on each edge.
//!
//! A plan tracks only some atoms, and forgets each after its last use, so that states stay small.
//! A state never mentions an atom that is untracked or dead.

mod ghosts;
mod hints;
mod liveness;
mod partitions;
mod slice;
mod unrolling;

use fencepost_domains::{Constraint, LinExpr, Var};
use fencepost_ir::{
    Block, Builtin, Edge, FuncId, LoopId, Op, Point, SecondaryMap, Terminator, Value, Wrap,
};
use smallvec::SmallVec;

pub(crate) use self::ghosts::{Ghost, Ghosts};
pub(crate) use self::hints::Hints;
use self::partitions::Part;
use crate::arithmetic::{expression, values, var};
use crate::memory::Memory;
use crate::procedure::{Meaning, Procedure};

/// Earlier guards that are assumed again on one edge.
const MAX_REPEATED: usize = 3;

/// A known relation with a larger number would cost a hull more than it tells.
const MAX_RECALLED_NUMBER: i128 = 1 << 10;

/// How a run keeps executions apart, besides what its domain does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Split {
    None,
    /// It runs once for each case of the conditions that no loop changes.
    ByCases,
    /// It follows short loops through every iteration.
    ByIterations,
}

/// What a run is for.
#[derive(Clone, Copy)]
pub(crate) struct Purpose<'a> {
    /// Whether to track every atom, and not only the slice of what is asked for.
    pub(crate) is_whole: bool,
    /// Whether to relate the contents of arrays to the atoms.
    pub(crate) follows_memory: bool,
    /// Whether the slice serves the checks for overflow too.
    pub(crate) has_limits: bool,
    pub(crate) split: Split,
    /// Whether to find what the function returns.
    pub(crate) needs_results: bool,
    /// The functions for which to find what they are passed.
    pub(crate) needs_arguments: &'a SecondaryMap<FuncId, bool>,
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    /// Gives an atom its value.
    Define(Value),
    /// Records the range of a value that is no atom.
    Measure(Value),
    /// Decides the check of this number, and goes on where it passes.
    Check(usize),
    /// Follows a store, an allocation or a call into memory.
    Write,
    /// Applies the callee's contract, and records the arguments if it says so.
    Call {
        records: bool,
    },
    Observe,
    Return,
    /// Assumes what the present part of a partition says here, of these variables.
    Suppose(Vec<Var>),
    /// Ends the program.
    Stop,
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    /// The point before the instruction.
    pub(crate) point: Point,
    pub(crate) action: Action,
    /// The variables that the state may mention, if the action projects it.
    pub(crate) live: Vec<Var>,
    /// The variables to forget afterwards.
    pub(crate) dying: SmallVec<[Var; 2]>,
}

impl Step {
    fn new(point: Point, action: Action) -> Self {
        Self { point, action, live: Vec::new(), dying: SmallVec::new() }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct BlockPlan {
    /// The parameters that are tracked.
    pub(crate) params: Vec<Value>,
    /// Those that nothing uses.
    pub(crate) unused: Vec<Var>,
    /// The other variables that are live at the start, in order.
    pub(crate) live_in: Vec<Var>,
    /// Those that are live before the terminator, in order.
    pub(crate) live_out: Vec<Var>,
    pub(crate) steps: Vec<Step>,
    /// For the head of a loop, the relations that are known already, which a widening may drop.
    pub(crate) known: Vec<Constraint>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct EdgePlan {
    pub(crate) assumed: Vec<Constraint>,
    /// Wrapping sums that the guard may show to be exact, as in `while (n-- > 0)`.
    pub(crate) reconsidered: Vec<Value>,
    /// Each tracked parameter, with its argument.
    pub(crate) moves: Vec<(Value, Value)>,
    pub(crate) dying: Vec<Var>,
}

pub(crate) struct Plan {
    tracked: SecondaryMap<Value, bool>,
    pub(crate) ghosts: Ghosts,
    pub(crate) blocks: SecondaryMap<Block, BlockPlan>,
    /// By the number of each edge.
    pub(crate) edges: Vec<EdgePlan>,
    /// The runs that together cover every execution.
    pub(crate) parts: Vec<Part>,
    /// How many iterations of each loop are followed one by one.
    pub(crate) unrolled: SecondaryMap<LoopId, u32>,
}

impl Plan {
    pub(crate) fn new(procedure: &Procedure, memory: &Memory, purpose: Purpose) -> Self {
        let (tracked, ghosts) = slice::choose(procedure, memory, purpose);
        let (blocks, edges, parts, unrolled) = Default::default();
        let mut plan = Self { tracked, ghosts, blocks, edges, parts, unrolled };
        let mut checks = 0;
        for block in procedure.shape.function.blocks.keys() {
            plan.blocks[block] = plan.plan_block(procedure, memory, purpose, block, &mut checks);
        }
        let mut splits = Vec::new();
        match purpose.split {
            Split::None => {}
            Split::ByCases => splits = partitions::choose(&plan, procedure),
            Split::ByIterations => plan.unrolled = unrolling::choose(&plan, procedure),
        }
        for (point, case) in splits.iter().filter_map(|cases| cases.first()) {
            let steps = &mut plan.blocks[point.block].steps;
            let place = steps.partition_point(|step| step.point < *point);
            steps.insert(place, Step::new(*point, Action::Suppose(case.vars().collect())));
        }
        plan.parts = partitions::combinations(&splits);
        liveness::fill(&mut plan, procedure);
        let edges =
            procedure.shape.function.blocks.keys().flat_map(|b| procedure.shape.outgoing(b));
        plan.edges = edges.map(|edge| plan.plan_edge(procedure, edge)).collect();
        if !purpose.is_whole {
            plan.recall_invariants(procedure);
        }
        plan
    }

    fn recall_invariants(&mut self, procedure: &Procedure) {
        for (Point { block, after }, constraint) in procedure.inferences() {
            let own = &mut self.blocks[block];
            let is_param = |variable| own.params.iter().any(|&param| var(param) == variable);
            let is_small = |e: &LinExpr| {
                e.terms()
                    .iter()
                    .map(|term| term.1)
                    .chain([e.offset()])
                    .all(|n| n.abs() <= MAX_RECALLED_NUMBER)
            };
            if after == 0
                && procedure.shape.loops.headed_by(block).is_some()
                && expression(&constraint).is_some_and(|e| e.terms().len() > 1 && is_small(e))
                && constraint.vars().any(is_param)
                && constraint.vars().all(|v| is_param(v) || own.live_in.binary_search(&v).is_ok())
            {
                own.known.push(constraint);
            }
        }
    }

    /// Whether it found anything to keep apart.
    pub(crate) fn is_split(&self) -> bool {
        self.parts.len() > 1 || self.unrolled.values().any(|&count| count > 0)
    }

    pub(crate) fn tracks(&self, atom: Value) -> bool {
        self.tracked[atom]
    }

    pub(crate) fn tracks_all(&self, vars: impl Iterator<Item = Var>) -> bool {
        values(vars).all(|atom| self.tracked[atom])
    }

    pub(crate) fn steps(&self) -> impl Iterator<Item = &Step> {
        self.blocks.values().flat_map(|block| &block.steps)
    }

    fn plan_block(
        &self,
        procedure: &Procedure,
        memory: &Memory,
        purpose: Purpose,
        block: Block,
        checks: &mut usize,
    ) -> BlockPlan {
        let data = &procedure.shape.function.blocks[block];
        let params = data.params.iter().copied().filter(|&param| self.tracks(param)).collect();
        let mut steps = Vec::new();
        let mut add = |point, action| steps.push(Step::new(point, action));
        for (after, inst) in data.insts.iter().enumerate() {
            let point = Point { block, after };
            match inst.op {
                Op::Check(..) => {
                    add(point, Action::Check(*checks));
                    *checks += 1;
                }
                Op::Call(callee, _) => {
                    add(point, Action::Call { records: purpose.needs_arguments[callee] })
                }
                Op::Observe(..) => add(point, Action::Observe),
                Op::Builtin(Builtin::Exit | Builtin::Abort, ..) => add(point, Action::Stop),
                _ => {}
            }
            if memory.write_at(procedure.shape.id, point).is_some() || self.ghosts.changes_at(point)
            {
                add(point, Action::Write);
            }
            for &result in &inst.results {
                if self.tracks(result) {
                    add(point, Action::Define(result));
                } else if purpose.is_whole && self.can_measure(procedure, result) {
                    add(point, Action::Measure(result));
                }
            }
        }
        if purpose.needs_results && matches!(data.terminator, Terminator::Return(_)) {
            add(procedure.shape.end(block), Action::Return);
        }
        BlockPlan { params, steps, ..BlockPlan::default() }
    }

    fn can_measure(&self, procedure: &Procedure, value: Value) -> bool {
        procedure.known.is_defined(value) && self.tracks_all(procedure.term(value).vars())
    }

    /// The constraints of the edge's guard that are about tracked atoms.
    fn guard<'a>(
        &'a self,
        procedure: &'a Procedure,
        edge: Edge,
    ) -> impl Iterator<Item = &'a Constraint> {
        procedure.guard(edge).iter().filter(|constraint| self.tracks_all(constraint.vars()))
    }

    fn plan_edge(&self, procedure: &Procedure, edge: Edge) -> EdgePlan {
        let live = &self.blocks[edge.from].live_out;
        let target = &self.blocks[procedure.shape.destination(edge)];
        let guard: Vec<Constraint> = self.guard(procedure, edge).cloned().collect();
        let is_tested =
            |var: Var| guard.iter().any(|constraint| constraint.vars().any(|v| v == var));
        let is_refined = |&atom: &Value| match procedure.terms.meaning(atom) {
            Meaning::Sum(sum, Wrap::Wraps) => {
                sum.vars().next().is_some() && sum.vars().all(is_tested)
            }
            _ => false,
        };
        let is_kept = |&variable: &Var| {
            target.live_in.binary_search(&variable).is_ok()
                || target.params.iter().any(|&p| var(p) == variable)
        };
        let is_worth_repeating = |earlier: &&Constraint| {
            (earlier.vars().nth(1).is_some()
                || !procedure.is_textbook && matches!(earlier, Constraint::NonZero(_)))
                && earlier.vars().any(is_tested)
                && earlier.vars().all(|var| live.binary_search(&var).is_ok())
        };
        // Local iteration (Granger, 1992): in `z >= x && x >= y`, the second test sharpens the first.
        let step_back = |edge: &Edge| match *procedure.shape.cfg.incoming(edge.from) {
            [earlier] => Some(earlier),
            _ => None,
        };
        let before = std::iter::successors(step_back(&edge), step_back).take(MAX_REPEATED);
        let repeated =
            before.flat_map(|earlier| procedure.guard(earlier)).filter(is_worth_repeating);
        EdgePlan {
            assumed: guard.iter().chain(repeated).cloned().collect(),
            reconsidered: values(live.iter().copied()).filter(is_refined).collect(),
            moves: procedure.shape.passed(edge).filter(|&(param, _)| self.tracks(param)).collect(),
            dying: live.iter().copied().filter(|var| !is_kept(var)).collect(),
        }
    }
}
