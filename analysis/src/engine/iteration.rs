//! Solves one loop: unrolling, then joins, widening and narrowing at its head.

use fencepost_domains::{AnyDomain, Domain, Thresholds, Var};
use fencepost_ir::{Edge, Loop, LoopId};

use super::{Engine, Pass, Reaching, join, reaching};
use crate::arithmetic::var;
use crate::plan::Action;
use crate::{Step, ThresholdChoice};

/// Loops nested deeper than this go on from their last invariant. Starting afresh each time is
/// more precise, and costs time exponential in the depth.
const MAX_FRESH_DEPTH: u32 = 4;

/// A loop with more levels of loops inside it is not iterated, since each level doubles the work.
const MAX_HEIGHT: u32 = 10;

/// Increasing steps after the delay. Only a faulty widening or a long list of thresholds needs more.
const MAX_WIDENINGS: u32 = 500;

/// Widenings that stop any variable at a loop's constants, since a sum would stop at each in turn.
const MAX_LOCAL_STOPS: u32 = 4;

#[derive(Clone, Debug, Default)]
pub(crate) struct Iteration {
    pub(crate) delay: u32,
    /// `None` takes thresholds from each loop's own tests.
    pub(crate) thresholds: Option<ThresholdChoice>,
    pub(crate) narrowing: u32,
    pub(crate) unroll: u32,
    /// The iterations that `unroll` may take in one run, since nested loops multiply it.
    pub(crate) unroll_in_all: u64,
    /// Whether to keep the states that a backward pass needs.
    pub(crate) backward: bool,
    pub(crate) trace: bool,
}

/// The last solution of a loop.
#[derive(Clone)]
pub(super) struct Solved {
    entry: AnyDomain,
    invariant: AnyDomain,
}

impl<'a> Engine<'a, '_> {
    fn nest(&self, id: LoopId) -> &'a Loop {
        &self.transfer.procedure.shape.loops[id]
    }

    fn state_on(&mut self, edge: Edge) -> &mut Reaching {
        &mut self.edges[self.transfer.procedure.shape.number(edge)]
    }

    pub(super) fn visit_loop(&mut self, id: LoopId, pass: Pass) {
        let (shape, nest) = (&self.transfer.procedure.shape, self.nest(id));
        let to_head = nest.entries.iter().filter(|&&edge| shape.destination(edge) == nest.head);
        let mut entry = to_head.map(|&edge| self.state_on(edge).clone()).fold(None, join);
        let mut exits: Vec<Reaching> = vec![None; nest.exits.len()];
        for round in 0..self.iteration.unroll.max(self.transfer.plan.unrolled[id]) {
            if entry.is_none() || !nest.is_natural || !self.affords_unrolling(id, round) {
                break;
            }
            self.trace(id, Step::Unrolled, &entry);
            entry = self.go_round(id, entry, pass);
            self.collect_exits(id, &mut exits);
        }
        if entry.is_some() || !nest.is_natural {
            self.trace(id, Step::Entry, &entry);
            self.solve(id, entry, pass);
            self.collect_exits(id, &mut exits);
        }
        for (&edge, state) in nest.exits.iter().zip(exits) {
            *self.state_on(edge) = state;
        }
    }

    /// Counts one more iteration that is followed apart, unless there have been too many. To stop
    /// early is sound, since the loop is then solved from the state that it has got to.
    fn affords_unrolling(&mut self, id: LoopId, round: u32) -> bool {
        let is_planned = round < self.transfer.plan.unrolled[id];
        if !is_planned {
            if self.unrolled == self.iteration.unroll_in_all {
                self.budget.note_lost_precision();
                return false;
            }
            self.unrolled += 1;
        }
        !self.budget.is_exhausted()
    }

    fn collect_exits(&mut self, id: LoopId, exits: &mut [Reaching]) {
        for (&edge, earlier) in self.nest(id).exits.iter().zip(exits) {
            *earlier = join(earlier.take(), self.state_on(edge).take());
        }
    }

    /// Visits the loop once from `head`, and gives what comes back to it.
    fn go_round(&mut self, id: LoopId, head: Reaching, pass: Pass) -> Reaching {
        let nest = self.nest(id);
        self.visit_block(nest.head, head, pass);
        self.visit_places(nest.places.start + 1..nest.places.end, pass);
        nest.back_edges.iter().map(|&edge| self.state_on(edge).take()).fold(None, join)
    }

    /// Leaves the edges of the loop as a pass from its invariant makes them.
    fn solve(&mut self, id: LoopId, entry: Reaching, pass: Pass) {
        let is_same =
            |old: &AnyDomain| entry.as_ref().is_some_and(|new| new.leq(old) && old.leq(new));
        let known =
            self.solved[id].as_ref().filter(|old| self.nest(id).is_natural && is_same(&old.entry));
        let (invariant, is_visited) = match known {
            Some(old) => (Some(old.invariant.clone()), false),
            None => match self.ascend(id, &entry) {
                Some((stable, next)) => self.descend(id, &entry, stable, next),
                None => (self.frame(id, &entry), false),
            },
        };
        if !is_visited || pass == Pass::Recording {
            self.go_round(id, self.sharpened(id, &entry, &invariant), pass);
        }
        // Only a loop inside another is solved again.
        let is_nested = self.nest(id).parent.is_some();
        self.solved[id] = entry
            .zip(invariant)
            .filter(|_| is_nested)
            .map(|(entry, invariant)| Solved { entry, invariant });
    }

    /// A stable state and the one that follows from it, unless that costs too much.
    fn ascend(&mut self, id: LoopId, entry: &Reaching) -> Option<(Reaching, Reaching)> {
        if self.transfer.procedure.shape.heights[id] > MAX_HEIGHT {
            return None;
        }
        let earlier = self.solved[id].take().filter(|_| self.nest(id).depth > MAX_FRESH_DEPTH);
        let mut current = join(earlier.map(|old| old.invariant), entry.clone());
        let mut thresholds = None;
        for round in 0..self.iteration.delay.saturating_add(MAX_WIDENINGS) {
            if self.budget.is_exhausted() {
                break;
            }
            let next = self.next_state(id, entry, &current);
            let (grown, step) = match (&current, &next) {
                (_, None) => return Some((current, next)),
                (Some(old), Some(new)) if new.leq(old) => return Some((current, next)),
                (Some(old), Some(new)) if round >= self.iteration.delay => {
                    if self.iteration.thresholds.is_none()
                        && round - self.iteration.delay == MAX_LOCAL_STOPS
                    {
                        thresholds = Some(self.hints.own_bounds(id));
                    }
                    let stops = thresholds.get_or_insert_with(|| self.thresholds(id));
                    (Some(old.widen(new, stops)), Step::Widening)
                }
                _ => (join(current, next), Step::Join),
            };
            current = grown;
            self.trace(id, step, &current);
        }
        self.budget.note_lost_precision();
        None
    }

    /// Narrows a stable state. Each step keeps every state that the last one allowed to come back,
    /// so each is sound. Also tells whether the last pass started from the result.
    fn descend(
        &mut self,
        id: LoopId,
        entry: &Reaching,
        mut current: Reaching,
        mut next: Reaching,
    ) -> (Reaching, bool) {
        for remaining in (0..self.iteration.narrowing).rev() {
            let Some((old, new)) = current.as_ref().zip(next.as_ref()) else { break };
            let narrowed = old.narrow(new);
            let is_unchanged =
                self.sharpened(id, entry, &current).is_none_or(|old| old.leq(&narrowed));
            if is_unchanged || self.budget.is_exhausted() {
                break;
            }
            current = reaching(narrowed);
            self.trace(id, Step::Narrowing, &current);
            if remaining == 0 {
                return (current, false);
            }
            next = self.next_state(id, entry, &current);
        }
        (current, true)
    }

    fn next_state(&mut self, id: LoopId, entry: &Reaching, current: &Reaching) -> Reaching {
        let head = self.sharpened(id, entry, current);
        join(entry.clone(), self.go_round(id, head, Pass::Quiet))
    }

    /// A copy of an iterate with what is known besides. The iterate itself stays as widening left it.
    fn sharpened(&self, id: LoopId, entry: &Reaching, iterate: &Reaching) -> Reaching {
        let mut state = iterate.clone()?;
        if self.nest(id).depth > MAX_FRESH_DEPTH {
            state = state.meet(&self.frame(id, entry)?);
        }
        self.transfer.bound_at_head(&mut state, self.nest(id).head);
        reaching(state)
    }

    /// An invariant that needs no iteration: in SSA form, a loop that is entered at its head changes
    /// no value that is in scope there but the head's parameters.
    fn frame(&self, id: LoopId, entry: &Reaching) -> Reaching {
        let (plan, nest) = (self.transfer.plan, self.nest(id));
        if !nest.is_natural {
            return Some(self.top.clone());
        }
        let params = plan.blocks[nest.head].params.iter().map(|&param| var(param));
        let changed: Vec<Var> = params.chain(plan.ghosts.iter().map(|(ghost, _)| ghost)).collect();
        let mut state = entry.clone()?;
        state.forget(&changed);
        Some(state)
    }

    fn thresholds(&self, id: LoopId) -> Thresholds {
        let relations = || self.hints.thresholds(id).constraints().to_vec();
        match &self.iteration.thresholds {
            None => self.hints.thresholds(id),
            Some(ThresholdChoice::None) => Thresholds::default(),
            Some(ThresholdChoice::Auto) => Thresholds::new(self.hints.all_constants(), relations()),
            Some(ThresholdChoice::List(values)) => Thresholds::new(values.clone(), Vec::new()),
        }
    }

    fn trace(&mut self, id: LoopId, step: Step, state: &Reaching) {
        let mut steps = self.transfer.plan.blocks[self.nest(id).head].steps.iter();
        if self.iteration.trace
            && let Some(state) = state
            && let Some(observe) = steps.find(|step| matches!(step.action, Action::Observe))
        {
            self.findings.iterates.push((
                observe.point,
                step,
                self.transfer.observe(state, observe),
            ));
        }
    }
}
