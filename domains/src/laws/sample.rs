//! A state beside concrete points that it must hold.

use super::draw::{Draw, Point, VARS};
use super::{Broken, Outcome};
use crate::{Constraint, Domain, Interval, LinExpr, Thresholds, Var};

/// Enough points to find the corners of a small state, and few enough to test them all.
const MOST_POINTS: usize = 400;

#[derive(Clone)]
pub(super) struct Sample<D> {
    pub(super) state: D,
    points: Vec<Point>,
    history: String,
}

impl<D: Domain> Sample<D> {
    pub(super) fn top(state: D, draw: &mut Draw) -> Self {
        let points = (0..MOST_POINTS).map(|_| VARS.map(|_| draw.number())).collect();
        Self { state, points, history: "top".into() }
    }

    pub(super) fn require(&self, holds: bool, law: &'static str) -> Outcome {
        self.refute((!holds).then(String::new), law)
    }

    /// The sample, with a history that tells of `other` too.
    pub(super) fn beside(&self, other: &Self) -> Self {
        let history = format!("({}) with ({} = {:?})", self.history, other.history, other.state);
        Self { history, ..self.clone() }
    }

    /// The sample after a few random operations, each of which is checked.
    pub(super) fn evolved(mut self, draw: &mut Draw) -> Result<Self, Broken> {
        for _ in 0..=draw.below(5) {
            let step = self.step(draw);
            self.history = format!("{}; {step}", self.history);
            self.verify(draw)?;
        }
        Ok(self)
    }

    /// Checks every binary operation, and returns the result of one.
    pub(super) fn combined(
        &self,
        other: &Self,
        thresholds: &Thresholds,
        draw: &mut Draw,
    ) -> Result<Self, Broken> {
        let (a, b) = (&self.state, &other.state);
        let both = self.beside(other);
        if a.leq(b) {
            Self { state: b.clone(), ..both.clone() }.holds_points("leq implies inclusion")?;
        }
        let common = self.points.iter().filter(|point| other.points.contains(point));
        let common: Vec<Point> = common.copied().collect();
        let mut all = [self.points.as_slice(), &other.points].concat();
        draw.thin(&mut all, MOST_POINTS);
        let mut results = Vec::new();
        for (name, state, points) in [
            ("join", a.join(b), &all),
            ("widen", a.widen(b, thresholds), &all),
            ("meet", a.meet(b), &common),
            ("narrow", a.narrow(b), &common),
        ] {
            let history = format!("{name}(({}), ({}))", self.history, other.history);
            let result = Self { state, points: points.clone(), history };
            result.verify(draw)?;
            results.push(result);
        }
        let chosen = draw.pick(if common.is_empty() { &[0, 0, 1] } else { &[0, 0, 0, 1, 2, 3] });
        Ok(results.swap_remove(chosen))
    }

    /// Does one operation to both the state and the points, and says which.
    fn step(&mut self, draw: &mut Draw) -> String {
        let var = draw.var();
        match draw.below(13) {
            0..5 => {
                let constraint = self.satisfiable(draw);
                self.state.assume(&constraint);
                self.points.retain(|point| holds(&constraint, point) == Some(true));
                format!("assume {constraint}")
            }
            5 => {
                let (expr, range) = (draw.expr(), draw.range());
                self.state.assume_within(&expr, range);
                self.keep_within(&expr, range);
                format!("assume {expr} in {range}")
            }
            6 => {
                let limits = draw.range();
                self.state.assume_limits(var, limits);
                self.keep_within(&var.into(), limits);
                format!("limit {var} to {limits}")
            }
            7..10 => {
                let expr = draw.expr();
                self.state.assign(var, &expr);
                self.set(var, |point| value(&expr, point));
                format!("{var} := {expr}")
            }
            10 => {
                let (lhs, rhs) = (draw.expr().without(var), draw.expr().without(var));
                let operator = draw.operator();
                self.state.apply(var, operator, &lhs, &rhs);
                self.set(var, |point| operator.evaluate(value(&lhs, point)?, value(&rhs, point)?));
                format!("{var} := {operator:?}({lhs}, {rhs})")
            }
            11 => {
                let vars = [var, draw.var()];
                self.state.forget(&vars);
                vars.into_iter().for_each(|var| self.set(var, |_| Some(draw.number())));
                format!("forget {vars:?}")
            }
            _ => {
                let (branch, side) = (draw.below(4), draw.below(2));
                self.state.take_branch(branch, side);
                format!("side {side} of branch {branch}")
            }
        }
    }

    /// A constraint that usually leaves some points, since without any the laws test nothing.
    fn satisfiable(&self, draw: &mut Draw) -> Constraint {
        let leaves_points = |c: &Constraint| self.points.iter().any(|p| holds(c, p) == Some(true));
        let found = (0..4).map(|_| draw.constraint()).find(leaves_points);
        found.unwrap_or_else(|| draw.constraint())
    }

    fn keep_within(&mut self, expr: &LinExpr, range: Interval) {
        self.points.retain(|point| value(expr, point).is_some_and(|value| range.contains(value)));
    }

    fn set(&mut self, var: Var, mut value_at: impl FnMut(&Point) -> Option<i128>) {
        self.points.retain_mut(|point| {
            value_at(point).map(|value| point[position(var)] = value).is_some()
        });
    }

    /// Checks that no answer of the state excludes a point.
    fn verify(&self, draw: &mut Draw) -> Outcome {
        self.holds_points("a state holds every concrete result")?;
        for expr in [draw.var().into(), draw.expr(), draw.expr()] {
            let (bounds, congruence) = (self.state.bounds(&expr), self.state.congruence(&expr));
            let mut values = self.points.iter().filter_map(|point| value(&expr, point));
            let fits = |n| bounds.is_some_and(|b| b.contains(n)) && congruence.contains(n);
            let stray = values.find(|&value| !fits(value));
            let stray = stray.map(|n| format!("{expr} is {n}, not {bounds:?} and {congruence}"));
            self.refute(stray, "bounds and congruences hold every value")?;
        }
        for constraint in [draw.constraint(), draw.constraint(), draw.constraint()] {
            if self.state.entails(&constraint) {
                self.satisfies(&[constraint], "what is entailed is true")?;
            }
        }
        self.satisfies(&self.state.exports(draw.var()), "what is exported is true")
    }

    fn holds_points(&self, law: &'static str) -> Outcome {
        self.require(self.points.is_empty() || !self.state.is_bottom(), law)?;
        self.satisfies(&self.state.constraints(), law)?;
        let Some(cases) = self.state.cases() else { return Ok(()) };
        let cases: Vec<_> = cases.iter().map(Domain::constraints).collect();
        let in_a_case = |point| cases.iter().any(|case| broken_at(case, point).is_none());
        let stray = self.points.iter().find(|point| !in_a_case(point));
        self.refute(stray.map(|point| format!("{point:?} is in no case")), law)
    }

    fn satisfies(&self, constraints: &[Constraint], law: &'static str) -> Outcome {
        let stray = self.points.iter().find_map(|p| Some((p, broken_at(constraints, p)?)));
        self.refute(stray.map(|(point, constraint)| format!("{point:?} breaks {constraint}")), law)
    }

    fn refute(&self, counterexample: Option<String>, law: &'static str) -> Outcome {
        let Some(counterexample) = counterexample else { return Ok(()) };
        let Self { state, history, .. } = self;
        Err(Broken { law, details: format!("{counterexample}\nin {state:?}\nafter {history}") })
    }
}

fn position(var: Var) -> usize {
    VARS.iter().position(|&known| known == var).unwrap_or_default()
}

fn value(expr: &LinExpr, point: &Point) -> Option<i128> {
    expr.evaluate(|var| point[position(var)])
}

fn holds(constraint: &Constraint, point: &Point) -> Option<bool> {
    constraint.holds_at(|var| point[position(var)])
}

/// A constraint that is false at `point`, or that speaks of a variable that nobody mentioned.
fn broken_at<'a>(constraints: &'a [Constraint], point: &Point) -> Option<&'a Constraint> {
    constraints.iter().find(|constraint| {
        holds(constraint, point) == Some(false) || constraint.vars().any(|var| !VARS.contains(&var))
    })
}
