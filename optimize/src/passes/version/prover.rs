//! Finds invariant conditions under which something holds in every iteration of a loop.

use fencepost_analysis::domains::{Interval, LinExpr, Var};
use fencepost_ir::{BinaryOp, Block, Check, Op, Terminator, Type, Value};

use super::Subject;
use super::induction::{Continuation, Induction, Progression};
use crate::linear::{Test, var};
use crate::range::Range;

/// How many dominators before a loop are searched for what is known on entering it.
const MAX_DOMINATORS: usize = 16;

/// How many choices between values are followed to find how far an accumulator moves.
const MAX_CHOICES: usize = 6;

/// An estimate is worth testing if it lets a loop run for at least two to this power iterations.
const ROOM_BITS: u32 = 14;

/// Conditions that suffice together.
type Conditions = Vec<Test>;

pub(super) struct Prover<'b> {
    pub(super) induction: Induction<'b>,
    continuation: Option<Continuation>,
    /// Expressions that the branches before the loop have found not to be negative.
    on_entry: Vec<LinExpr>,
}

impl<'b> Prover<'b> {
    pub(super) fn new(mut induction: Induction<'b>) -> Self {
        let subject = induction.subject;
        let mut prover =
            Self { continuation: induction.continuation(), induction, on_entry: Vec::new() };
        let before = subject.dominators.ancestors(subject.head()).take(MAX_DOMINATORS);
        prover.on_entry = before.filter_map(|block| prover.fact_in(block)).collect();
        prover
    }

    /// Conditions under which `check` always passes in `block`.
    pub(super) fn check(&mut self, check: Check, block: Block) -> Option<Conditions> {
        let linear = &mut self.induction.linear;
        let goals = match check {
            Check::Index { index, length } => {
                vec![linear.of(index), linear.of_binary(BinaryOp::Sub, length, index)?.shifted(-1)?]
            }
            Check::Span { start, count, length } => {
                let after_start = linear.of_binary(BinaryOp::Sub, length, start)?;
                vec![linear.of(start), after_start.minus(&linear.of(count))?]
            }
            Check::Length(length) => vec![linear.of(length)],
            Check::Shift(amount, width) => {
                let amount = linear.of(amount);
                vec![amount.negated().shifted(i128::from(width) - 1)?, amount]
            }
            Check::Divisor(divisor) => return self.differs(divisor, 0, block),
            Check::Fits(BinaryOp::Div, _, divisor) => return self.differs(divisor, -1, block),
            Check::Fits(op, a, b) => return self.result_fits(op, a, b, block),
            Check::Holds(condition) => match linear.of_test(condition, true) {
                Some(Test::NonNegative(goal)) => vec![goal],
                _ => vec![linear.of(condition).shifted(-1)?],
            },
            _ => return None,
        };
        let goals: Option<Vec<_>> = goals.iter().map(|goal| self.induction.of_expr(goal)).collect();
        self.all(&goals?, block, None)
    }

    /// Conditions under which the operation that defines `value` never wraps.
    pub(super) fn is_exact(&mut self, value: Value) -> Option<Conditions> {
        let body = self.induction.subject.body;
        match *body.op(value)? {
            Op::Binary(op, _, a, b) => self.result_fits(op, a, b, body.home(value)),
            Op::Convert(_, a) => {
                let operand = self.induction.of(a)?;
                self.fits(&operand, body.range(a), body.type_of(value), body.home(value))
            }
            _ => None,
        }
    }

    fn differs(&mut self, value: Value, excluded: i128, block: Block) -> Option<Conditions> {
        if !self.induction.subject.body.range(value).contains(excluded) {
            return Some(Vec::new());
        }
        let above = self.induction.linear.of(value).shifted(-excluded)?;
        if self.induction.is_invariant(&above) {
            return above.as_constant().is_none().then(|| vec![Test::NonZero(above)]);
        }
        self.all(&[self.induction.of_expr(&above.shifted(-1)?)?], block, None)
    }

    fn result_fits(
        &mut self,
        op: BinaryOp,
        a: Value,
        b: Value,
        block: Block,
    ) -> Option<Conditions> {
        let body = self.induction.subject.body;
        let (ty, range) = (body.type_of(a), body.range(a).apply(op, body.range(b)));
        if range.fits(ty) {
            return Some(Vec::new());
        }
        let result = match self.induction.linear.of_binary(op, a, b) {
            Some(expr) => self.induction.of_expr(&expr)?,
            None if op == BinaryOp::Mul => self.induction.product(a, b)?,
            None => return None,
        };
        self.fits(&result, range, ty, block)
    }

    /// Conditions under which `result`, which is known to be in `range`, is a value of `ty`.
    fn fits(
        &mut self,
        result: &Progression,
        range: Range,
        ty: Type,
        block: Block,
    ) -> Option<Conditions> {
        let (least, greatest) = ty.limits()?;
        let mut goals = Vec::new();
        if range.lo < least {
            goals.push(Progression::from(LinExpr::constant(-least)?).plus_scaled(result, 1)?);
        }
        if range.hi > greatest {
            goals.push(Progression::from(LinExpr::constant(greatest)?).plus_scaled(result, -1)?);
        }
        self.all(&goals, block, Some(greatest))
    }

    /// Conditions under which no goal is negative in `block`.
    ///
    /// A value that follows no rule can be estimated by its range. But a condition that is false
    /// in practice costs the whole loop its fast copy, so that is done only for a goal with some
    /// `slack`, as the limits of a type have and the length of an array has not.
    fn all(
        &mut self,
        goals: &[Progression],
        block: Block,
        slack: Option<i128>,
    ) -> Option<Conditions> {
        let mut conditions = Vec::new();
        for goal in goals {
            let mut choices = self.by_facts(goal, block);
            let estimate = self.estimate(goal, slack);
            choices.extend(estimate.and_then(|estimate| self.by_ends(&estimate)));
            choices.extend(self.by_continuation(goal));
            let choices = choices.into_iter().filter_map(|choice| self.undecided(choice));
            let best = choices.min_by_key(|choice| !choice.is_empty())?;
            conditions.extend(best.into_iter().map(Test::NonNegative));
        }
        Some(conditions)
    }

    /// The conditions that could go either way; `None` if one never holds.
    fn undecided(&self, mut conditions: Vec<LinExpr>) -> Option<Vec<LinExpr>> {
        conditions.retain(|condition| !self.is_known(condition));
        let mut opposites = conditions.iter().filter_map(|c| c.negated().shifted(-1));
        (!opposites.any(|opposite| self.is_known(&opposite))).then_some(conditions)
    }

    /// Whether the invariant `expr` is sure not to be negative when the loop is entered.
    fn is_known(&self, expr: &LinExpr) -> bool {
        let linear = &self.induction.linear;
        let mut excesses = self.on_entry.iter().filter_map(|fact| expr.minus(fact));
        linear.is_non_negative(expr) || excesses.any(|excess| linear.is_non_negative(&excess))
    }

    /// What is not negative in `block`, because of the one branch that leads there.
    fn fact_in(&mut self, block: Block) -> Option<LinExpr> {
        let Subject { body, nest, .. } = *self.induction.subject;
        let &[edge] = nest.cfg.incoming(block) else { return None };
        let Terminator::Branch(condition, ..) = body.function.blocks[edge.from].terminator else {
            return None;
        };
        match self.induction.linear.of_test(condition, edge.index == 0)? {
            Test::NonNegative(fact) => Some(fact),
            Test::NonZero(_) => None,
        }
    }

    /// A way to show `goal` from each branch of the loop that leads to `block`.
    fn by_facts(&mut self, goal: &Progression, block: Block) -> Vec<Vec<LinExpr>> {
        let subject = self.induction.subject;
        let above =
            subject.dominators.ancestors(block).take_while(|&block| block != subject.head());
        let facts: Vec<_> = above.filter_map(|block| self.fact_in(block)).collect();
        facts.iter().filter_map(|fact| Some(vec![self.excess(goal, fact)?])).collect()
    }

    fn by_continuation(&self, goal: &Progression) -> Option<Vec<LinExpr>> {
        let test = self.continuation.as_ref()?;
        Some(vec![self.excess(goal, &test.room)?, test.first_room.clone()])
    }

    /// `goal` less a positive multiple of `fact`, if that can be made invariant.
    fn excess(&self, goal: &Progression, fact: &LinExpr) -> Option<LinExpr> {
        let fact = self.induction.of_expr(fact)?;
        let multiple = ratio(&goal.step, &fact.step).or_else(|| {
            let &(var, factor) = fact.start.terms().iter().find(|t| self.induction.varies(t.0))?;
            Some(goal.start.coefficient(var) / factor)
        })?;
        self.induction.as_invariant(&goal.plus_scaled(&fact, -multiple).filter(|_| multiple > 0)?)
    }

    /// A progression is least in the first iteration or in the last.
    fn by_ends(&mut self, goal: &Progression) -> Option<Vec<LinExpr>> {
        let (rises, falls) = (self.is_known(&goal.step), self.is_known(&goal.step.negated()));
        let linear = &mut self.induction.linear;
        match &self.continuation {
            Some(Continuation { first_room, last: Some(last), .. }) if !rises => {
                let at_last = goal.start.plus(&linear.atoms.product(last, &goal.step)?)?;
                let at_first = (!falls).then(|| goal.start.clone());
                Some(at_first.into_iter().chain([first_room.clone(), at_last]).collect())
            }
            // With no last iteration the goal has to rise, unless it is what the loop counts down.
            _ => {
                let may_rise = rises || (!falls && self.by_continuation(goal).is_none());
                may_rise.then(|| vec![goal.start.clone(), goal.step.clone()])
            }
        }
    }

    /// A progression that is never above `goal`, and whose start is invariant.
    fn estimate(&mut self, goal: &Progression, slack: Option<i128>) -> Option<Progression> {
        let mut estimate = goal.clone();
        for &(atom, factor) in goal.start.terms() {
            if !self.induction.varies(atom) {
                continue;
            }
            estimate.start = estimate.start.without(atom);
            let worst = |range: Interval, slack: Option<i128>| {
                let loss = range.scaled(factor).lo()?;
                LinExpr::constant(loss).filter(|_| loss >= -slack.unwrap_or(0))
            };
            let bound = match self.accumulator(atom) {
                Some((first, drift)) => Progression {
                    start: first.scaled(factor)?,
                    step: worst(drift, slack.map(|slack| slack >> ROOM_BITS))?,
                },
                None => {
                    worst(self.induction.linear.range(&atom.into()), slack.map(|s| s / 2))?.into()
                }
            };
            estimate = estimate.plus_scaled(&bound, 1)?;
        }
        Some(estimate)
    }

    /// The first value of a parameter of the head, and how far each iteration can move it.
    fn accumulator(&mut self, atom: Var) -> Option<(LinExpr, Interval)> {
        let carried =
            self.induction.subject.carried().find(|carried| var(carried.param) == atom)?;
        let drift = self.drift(carried.next, carried.param, MAX_CHOICES)?;
        Some((self.induction.linear.of(carried.first), drift))
    }

    /// Bounds on `value - origin`, where `value` is `origin` plus bounded terms on every path.
    fn drift(&mut self, value: Value, origin: Value, depth: usize) -> Option<Interval> {
        let expr = self.induction.linear.of(value);
        if expr.coefficient(var(origin)) == 1 {
            return Some(self.induction.linear.range(&expr.without(var(origin))));
        }
        let depth = depth.checked_sub(1)?;
        expr.terms().iter().filter(|term| term.1 == 1).find_map(|&(atom, _)| {
            let choices = self.choices(self.induction.linear.atoms.value(atom)?);
            let drifts: Option<Vec<_>> =
                choices.into_iter().map(|choice| self.drift(choice, origin, depth)).collect();
            let rest = self.induction.linear.range(&expr.without(atom));
            Some(drifts?.into_iter().reduce(Interval::hull)?.plus(rest))
        })
    }

    /// The values between which `value` chooses within one iteration, if there are a few.
    fn choices(&self, value: Value) -> Vec<Value> {
        let subject = self.induction.subject;
        let (function, block) = (&*subject.body.function, subject.body.home(value));
        let edges = subject.nest.cfg.incoming(block);
        let place = function.blocks[block].params.iter().position(|&param| param == value);
        match (subject.body.op(value), place) {
            _ if !subject.defines(value) => Vec::new(),
            (Some(&Op::Select(_, a, b)), _) => vec![a, b],
            (_, Some(place)) if block != subject.head() && edges.len() <= 4 => {
                edges.iter().map(|edge| edge.target(function).args[place]).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// The number `r` for which `a` is `r · b`, if there is one and `b` is not zero.
fn ratio(a: &LinExpr, b: &LinExpr) -> Option<i128> {
    let ratio = match b.terms().first() {
        Some(&(var, factor)) => a.coefficient(var) / factor,
        None => a.offset().checked_div(b.offset())?,
    };
    (b.scaled(ratio)? == *a).then_some(ratio)
}
