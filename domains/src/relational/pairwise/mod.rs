//! Zones (Miné, 2001) and octagons (Miné, 2006), as one sparse graph.

mod graph;
mod lattice;
mod transfer;

use self::graph::Graph;
use super::{Empty, convex, linearise};
use crate::{Budget, Constraint, Context, Domain, Interval, LinExpr, Operator, Thresholds, Var};

/// Bounds on variables and on their differences: `x - y <= c`.
pub type Zone = Pairwise<false>;

/// Bounds on variables, their differences and their sums: `±x ± y <= c`.
pub type Octagon = Pairwise<true>;

/// Bounds on pairs of variables: an [`Octagon`] with `SUMS`, and a [`Zone`] without.
#[derive(Clone, Debug)]
pub struct Pairwise<const SUMS: bool> {
    /// The closed graph; `None` for the empty state.
    graph: Option<Graph<SUMS>>,
    /// The same set as the last widening left it, for the next widening to start from.
    unclosed: Option<Graph<SUMS>>,
    budget: Budget,
}

impl<const SUMS: bool> Pairwise<SUMS> {
    fn with_graph(&self, graph: Option<Graph<SUMS>>) -> Self {
        Self { graph, unclosed: None, budget: self.budget.clone() }
    }

    /// The graph with the fewest derived constraints.
    fn basis(&self) -> Option<&Graph<SUMS>> {
        self.unclosed.as_ref().or(self.graph.as_ref())
    }

    fn update(&mut self, change: impl FnOnce(&mut Graph<SUMS>, &Budget) -> Result<(), Empty>) {
        let Some(graph) = &mut self.graph else { return };
        let before = self.unclosed.is_some().then(|| graph.clone());
        if change(graph, &self.budget).is_err() {
            *self = self.with_graph(None);
        } else if before.is_some_and(|before| !before.is_shared_with(graph)) {
            self.unclosed = None;
        }
    }
}

impl<const SUMS: bool> Default for Pairwise<SUMS> {
    fn default() -> Self {
        Self { graph: Some(Graph::default()), unclosed: None, budget: Budget::default() }
    }
}

impl<const SUMS: bool> Domain for Pairwise<SUMS> {
    fn top(&self, context: &Context) -> Self {
        Self { budget: context.budget.clone(), ..Self::default() }
    }

    fn is_bottom(&self) -> bool {
        self.graph.is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        self.graph.as_ref().is_none_or(|own| other.basis().is_some_and(|other| own.implies(other)))
    }

    fn join(&self, other: &Self) -> Self {
        match (&self.graph, &other.graph) {
            (Some(own), Some(theirs)) => self.with_graph(Some(own.join(theirs, &self.budget))),
            (own, theirs) => self.with_graph(own.as_ref().or(theirs.as_ref()).cloned()),
        }
    }

    fn meet(&self, other: &Self) -> Self {
        if other.leq(self) {
            return self.with_graph(other.graph.clone());
        }
        let mut met = self.with_graph(self.graph.clone());
        met.update(|own, budget| own.add_all(other.basis().ok_or(Empty)?, budget));
        met
    }

    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        let (Some(own), Some(theirs)) = (self.basis(), &next.graph) else {
            return if self.is_bottom() {
                next.with_graph(next.graph.clone())
            } else {
                self.clone()
            };
        };
        let mut unclosed = own.widen(theirs, thresholds, &self.budget);
        for row in thresholds.constraints() {
            let holds = |graph: &Graph<SUMS>| graph.maximum(row, -1).is_some_and(|max| max <= 0);
            if self.graph.iter().all(holds) && holds(theirs) {
                unclosed.note(row);
            }
        }
        let mut closed = unclosed.clone();
        match closed.close(&self.budget) {
            Ok(()) => Self { unclosed: Some(unclosed), ..self.with_graph(Some(closed)) },
            Err(Empty) => self.with_graph(Some(Graph::default())),
        }
    }

    fn assume(&mut self, constraint: &Constraint) {
        match constraint {
            Constraint::NonNegative(row) => self.update(|own, budget| own.assume(row, budget)),
            Constraint::Zero(row) => self.update(|own, budget| {
                own.assume(row, budget)?;
                own.assume(&row.negated(), budget)
            }),
            _ => convex::trim_ends(self, constraint),
        }
    }

    /// Limits are plain bounds. A variable has one pair of them, so they can join the unclosed
    /// graph without keeping a widening from ending.
    fn assume_limits(&mut self, var: Var, limits: Interval) {
        let mut unclosed = self.unclosed.take();
        for (literal, bound) in graph::ends(var, limits) {
            self.update(|own, _| own.add_bound(literal, bound));
            if let Some(graph) = &mut unclosed {
                graph.set_upper(literal, graph::least(graph.upper(literal), Some(bound)));
            }
        }
        self.unclosed = unclosed.filter(|_| self.graph.is_some());
    }

    fn assign(&mut self, var: Var, value: &LinExpr) {
        if value.coefficient(var) != 0 {
            let in_use = |state: &Self, var| state.graph.iter().any(|own| own.mentions(var));
            return convex::reassign(self, var, value, in_use);
        }
        self.update(|own, budget| {
            own.forget(var);
            own.define(var, value, budget)
        });
    }

    fn apply(&mut self, var: Var, operator: Operator, lhs: &LinExpr, rhs: &LinExpr) {
        linearise::apply(self, var, operator, lhs, rhs);
    }

    fn forget(&mut self, vars: &[Var]) {
        self.update(|own, _| {
            vars.iter().for_each(|&var| own.forget(var));
            Ok(())
        });
    }

    fn bounds(&self, expr: &LinExpr) -> Option<Interval> {
        let graph = self.graph.as_ref()?;
        convex::range(graph.maximum(expr, 1), graph.maximum(expr, -1))
    }

    fn constraints(&self) -> Vec<Constraint> {
        match &self.graph {
            Some(graph) => convex::as_constraints(graph.rows().into_iter().collect()).collect(),
            None => vec![Constraint::never()],
        }
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        convex::entails(self, constraint)
    }
}
