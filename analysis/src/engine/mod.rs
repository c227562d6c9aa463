//! Runs one domain over one function, to a fixpoint.
//!
//! Blocks are visited in weak topological order, and each loop is solved before what follows it
//! (Bourdoncle, 1993). A loop is first solved quietly. One more pass from its invariant then
//! records the [`Findings`], so nothing is ever concluded from an unstable state.

mod calls;
mod cells;
mod checks;
mod edges;
mod findings;
mod iteration;
mod transfer;

use std::ops::Range;

use fencepost_domains::{AnyDomain, Budget, Constraint, Domain};
use fencepost_ir::{Block, Edge, Function, LoopId, Point, SecondaryMap};

pub(crate) use self::calls::{Contract, Projection, admit};
pub(crate) use self::findings::Findings;
pub(crate) use self::iteration::Iteration;
use self::iteration::Solved;
pub(crate) use self::transfer::Transfer;
use crate::plan::{Action, Hints, Step};

/// What a state's bookkeeping costs for each step or edge of a plan.
const STEP_COST: u64 = 4;

/// The states that reach a point; `None` if there are none.
type Reaching = Option<AnyDomain>;

pub(crate) struct Engine<'a, 'm> {
    transfer: Transfer<'a, 'm>,
    hints: &'a Hints<'a, 'm>,
    iteration: &'a Iteration,
    budget: &'a Budget,
    top: AnyDomain,
    /// The latest state on each edge, after its parameters are assigned.
    edges: Vec<Reaching>,
    solved: SecondaryMap<LoopId, Option<Solved>>,
    /// The iterations that have counted towards [`Iteration::unroll_in_all`].
    unrolled: u64,
    /// What the present run of a partition supposes.
    part: &'a [(Point, Constraint)],
    findings: Findings,
}

/// Whether a pass starts from a stable state, so that what it sees is true.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    Quiet,
    Recording,
}

impl<'a, 'm> Engine<'a, 'm> {
    pub(crate) fn run(
        transfer: Transfer<'a, 'm>,
        hints: &'a Hints<'a, 'm>,
        iteration: &'a Iteration,
        budget: &'a Budget,
        top: AnyDomain,
    ) -> Findings {
        let shape = &transfer.procedure.shape;
        let mut engine = Self {
            transfer,
            hints,
            iteration,
            budget,
            top,
            edges: vec![None; shape.edge_count()],
            solved: SecondaryMap::new(),
            unrolled: 0,
            part: &[],
            findings: Findings::new(shape),
        };
        for part in &transfer.plan.parts {
            engine.part = part;
            engine.solved.clear();
            let entry = transfer.enter(engine.top.clone());
            engine.visit_block(Function::ENTRY, entry, Pass::Recording);
            engine.visit_places(1..shape.loops.order().len(), Pass::Recording);
        }
        engine.findings
    }

    fn visit_places(&mut self, places: Range<usize>, pass: Pass) {
        const RED_ZONE: usize = 256 << 10;
        let shape = &self.transfer.procedure.shape;
        let mut place = places.start;
        while place < places.end {
            let block = shape.loops.order()[place];
            if let Some(id) = shape.loops.headed_by(block) {
                stacker::maybe_grow(RED_ZONE, 16 * RED_ZONE, || self.visit_loop(id, pass));
                place = shape.loops[id].places.end;
            } else {
                let state = self.arrive(block);
                self.visit_block(block, state, pass);
                place += 1;
            }
        }
    }

    /// The join of what reaches a block that heads no loop. A state is moved out of its edge, which
    /// saves a copy, unless it comes from outside the loop and will be needed again.
    fn arrive(&mut self, block: Block) -> Reaching {
        let shape = &self.transfer.procedure.shape;
        let around = shape.loops.innermost(block);
        let states = shape.cfg.incoming(block).iter().filter_map(|&edge| {
            let state = &mut self.edges[shape.number(edge)];
            if around.is_none_or(|id| shape.loops.contains(id, edge.from)) {
                state.take()
            } else {
                state.clone()
            }
        });
        states.reduce(|a, b| a.join(&b))
    }

    fn visit_block(&mut self, block: Block, state: Reaching, pass: Pass) {
        let shape = &self.transfer.procedure.shape;
        let mut state = state.and_then(|state| self.run_block(block, state, pass));
        let mut outgoing = shape.outgoing(block).peekable();
        while let Some(edge) = outgoing.next() {
            let leaving = if outgoing.peek().is_some() { state.clone() } else { state.take() };
            self.edges[shape.number(edge)] =
                leaving.and_then(|state| self.cross(edge, state, pass));
        }
    }

    fn run_block(&mut self, block: Block, mut state: AnyDomain, pass: Pass) -> Reaching {
        let Transfer { procedure, plan, .. } = self.transfer;
        let own = &plan.blocks[block];
        self.budget.spend(STEP_COST * (own.steps.len() as u64 + 2));
        if pass == Pass::Recording {
            for &param in &own.params {
                self.findings.note_range(param, self.transfer.range(&state, param)?);
            }
            if procedure.shape.cfg.incoming(block).len() != 1 {
                self.findings.note_state(Point { block, after: 0 }, &state);
            }
        }
        state.forget(&own.unused);
        for step in &own.steps {
            self.run_step(step, &mut state, pass)?;
            if !step.dying.is_empty() {
                state.forget(&step.dying);
            }
        }
        Some(state)
    }

    /// `None` if no execution gets past the step.
    fn run_step(&mut self, step: &Step, state: &mut AnyDomain, pass: Pass) -> Option<()> {
        let transfer = self.transfer;
        let findings = (pass == Pass::Recording).then_some(&mut self.findings);
        match (&step.action, findings) {
            (&Action::Define(atom), findings) => {
                transfer.define(state, step.point, atom, findings)?
            }
            (&Action::Check(number), findings) => transfer.check(state, number, findings)?,
            (Action::Write, findings) => transfer.write(state, step.point, findings)?,
            (Action::Call { .. }, findings) => transfer.call(state, step, findings)?,
            (&Action::Measure(value), Some(findings)) => {
                findings.note_range(value, transfer.range(state, value)?);
            }
            (Action::Observe, Some(findings)) => {
                findings.observed.push((step.point, transfer.observe(state, step)));
            }
            (Action::Return, Some(findings)) => {
                findings.returns.push(transfer.results(state, step))
            }
            (Action::Measure(_) | Action::Observe | Action::Return, None) => {}
            (Action::Suppose(supposed), _) => {
                let here = self.part.iter().filter(|(point, case)| {
                    *point == step.point && case.vars().eq(supposed.iter().copied())
                });
                for (_, case) in here {
                    transfer.assume_tracked(state, std::slice::from_ref(case))?;
                }
            }
            (Action::Stop, _) => return None,
        }
        Some(())
    }

    fn cross(&mut self, edge: Edge, state: AnyDomain, pass: Pass) -> Reaching {
        let state = self.transfer.cross(edge, state)?;
        if pass == Pass::Recording {
            let number = self.transfer.procedure.shape.number(edge);
            self.findings.note_edge(number, self.iteration.backward.then_some(&state));
        }
        Some(state)
    }
}

fn join(a: Reaching, b: Reaching) -> Reaching {
    match (a, b) {
        (Some(a), Some(b)) => Some(a.join(&b)),
        (a, b) => a.or(b),
    }
}

/// The state, unless it is empty.
fn reaching(state: AnyDomain) -> Reaching {
    (!state.is_bottom()).then_some(state)
}
