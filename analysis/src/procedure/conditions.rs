//! What follows from a value being true or false, as constraints on atoms.

use fencepost_domains::{Constraint, Interval, LinExpr, Operator};
use fencepost_ir::{Block, Comparison, Edge, Op, Point, Terminator, Value};

use super::{Meaning, Procedure};
use crate::arithmetic::{as_bound, is_false, substituted, value, values, var};

/// Steps back through definitions for one condition. Each adds a few constraints at most.
const MAX_STEPS: usize = 12;

/// Edges into a merge, and blocks before one, that are looked at to recall how a flag was set.
const MAX_RECALLED: usize = 12;

/// Cases that the default of a switch is told apart from.
const MAX_EXCLUDED: usize = 64;

/// Gathers the consequences of one condition. Leaving one out is always sound.
pub(crate) struct Conditions<'p, 'm> {
    procedure: &'p Procedure<'m>,
    found: Vec<Constraint>,
    steps: usize,
}

impl<'p, 'm> Conditions<'p, 'm> {
    pub(super) fn new(procedure: &'p Procedure<'m>) -> Self {
        Self { procedure, found: Vec::new(), steps: 0 }
    }

    /// What holds when the `bool` has this truth.
    pub(crate) fn truth(self, condition: Value, truth: bool) -> Vec<Constraint> {
        let equality = self.procedure.term(condition).shifted(-i128::from(truth));
        self.of(equality.map(Constraint::Zero))
    }

    /// What holds when all of `constraints` do.
    pub(crate) fn of(
        mut self,
        constraints: impl IntoIterator<Item = Constraint>,
    ) -> Vec<Constraint> {
        constraints.into_iter().for_each(|constraint| self.add(constraint));
        self.found
    }

    /// What holds when control takes `edge`.
    pub(super) fn guard(self, edge: Edge) -> Vec<Constraint> {
        match self.procedure.shape.function.blocks[edge.from].terminator {
            Terminator::Branch(condition, ..) => self.truth(condition, edge.index == 0),
            Terminator::Switch(selector, ref cases, _) => {
                let term = self.procedure.term(selector);
                let from = |case: &i128| term.shifted(-case);
                if let Some(case) = cases.get(edge.index) {
                    return self.of(from(case).map(Constraint::Zero));
                }
                // In order, so that each can move the end of an interval past the one before.
                let mut cases = cases.clone();
                cases.sort_unstable();
                self.of(cases.iter().take(MAX_EXCLUDED).filter_map(from).map(Constraint::NonZero))
            }
            _ => Vec::new(),
        }
    }

    fn add(&mut self, constraint: Constraint) {
        let first_two = {
            let mut vars = constraint.vars();
            (vars.next(), vars.next())
        };
        let is_replaced = match first_two {
            (None, _) => !is_false(&constraint),
            (Some(only), None) if self.steps < MAX_STEPS => {
                value(only).is_some_and(|atom| self.look_behind(atom, &constraint))
            }
            _ => false,
        };
        if !is_replaced && !self.found.contains(&constraint) {
            self.found.push(constraint);
        }
    }

    /// Adds what a constraint on one atom says of its operands. Tells whether that is all it says.
    fn look_behind(&mut self, atom: Value, constraint: &Constraint) -> bool {
        let procedure = self.procedure;
        let allows = |number| constraint.holds_at(|_| number) != Some(false);
        let truth = (allows(0) != allows(1)).then(|| allows(1));
        let is_flag =
            |operand| procedure.bounds(procedure.term(operand)).is_within(Interval::between(0, 1));
        let meaning = procedure.terms.meaning(atom);
        self.steps += usize::from(!matches!(meaning, Meaning::Loaded | Meaning::Within(_)));
        match (meaning, truth) {
            (Meaning::Test, Some(truth)) => {
                return self.comparison(atom, truth).map(|tested| self.add(tested)).is_some();
            }
            (&Meaning::Applied(Operator::And, a, b, _), Some(truth @ true))
            | (&Meaning::Applied(Operator::Or, a, b, _), Some(truth @ false))
                if is_flag(a) && is_flag(b) =>
            {
                let equalities =
                    [a, b].map(|flag| procedure.term(flag).shifted(-i128::from(truth)));
                equalities.into_iter().flatten().for_each(|e| self.add(Constraint::Zero(e)));
            }
            // a | b >= 0  =>  a >= 0 && b >= 0, since the sign bit of either would be in it
            (&Meaning::Applied(Operator::Or, a, b, _), _)
                if as_bound(constraint)
                    .is_some_and(|(_, range)| range.is_within(Interval::at_least(0))) =>
            {
                let signs = [a, b].map(|operand| procedure.term(operand).clone());
                signs.into_iter().for_each(|term| self.add(Constraint::NonNegative(term)));
            }
            (&Meaning::Applied(operator, a, b, _), _) => {
                self.found.extend(self.residue(atom, operator, a, b, constraint));
            }
            (Meaning::Passed, _) if !procedure.is_textbook => {
                self.recall(atom, constraint);
            }
            _ => {}
        }
        false
    }

    /// The comparison of integers that defines `test`, or its opposite.
    fn comparison(&self, test: Value, truth: bool) -> Option<Constraint> {
        let Procedure { shape, terms, .. } = self.procedure;
        let &Op::Compare(comparison, a, b) = shape.definitions.op(test)? else { return None };
        let (left, right) =
            shape.function.type_of(a).is_integer().then(|| (terms.term(a), terms.term(b)))?;
        let tested = match comparison {
            Comparison::Eq => Constraint::equal(left, right),
            Comparison::Ne => left.minus(right).map(Constraint::NonZero),
            Comparison::Lt => Constraint::below(left, right),
            Comparison::Le => Constraint::at_most(left, right),
            Comparison::Gt => Constraint::below(right, left),
            Comparison::Ge => Constraint::at_most(right, left),
        }?;
        if truth { Some(tested) } else { tested.negated() }
    }

    /// `a % m` and `a & (m - 1)` differ from `a` by a multiple of `m`, so a test that leaves one
    /// residue for them leaves it for `a`.
    fn residue(
        &self,
        atom: Value,
        operator: Operator,
        a: Value,
        b: Value,
        test: &Constraint,
    ) -> Option<Constraint> {
        let constant = self.procedure.term(b).as_constant()?;
        let modulus = match operator {
            Operator::Rem => constant.abs(),
            Operator::And if (constant + 1).count_ones() == 1 => constant + 1,
            _ => return None,
        };
        let residue = match test {
            Constraint::Zero(e) if e.coefficient(var(atom)).abs() == 1 => {
                -e.offset() * e.coefficient(var(atom))
            }
            Constraint::NonZero(e) if modulus == 2 && e.offset() == 0 => 1,
            _ => return None,
        };
        let difference = self.procedure.term(a).shifted(-residue)?;
        (modulus >= 2).then_some(Constraint::Multiple(difference, modulus))
    }

    /// If only one edge into a merge can give `flag` a value that passes the test, control came
    /// that way, and what held there still holds of the values that are in scope.
    fn recall(&mut self, flag: Value, test: &Constraint) -> Option<()> {
        let procedure = self.procedure;
        let shape = &procedure.shape;
        let merge =
            shape.merge_of(flag).filter(|&m| shape.cfg.incoming(m).len() <= MAX_RECALLED)?;
        let passed = |edge| procedure.term(shape.argument(edge, flag));
        let on = |edge| substituted(test, |_| Some(passed(edge).clone()));
        let mut possible = procedure
            .live_edges(merge)
            .filter(|&edge| !on(edge).is_some_and(|c| procedure.excludes(&c)));
        let Some(edge) = possible.next() else {
            self.found.push(Constraint::never());
            return None;
        };
        if possible.next().is_some() {
            return None;
        }
        let start = self.found.len();
        on(edge).into_iter().for_each(|constraint| self.add(constraint));
        self.found.extend(Constraint::equal(&LinExpr::from(var(flag)), passed(edge)));
        self.recall_guards(edge, merge);
        let at_merge = Point { block: merge, after: 0 };
        let recalled = self.found.split_off(start).into_iter();
        self.found
            .extend(recalled.filter(|c| values(c.vars()).all(|v| shape.is_in_scope(v, at_merge))));
        Some(())
    }

    fn recall_guards(&mut self, edge: Edge, merge: Block) {
        let shape = &self.procedure.shape;
        let before = shape.dominators.ancestors(edge.from).take(MAX_RECALLED);
        let branched = before.take_while(|&block| Some(block) != shape.dominators.parent(merge));
        for edge in branched.filter_map(|block| shape.sole_entry(block)).chain([edge]) {
            self.found.extend(self.procedure.guard(edge).iter().take(MAX_RECALLED).cloned());
        }
    }
}
