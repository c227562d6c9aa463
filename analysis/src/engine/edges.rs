//! What an edge does to a state: it assumes its guard, and then assigns the parameters of a block.

use fencepost_domains::{AnyDomain, Constraint, Domain};
use fencepost_ir::{Edge, Terminator, Value};

use super::{Reaching, Transfer, reaching};
use crate::arithmetic::{Auxiliary, var};
use crate::procedure::Meaning;

impl Transfer<'_, '_> {
    pub(super) fn cross(&self, edge: Edge, mut state: AnyDomain) -> Reaching {
        let shape = &self.procedure.shape;
        let plan = &self.plan.edges[shape.number(edge)];
        let guard = self.procedure.guard(edge);
        if self.procedure.known.dead_edges[shape.number(edge)]
            || guard.iter().any(|c| self.procedure.excludes(c))
        {
            return None;
        }
        if state.follows_branches()
            && !matches!(shape.function.blocks[edge.from].terminator, Terminator::Jump(_))
        {
            state.take_branch(edge.from.as_u32(), edge.index as u32);
        }
        self.assume_tracked(&mut state, &plan.assumed)?;
        for &atom in &plan.reconsidered {
            self.reconsider(&mut state, atom)?;
        }
        self.pass_arguments(&mut state, &plan.moves);
        for &(param, arg) in &plan.moves {
            let known = &self.procedure.known;
            self.tighten(
                &mut state,
                var(param),
                known.range(param).intersection(known.range(arg))?,
            )?;
        }
        state.forget(&plan.dying);
        reaching(state)
    }

    /// Relates a wrapped sum to its operands, if they now keep it in one window.
    fn reconsider(&self, state: &mut AnyDomain, atom: Value) -> Option<()> {
        let Meaning::Sum(sum, _) = self.procedure.terms.meaning(atom) else { return Some(()) };
        let shifted = self
            .shift(state, atom, Some(sum), self.mixed_bounds(state, sum)?)
            .and_then(|s| sum.shifted(s));
        let equality = shifted.and_then(|shifted| Constraint::equal(&var(atom).into(), &shifted));
        self.assume_tracked(state, equality.as_slice())
    }

    /// Assigns all at once. A parameter that a later argument still reads gets its value last.
    fn pass_arguments(&self, state: &mut AnyDomain, moves: &[(Value, Value)]) {
        let mut delayed = Vec::new();
        for (place, &(param, arg)) in moves.iter().enumerate() {
            let reads = |&(_, later): &(Value, Value)| {
                self.procedure.term(later).coefficient(var(param)) != 0
            };
            if self.procedure.term(arg).as_var() == Some(var(param)) {
                continue;
            } else if moves[place + 1..].iter().any(reads) {
                delayed.push((var(param), Auxiliary::Passed.var(place)));
                self.assign(state, Auxiliary::Passed.var(place), arg);
            } else {
                self.assign(state, var(param), arg);
            }
        }
        for (param, held) in delayed {
            state.assign(param, &held.into());
            state.forget(&[held]);
        }
    }
}
