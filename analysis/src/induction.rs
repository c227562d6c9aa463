//! Invariants that follow from how much each variable of a loop changes in one iteration.
//!
//! If `i` grows by at least 1 and `sum` by at most `b`, then `sum - sum₀ <= b·(i - i₀)`. That bounds
//! counters and sums by the trip count, in one pass and without widening.

use fencepost_domains::{Constraint, Interval, LinExpr, Operator};
use fencepost_ir::{Edge, LoopId, Point, Value, Wrap};
use rustc_hash::FxHashMap;

use crate::arithmetic::{values, var};
use crate::procedure::{Meaning, Procedure};

/// Parameters passed in following one variable round its loop.
const MAX_VISITS: usize = 64;

/// Counters of one loop that the other variables are measured against.
const MAX_COUNTERS: usize = 3;

/// A parameter of a loop's head.
struct Variable {
    param: Value,
    /// The parameter less the value that it enters with.
    drift: LinExpr,
    start: Interval,
    /// What one iteration adds.
    step: Interval,
}

/// Adds the invariants of every loop that has one entry.
pub(crate) fn infer(procedure: &mut Procedure) {
    let mut totals = FxHashMap::default();
    for id in procedure.shape.loops.iter().map(|(id, _)| id).collect::<Vec<_>>() {
        let head = procedure.shape.loops[id].head;
        for &param in &procedure.shape.function.blocks[head].params {
            if let Some(range) = hull_of_sources(procedure, param) {
                procedure.known.narrow(param, Some(range));
            }
        }
        let Some(entry) = procedure.shape.sole_entry(head) else { continue };
        let variables = variables(procedure, id, entry, &totals);
        let counters: Vec<&Variable> =
            variables.iter().filter(|v| !v.step.contains(0)).take(MAX_COUNTERS).collect();
        let trips = counters.iter().filter_map(|counter| most_trips(procedure, counter)).min();
        procedure.known.trips[id] = trips;
        let at_head = Point { block: head, after: 0 };
        for variable in &variables {
            let total = scaled_by(variable.step, trips);
            totals.insert(variable.param, total);
            procedure.known.narrow(variable.param, Some(variable.start.plus(total)));
            let others = counters.iter().filter(|counter| counter.param != variable.param);
            let relations = others.flat_map(|counter| against(variable, counter));
            for constraint in alone(variable).into_iter().chain(relations) {
                procedure.known.infer(&procedure.shape, at_head, constraint);
            }
        }
    }
}

/// Parameters only pass values on, so each holds one that came from some other definition.
/// Narrowing cannot show that of `if (c) x = x * x % m`, where the old value also comes round.
fn hull_of_sources(procedure: &Procedure, param: Value) -> Option<Interval> {
    let Procedure { shape, known, terms, .. } = procedure;
    if !terms.is_atom(param) {
        return None;
    }
    let mut hull: Option<Interval> = None;
    let (mut passing, mut visited) = (vec![param], 0);
    while let Some(&next) = passing.get(visited) {
        visited += 1;
        for edge in procedure.live_edges(shape.definitions.point(next)?.block) {
            let source = shape.definitions.original(shape.argument(edge, next));
            if shape.definitions.op(source).is_some() || shape.params().contains(&source) {
                let range = known.range(source);
                hull = Some(hull.map_or(range, |earlier| earlier.hull(range)));
            } else if !passing.contains(&source) {
                passing.push(source);
            }
            let tells_nothing = hull.is_some_and(|hull| known.range(param).is_within(hull));
            if tells_nothing || passing.len() >= MAX_VISITS {
                return None;
            }
        }
    }
    hull
}

/// The parameters of the loop's head for which the step of one iteration can be bounded.
fn variables(
    procedure: &Procedure,
    id: LoopId,
    entry: Edge,
    totals: &FxHashMap<Value, Interval>,
) -> Vec<Variable> {
    let shape = &procedure.shape;
    let variable = |(param, initial): (Value, Value)| {
        let mut walk =
            Walk { procedure, id, param, totals, visits: 0, known: FxHashMap::default() };
        let back = procedure.live_edges(shape.loops[id].head).filter(|&edge| edge != entry);
        let step = walk.hull(back, param)?;
        let drift = LinExpr::from(var(param)).minus(procedure.term(initial))?;
        Some(Variable { param, drift, start: procedure.known.range(initial), step })
    };
    shape
        .passed(entry)
        .filter(|&(param, _)| procedure.terms.is_atom(param))
        .filter_map(variable)
        .collect()
}

/// A counter that stays in its range can take only so many steps.
fn most_trips(procedure: &Procedure, counter: &Variable) -> Option<i128> {
    let (drift, step) = rising(counter);
    Some((procedure.bounds(&drift).hi()? / step.lo()?).max(0))
}

/// The counter's drift and step, negated if it counts down.
fn rising(counter: &Variable) -> (LinExpr, Interval) {
    if counter.step.is_within(Interval::at_least(1)) {
        (counter.drift.clone(), counter.step)
    } else {
        (counter.drift.negated(), counter.step.scaled(-1))
    }
}

/// The sum of up to `trips` steps.
fn scaled_by(step: Interval, trips: Option<i128>) -> Interval {
    let count = trips.map_or(Interval::at_least(0), |trips| Interval::between(0, trips));
    step.apply(Operator::Mul, count).unwrap_or(Interval::ALL)
}

/// A variable that never falls stays above its start, and one with a fixed step keeps its residue.
fn alone(variable: &Variable) -> Vec<Constraint> {
    let mut facts = Vec::new();
    if variable.drift.terms().len() > 1 {
        facts.extend(Constraint::within(&variable.drift, scaled_by(variable.step, None)));
    }
    let stride = variable.step.as_point().map(i128::abs).filter(|&stride| stride > 1);
    facts.extend(stride.map(|stride| Constraint::Multiple(variable.drift.clone(), stride)));
    facts
}

/// After `k` iterations the counter has moved by between `k` times its least and greatest step, and
/// the variable by at most `k·b`. Eliminating `k` leaves a linear bound. Likewise from below.
fn against(variable: &Variable, counter: &Variable) -> impl Iterator<Item = Constraint> {
    let (moved, pace) = rising(counter);
    [1, -1].into_iter().filter_map(move |sign| {
        let most = variable.step.scaled(sign).hi().filter(|&most| most != 0)?;
        let pace = if most > 0 { pace.lo()? } else { pace.hi()? };
        moved
            .scaled(most)?
            .plus_scaled(&variable.drift, pace.checked_mul(-sign)?)
            .map(Constraint::NonNegative)
    })
}

/// Follows values back to one parameter of a loop's head.
struct Walk<'a, 'm> {
    procedure: &'a Procedure<'m>,
    id: LoopId,
    param: Value,
    /// How far each parameter of an inner loop can get from its start.
    totals: &'a FxHashMap<Value, Interval>,
    visits: usize,
    known: FxHashMap<Value, Option<Interval>>,
}

impl Walk<'_, '_> {
    /// By how much what these edges pass to `target` can exceed the parameter.
    fn hull(&mut self, edges: impl Iterator<Item = Edge>, target: Value) -> Option<Interval> {
        let procedure = self.procedure;
        let excesses =
            edges.map(|edge| self.excess(procedure.term(procedure.shape.argument(edge, target))));
        excesses.collect::<Option<Vec<_>>>()?.into_iter().reduce(Interval::hull)
    }

    /// By how much `term` can exceed the parameter: one atom carries that, and the rest is a step.
    fn excess(&mut self, term: &LinExpr) -> Option<Interval> {
        let procedure = self.procedure;
        let mut carriers = values(term.vars()).filter(|&atom| term.coefficient(var(atom)) == 1);
        carriers.find_map(|atom| {
            Some(self.carried(atom)?.plus(procedure.bounds(&term.without(var(atom)))))
        })
    }

    /// The same for an atom. One that is defined in the loop and is in scope was defined in this
    /// iteration, so it is measured against the parameter's present value.
    fn carried(&mut self, atom: Value) -> Option<Interval> {
        let Procedure { shape, terms, .. } = self.procedure;
        if atom == self.param {
            return Some(Interval::point(0));
        }
        if let Some(&known) = self.known.get(&atom) {
            return known;
        }
        let Point { block, after } = shape.definitions.point(atom)?;
        self.visits += 1;
        if self.visits > MAX_VISITS || !shape.loops.contains(self.id, block) {
            return None;
        }
        let excess = match (terms.meaning(atom), shape.loops.headed_by(block)) {
            (Meaning::Sum(sum, Wrap::Exact), _) => self.excess(sum),
            _ if after != 0 || block == shape.loops[self.id].head => None,
            (_, Some(_)) => self.totals.get(&atom).and_then(|&total| {
                Some(self.hull(shape.sole_entry(block).into_iter(), atom)?.plus(total))
            }),
            (_, None) => self.hull(self.procedure.live_edges(block), atom),
        };
        self.known.insert(atom, excess);
        excess
    }
}
