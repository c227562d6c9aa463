//! Carries facts across the calls that were not inlined, and out to the user.

use fencepost_domains::{AnyDomain, Constraint, Domain, LinExpr, Var};
use fencepost_ir::{Function, Op, Point, Value};

use super::transfer::bound;
use super::{Findings, Reaching, Transfer, reaching};
use crate::arithmetic::{Auxiliary, as_bound, expression, is_huge, substituted, var};
use crate::plan::{Action, Step};

/// What holds of every call of a function. [`Auxiliary::Passed`] numbers its parameters, and then
/// its results.
#[derive(Clone, Debug, Default)]
pub(crate) struct Contract {
    /// What holds when it starts.
    pub(crate) requires: Vec<Constraint>,
    /// What holds when it returns.
    pub(crate) ensures: Vec<Constraint>,
}

/// What a state says of some values, which [`Auxiliary::Passed`] numbers.
#[derive(Clone, Debug)]
pub(crate) struct Projection {
    pub(crate) constraints: Vec<Constraint>,
    /// The same for each case, if the state keeps several apart.
    pub(crate) cases: Option<Vec<Vec<Constraint>>>,
}

impl Projection {
    /// The cases, of which a state that keeps none apart has one.
    pub(crate) fn to_cases(&self) -> Vec<Vec<Constraint>> {
        self.cases.clone().unwrap_or_else(|| vec![self.constraints.clone()])
    }
}

/// Assumes a constraint that another domain may have found, but no relation to a type's limit.
pub(crate) fn admit(state: &mut AnyDomain, constraint: &Constraint) {
    if let Some((var, range)) = as_bound(constraint) {
        bound(state, var, range);
    } else if !matches!(constraint, Constraint::NonNegative(_))
        || expression(constraint).is_some_and(|expr| !is_huge(expr.offset()))
    {
        state.assume(constraint);
    }
}

impl Transfer<'_, '_> {
    /// The state in which the function starts.
    pub(super) fn enter(&self, mut state: AnyDomain) -> Reaching {
        let shape = &self.procedure.shape;
        let entry = &self.plan.blocks[Function::ENTRY];
        for &param in &entry.params {
            self.bound(&mut state, var(param), self.procedure.known.range(param));
        }
        self.start_ghosts(&mut state, &entry.live_in);
        self.instantiate(&mut state, &self.contracts[shape.id].requires, shape.params());
        reaching(state)
    }

    pub(super) fn call(
        &self,
        state: &mut AnyDomain,
        step: &Step,
        mut findings: Option<&mut Findings>,
    ) -> Option<()> {
        let inst = &self.procedure.shape.function.blocks[step.point.block].insts[step.point.after];
        let Op::Call(callee, ref args) = inst.op else { return Some(()) };
        if let (Action::Call { records: true }, Some(findings)) = (&step.action, &mut findings) {
            findings.calls.push((callee, self.project(state, &step.live, args).constraints));
        }
        let ensures = &self.contracts[callee].ensures;
        self.instantiate(state, ensures, &[&args[..], &inst.results].concat());
        if let Some(findings) = findings.filter(|_| !ensures.is_empty()) {
            findings.note_state(Point { after: step.point.after + 1, ..step.point }, state);
        }
        (!state.is_bottom()).then_some(())
    }

    fn instantiate(&self, state: &mut AnyDomain, constraints: &[Constraint], actuals: &[Value]) {
        let actual = |formal: Var| {
            self.tracked_term(*actuals.get(Auxiliary::Passed.number(formal)?)?).cloned()
        };
        for constraint in
            constraints.iter().filter_map(|constraint| substituted(constraint, actual))
        {
            admit(state, &constraint);
        }
    }

    /// What holds of the parameters and results at a return.
    pub(super) fn results(&self, state: &AnyDomain, step: &Step) -> Vec<Constraint> {
        let shape = &self.procedure.shape;
        let returned = shape.function.blocks[step.point.block].terminator.own_operands();
        self.project(state, &step.live, &[shape.params(), returned].concat()).constraints
    }

    pub(super) fn observe(&self, state: &AnyDomain, step: &Step) -> Projection {
        self.project(state, &step.live, &self.procedure.shape.op(step.point).operands())
    }

    /// An atom stands for itself where it can, since a template or a pack knows no other name for it.
    fn project(&self, state: &AnyDomain, live: &[Var], values: &[Value]) -> Projection {
        let mut state = state.clone();
        let mut kept: Vec<(Var, Var)> = Vec::new();
        for (place, &value) in
            values.iter().enumerate().filter(|(_, v)| self.procedure.known.is_defined(**v))
        {
            let formal = Auxiliary::Passed.var(place);
            let atom = self.tracked_term(value).and_then(LinExpr::as_var);
            let own = atom.filter(|&atom| kept.iter().all(|pair| pair.0 != atom)).unwrap_or(formal);
            if own == formal {
                self.assign(&mut state, formal, value);
            }
            self.bound(&mut state, own, self.procedure.known.range(value));
            kept.push((own, formal));
        }
        let formal =
            |own: Var| kept.iter().find(|pair| pair.0 == own).map(|pair| LinExpr::from(pair.1));
        state
            .forget(&live.iter().copied().filter(|&own| formal(own).is_none()).collect::<Vec<_>>());
        let renamed = |state: &AnyDomain| -> Vec<Constraint> {
            state
                .constraints()
                .iter()
                .filter_map(|constraint| substituted(constraint, formal))
                .collect()
        };
        Projection {
            constraints: renamed(&state),
            cases: state.cases().map(|all| all.iter().map(renamed).collect()),
        }
    }
}
