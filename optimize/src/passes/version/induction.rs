//! How values change from one iteration of a loop to the next, and how many iterations there are.

use fencepost_analysis::domains::{LinExpr, Var};
use fencepost_ir::{BinaryOp, Op, Terminator, Value};
use rustc_hash::FxHashMap;

use super::{Carried, Subject};
use crate::linear::{Linear, Test, var};

/// The value `start + k · step` in iteration `k`, counted from zero.
///
/// The step is invariant. The start may mention values of the loop that follow no such rule.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Progression {
    pub(super) start: LinExpr,
    pub(super) step: LinExpr,
}

impl Progression {
    /// `self + factor · other`.
    pub(super) fn plus_scaled(&self, other: &Self, factor: i128) -> Option<Self> {
        let start = self.start.plus_scaled(&other.start, factor)?;
        Some(Self { start, step: self.step.plus_scaled(&other.step, factor)? })
    }
}

impl From<LinExpr> for Progression {
    fn from(start: LinExpr) -> Self {
        Self { start, step: LinExpr::default() }
    }
}

/// What the test at the end of a loop says: `room >= 0` in every iteration, if it is in the first.
pub(super) struct Continuation {
    /// A multiple of one parameter of the head, plus something invariant.
    pub(super) room: LinExpr,
    /// `room` in the first iteration.
    pub(super) first_room: LinExpr,
    /// The number of the last iteration that can run, if `room` falls by a constant in each.
    pub(super) last: Option<LinExpr>,
}

/// The progressions of one loop.
pub(super) struct Induction<'b> {
    pub(super) subject: &'b Subject<'b>,
    pub(super) linear: Linear<'b>,
    /// The counters, and their products with invariants.
    progressions: FxHashMap<Var, Progression>,
}

impl<'b> Induction<'b> {
    pub(super) fn new(subject: &'b Subject<'b>, linear: Linear<'b>) -> Self {
        let mut induction = Self { subject, linear, progressions: FxHashMap::default() };
        for Carried { param, first, next } in subject.carried() {
            let step = induction.linear.of(next).minus(&var(param).into());
            if let Some(step) = step.filter(|step| induction.is_invariant(step)) {
                let start = induction.linear.of(first);
                induction.progressions.insert(var(param), Progression { start, step });
            }
        }
        for (_, inst) in subject.insts() {
            if let (&Op::Binary(BinaryOp::Mul, _, a, b), &[result]) = (&inst.op, &inst.results[..])
                && induction.linear.is_exact(result)
                && let Some(product) = induction.product(a, b)
            {
                induction.progressions.insert(var(result), product);
            }
        }
        induction
    }

    /// Whether `var` stands for a value that is defined in the loop.
    pub(super) fn varies(&self, var: Var) -> bool {
        self.linear.atoms.value(var).is_some_and(|value| self.subject.defines(value))
    }

    pub(super) fn is_invariant(&self, expr: &LinExpr) -> bool {
        !expr.vars().any(|var| self.varies(var))
    }

    /// The value of `progression`, if it is the same in every iteration.
    pub(super) fn as_invariant(&self, progression: &Progression) -> Option<LinExpr> {
        let Progression { start, step } = progression;
        (step.as_constant() == Some(0) && self.is_invariant(start)).then(|| start.clone())
    }

    pub(super) fn of(&mut self, value: Value) -> Option<Progression> {
        let expr = self.linear.of(value);
        self.of_expr(&expr)
    }

    pub(super) fn of_expr(&self, expr: &LinExpr) -> Option<Progression> {
        let constant = Progression::from(LinExpr::constant(expr.offset())?);
        expr.terms().iter().try_fold(constant, |sum, &(var, factor)| {
            match self.progressions.get(&var) {
                Some(progression) => sum.plus_scaled(progression, factor),
                None => sum.plus_scaled(&LinExpr::from(var).into(), factor),
            }
        })
    }

    /// The mathematical product of two values, if it is a progression.
    pub(super) fn product(&mut self, a: Value, b: Value) -> Option<Progression> {
        let (a, b) = (self.of(a)?, self.of(b)?);
        let (factor, other) = match self.as_invariant(&a) {
            Some(factor) => (factor, b),
            None => (self.as_invariant(&b)?, a),
        };
        if !self.is_invariant(&other.start) {
            return None;
        }
        let start = self.linear.atoms.product(&factor, &other.start)?;
        Some(Progression { start, step: self.linear.atoms.product(&factor, &other.step)? })
    }

    /// The test before the back edge, if it compares what a parameter will be with an invariant.
    pub(super) fn continuation(&mut self) -> Option<Continuation> {
        let Subject { body, back_edge, .. } = *self.subject;
        let Terminator::Branch(condition, ..) = body.function.blocks[back_edge.from].terminator
        else {
            return None;
        };
        let test = self.linear.of_test(condition, back_edge.index == 0)?;
        self.subject.carried().find_map(|counter| {
            let room = self.room(&test, counter)?;
            let first_room =
                room.substituted(var(counter.param), &self.linear.of(counter.first))?;
            let fall = self.of_expr(&room.negated())?.step.as_constant().filter(|&fall| fall > 0);
            let last = fall.map(|fall| self.linear.atoms.quotient(&first_room, fall));
            Some(Continuation { room, first_room, last })
        })
    }

    /// `test`, which is made at the end of one iteration, in terms of `counter` in the next.
    fn room(&mut self, test: &Test, counter: Carried) -> Option<LinExpr> {
        let (Test::NonNegative(tested) | Test::NonZero(tested)) = test;
        let next = self.linear.of(counter.next);
        let &(varying, factor) = next.terms().iter().find(|term| self.varies(term.0))?;
        let ratio = tested.coefficient(varying) / factor;
        let rest = tested.plus_scaled(&next, -ratio).filter(|rest| self.is_invariant(rest))?;
        let room = rest.plus_scaled(&var(counter.param).into(), ratio).filter(|_| ratio != 0)?;
        if let Test::NonNegative(_) = test {
            return Some(room);
        }
        // A positive number that falls by one stays positive until it is zero.
        match self.of_expr(&room)?.step.as_constant()? {
            -1 => room.shifted(-1),
            1 => room.negated().shifted(-1),
            _ => None,
        }
    }
}
