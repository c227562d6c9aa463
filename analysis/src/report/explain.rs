//! Gives each check and decided branch its reasons.
//!
//! The prover is asked again, now that everything is known, and its premises are put into words.
//! Where only a domain could see a fact, the fact itself is the reason.

use fencepost_domains::{Budget, Constraint, Interval};
use fencepost_ir::{
    BinaryOp, Builtin, Check, CheckKind, Edge, Function, Module, Op, Point, Position, Terminator,
    Value,
};

use super::names::{AtomNames, Names, atom_names};
use super::notation::Text;
use crate::arithmetic::{as_bound, evaluate, is_excluded, is_huge, limits, value, values};
use crate::expand::Origins;
use crate::procedure::{Meaning, Outcome, Procedure};
use crate::prove::{Premise, Prover, Query, Reach, Source};
use crate::study::Study;
use crate::{Analysis, Argument, Explanation, Ground, Origin};

/// Calling contexts that are explained for one check.
const MAX_CONTEXTS: usize = 4;

/// Facts that are listed as known about an unproved part.
const MAX_KNOWN: usize = 5;

/// The prover's steps for each instruction of a function, and besides those.
const STEPS: (u64, u64) = (2_000, 10_000_000);

pub(super) fn explain(original: &Module, study: &Study, analysis: &mut Analysis) {
    for (site, data) in &original.sites {
        analysis.explanations[site] = Some(Explanation {
            condition: data.text.clone(),
            trivial: true,
            arguments: Vec::new(),
        });
    }
    for (&id, procedure) in &study.procedures {
        let shape = &procedure.shape;
        let budget = Budget::new(STEPS.0 * shape.function.size() as u64 + STEPS.1);
        let explainer = Explainer {
            procedure,
            origins: &study.expanded.origins[id],
            atom_names: atom_names(procedure),
            prover: Prover::new(procedure, budget),
        };
        for (number, &point) in shape.checks.iter().enumerate() {
            if let Op::Check(site, check) = shape.op(point)
                && let Some(explanation) = &mut analysis.explanations[*site]
            {
                explainer.add_check(explanation, number, check);
            }
        }
        for (block, data) in &shape.function.blocks {
            if let Terminator::Branch(condition, _, Some(branch)) = data.terminator
                && let Some(truth) = analysis.decided[branch]
                && !procedure.known.dead_edges
                    [shape.number(Edge { from: block, index: usize::from(!truth) })]
            {
                let explanation = analysis.branch_explanations[branch]
                    .get_or_insert_with(|| Explanation { trivial: true, ..Explanation::default() });
                explainer.add_branch(
                    explanation,
                    Edge { from: block, index: usize::from(truth) },
                    condition,
                );
            }
        }
    }
    for (site, explanation) in analysis.explanations.iter_mut() {
        if let Some(explanation) = explanation {
            explanation.trivial &= !explanation.arguments.is_empty();
            finish(explanation, original.sites[site].kind == CheckKind::Assert);
        }
    }
    analysis
        .branch_explanations
        .values_mut()
        .flatten()
        .for_each(|explanation| finish(explanation, false));
}

/// An assertion is tested in pieces, so its condition is all of theirs.
fn finish(explanation: &mut Explanation, has_pieces: bool) {
    let arguments = &mut explanation.arguments;
    if arguments.iter().any(|argument| argument.condition != "1") {
        arguments.retain(|argument| argument.condition != "1");
    }
    let mut conditions: Vec<&str> = Vec::new();
    for argument in arguments.iter().take(if has_pieces { usize::MAX } else { 1 }) {
        let is_new = argument.callers == arguments[0].callers
            && !conditions.contains(&argument.condition.as_str());
        conditions.extend(
            (is_new && !["0", "1"].contains(&argument.condition.as_str()))
                .then_some(&argument.condition[..]),
        );
    }
    if !conditions.is_empty() {
        explanation.condition = conditions.join(" && ");
    }
    arguments.sort_by_key(|argument| argument.unproved.is_empty());
}

struct Explainer<'a, 'm> {
    procedure: &'a Procedure<'m>,
    origins: &'a Origins,
    atom_names: AtomNames,
    prover: Prover<'a, 'm>,
}

/// One part of a condition: its text, the query that its failure makes, and whether that is refuted.
struct Part<'a>(String, Query<'a>, bool);

impl Explainer<'_, '_> {
    fn names(&self) -> Names<'_, '_> {
        Names::new(self.procedure, self.origins, &self.atom_names)
    }

    fn add_check(&self, explanation: &mut Explanation, number: usize, check: &Check) {
        let outcome = &self.procedure.known.outcomes[number];
        let is_proved = matches!(outcome, Outcome::Proved(_));
        if *outcome == Outcome::Unreachable {
            return;
        }
        explanation.trivial &= is_proved && self.is_trivial(number);
        let alike = explanation
            .arguments
            .iter()
            .filter(|argument| argument.unproved.is_empty() == is_proved);
        let callers = self.callers(self.procedure.shape.checks[number]);
        if alike
            .filter(|argument| argument.callers != callers || !matches!(check, Check::Holds(_)))
            .count()
            >= MAX_CONTEXTS
        {
            return;
        }
        let mut names = self.names();
        let parts = part_texts(self.procedure, &mut names, check)
            .into_iter()
            .zip(0..self.procedure.obligations[number].violations.len());
        let parts = parts.map(|(text, place)| {
            Part(text, Query::violation(self.procedure, number, place), outcome.rules_out(place))
        });
        let mut argument = self.argue(parts.collect(), names);
        if let Outcome::Proved(by) = outcome {
            argument.domain = Some(by.to_string());
        }
        push_new(explanation, Argument { callers, ..argument });
    }

    fn add_branch(&self, explanation: &mut Explanation, dead: Edge, condition: Value) {
        if explanation.arguments.len() < MAX_CONTEXTS {
            let (point, mut names) = (self.procedure.shape.end(dead.from), self.names());
            let text = names.truth(condition);
            let text = if dead.index == 1 { text } else { format!("!({text})") };
            let part = Part(text, Query::new(point, self.procedure.guard(dead)), true);
            push_new(
                explanation,
                Argument { callers: self.callers(point), ..self.argue(vec![part], names) },
            );
        }
        explanation.trivial &= self.is_literal(condition, 0);
    }

    /// Whether the value is a constant, or compares constants.
    fn is_literal(&self, value: Value, depth: usize) -> bool {
        let definitions = &self.procedure.shape.definitions;
        match definitions.op(value) {
            Some(Op::Int(_) | Op::Float(_)) => {
                self.procedure.shape.function.values[value].name.is_none()
            }
            Some(op @ (Op::Compare(..) | Op::Convert(..) | Op::Unary(..)))
                if depth < MAX_CONTEXTS =>
            {
                op.operands().into_iter().all(|operand| self.is_literal(operand, depth + 1))
            }
            _ => false,
        }
    }

    /// Whether the constants written there and the types of the other operands decide the check.
    fn is_trivial(&self, number: usize) -> bool {
        let Procedure { shape, obligations, .. } = self.procedure;
        let is_written = |operand| {
            self.procedure.term(operand).as_constant().is_none()
                || shape.definitions.constant(operand).is_some()
                || self.is_literal(operand, 0)
        };
        let by_type = |var| {
            value(var)
                .and_then(|atom| limits(shape.function.type_of(atom)))
                .unwrap_or(Interval::ALL)
        };
        let is_absurd = |constraint| is_excluded(constraint, |expr| evaluate(expr, by_type));
        shape.op(shape.checks[number]).operands().into_iter().all(is_written)
            && obligations[number]
                .violations
                .iter()
                .all(|violation| violation.iter().any(is_absurd))
    }

    fn callers(&self, point: Point) -> Vec<String> {
        let functions = &self.procedure.shape.module.functions;
        let mut callers: Vec<String> =
            self.origins.stack(point.block).skip(1).map(|id| functions[id].name.clone()).collect();
        callers.dedup();
        callers.reverse();
        callers
    }

    fn argue(&self, parts: Vec<Part>, mut names: Names) -> Argument {
        let texts: Vec<&str> = parts.iter().map(|part| part.0.as_str()).collect();
        let mut argument = Argument { condition: texts.join(" && "), ..Argument::default() };
        let mut grounds: Vec<Ground> = Vec::new();
        for (value, name) in std::mem::take(&mut names.abbreviations) {
            let fact = Text::binary(Text::name(name), "==", names.term(value)).0;
            grounds.push(Ground { fact, origin: Origin::Definition, position: None });
        }
        for Part(text, query, _) in parts.iter().filter(|part| part.2) {
            // What is derived from the violation is not in the text, so the proof must not use it.
            let stated = Query {
                supposed: &query.supposed[..query.supposed.len().min(self.stated(query))],
                ..*query
            };
            match self.prover.refutation(stated, Reach::Far) {
                Some(premises) => {
                    grounds.extend(premises.iter().filter_map(|p| self.ground(p, &mut names)))
                }
                None => grounds.push(Ground {
                    fact: text.clone(),
                    origin: Origin::Paths,
                    position: None,
                }),
            }
        }
        for Part(text, query, _) in parts.iter().filter(|part| !part.2) {
            argument.unproved.push(text.clone());
            let premises = self.prover.premises(*query);
            let known = premises.iter().filter(|premise| is_informative(premise, query));
            grounds.extend(
                known.take(MAX_KNOWN).filter_map(|premise| self.ground(premise, &mut names)),
            );
        }
        let remedies =
            parts.iter().filter(|part| !part.2).map(|part| self.remedy(part.1, &mut names));
        argument.would_suffice = remedies
            .collect::<Option<Vec<_>>>()
            .filter(|all| !all.is_empty())
            .map(|all| all.join(" && "));
        for ground in grounds {
            if argument.grounds.iter().all(|known| known.fact != ground.fact) {
                argument.grounds.push(ground);
            }
        }
        argument
    }

    /// How many of the supposed constraints say just that the condition is false.
    fn stated(&self, query: &Query) -> usize {
        let is_division = |point: &Point| {
            matches!(self.procedure.shape.op(*point), Op::Check(_, Check::Fits(BinaryOp::Div, ..)))
        };
        let is_check = self.procedure.shape.checks.binary_search(&query.point).is_ok();
        if query.supposed.len() <= 1 || is_check && is_division(&query.point) { 2 } else { 0 }
    }

    /// The weakest condition that is fixed before any loop and would rule out the query.
    fn remedy(&self, query: Query, names: &mut Names) -> Option<String> {
        Some(names.constraint(&self.prover.remedy(query)?))
    }

    fn ground(&self, premise: &Premise, names: &mut Names) -> Option<Ground> {
        let shape = &self.procedure.shape;
        let (origin, position) = match premise.source {
            Source::Supposed => return None,
            Source::Definition(atom) => {
                let fact = match self.procedure.terms.meaning(atom) {
                    Meaning::Between(least, greatest) => names.between(*least, atom, *greatest),
                    _ => names.equation(atom)?,
                };
                return Some(Ground { fact, origin: Origin::Definition, position: None });
            }
            Source::Range(atom) => {
                let (_, range) = as_bound(premise.constraint.as_ref()?)?;
                let is_typed = limits(shape.function.type_of(atom))?.is_within(range);
                if is_typed {
                    (Origin::Type, None)
                } else {
                    self.origin_at(shape.definitions.point(atom)?)
                }
            }
            Source::Guard(edge) => (Origin::Guard, self.position_of(edge)),
            Source::Check(point) => {
                let &Op::Check(site, _) = shape.op(point) else { return None };
                let site = &shape.module.sites[site];
                (
                    if site.kind == CheckKind::Assume { Origin::Assumption } else { Origin::Check },
                    Some(site.position),
                )
            }
            Source::Inferred(point) => self.origin_at(point),
        };
        Some(Ground { fact: names.constraint(premise.constraint.as_ref()?), origin, position })
    }

    fn position_of(&self, edge: Edge) -> Option<Position> {
        let shape = &self.procedure.shape;
        let Terminator::Branch(.., branch) = shape.function.blocks[edge.from].terminator else {
            return None;
        };
        Some(shape.module.branches[branch?].position)
    }

    /// Why something is known just at `point`.
    fn origin_at(&self, point: Point) -> (Origin, Option<Position>) {
        let shape = &self.procedure.shape;
        match point.after.checked_sub(1).map(|after| shape.op(Point { after, ..point })) {
            Some(Op::Load(_)) => (Origin::Memory, None),
            Some(&Op::Call(callee, _)) => {
                (Origin::Results(shape.module.functions[callee].name.clone()), None)
            }
            Some(Op::Builtin(Builtin::InputBetween, _, position)) => {
                (Origin::Assumption, Some(*position))
            }
            Some(_) => (Origin::Definition, None),
            None if point.block == Function::ENTRY => {
                (Origin::Arguments(shape.function.name.clone()), None)
            }
            None if shape.loops.headed_by(point.block).is_some() => {
                (Origin::Loop, shape.function.blocks[point.block].position)
            }
            None => {
                let fork = shape.dominators.parent(point.block);
                (Origin::Paths, fork.and_then(|from| self.position_of(Edge { from, index: 0 })))
            }
        }
    }
}

fn push_new(explanation: &mut Explanation, argument: Argument) {
    let is_same = |known: &Argument| {
        (&known.condition, &known.grounds) == (&argument.condition, &argument.grounds)
    };
    if !explanation.arguments.iter().any(is_same) {
        explanation.arguments.push(argument);
    }
}

/// Whether a premise is about the query's own atoms, and says more than a type does.
fn is_informative(premise: &Premise, query: &Query) -> bool {
    let asked: Vec<Value> = values(query.supposed.iter().flat_map(Constraint::vars)).collect();
    premise.constraint.as_ref().is_some_and(|constraint| {
        let is_limit = matches!(constraint, Constraint::NonNegative(e) if is_huge(e.offset()));
        !is_limit
            && (query.product.is_some()
                || values(constraint.vars()).any(|atom| asked.contains(&atom)))
    })
}

/// The text of each part of the check, in the order of its violations.
fn part_texts(procedure: &Procedure, names: &mut Names, check: &Check) -> Vec<String> {
    let number = Text::number;
    let range = |least, text: Text, symbol, greatest| {
        vec![
            Text::binary(number(least), "<=", text.clone()).0,
            Text::binary(text, symbol, greatest).0,
        ]
    };
    match *check {
        Check::Index { index, length } => {
            range(0, names.written(index), "<", names.written(length))
        }
        Check::Span { start, count, length } => {
            let first = Text::binary(number(0), "<=", names.written(start)).0;
            vec![
                first,
                Text::binary(
                    names.arithmetic(BinaryOp::Add, start, count),
                    "<=",
                    names.written(length),
                )
                .0,
            ]
        }
        Check::Length(length) => vec![Text::binary(number(0), "<=", names.written(length)).0],
        Check::Divisor(divisor) => vec![Text::binary(names.written(divisor), "!=", number(0)).0],
        Check::Shift(amount, width) => range(0, names.written(amount), "<", number(width.into())),
        Check::Fits(op, a, b) => {
            let (lo, hi) = procedure.shape.function.type_of(a).limits().unwrap_or_default();
            if op != BinaryOp::Div {
                return range(lo, names.arithmetic(op, a, b), "<=", number(hi));
            }
            let differs = [(a, lo), (b, -1)]
                .map(|(operand, n)| Text::binary(names.written(operand), "!=", number(n)).0);
            vec![differs.join(" || ")]
        }
        Check::Converts(float, ty) => {
            let (lo, hi) = ty.limits().unwrap_or_default();
            let name = Text::name(
                procedure.shape.function.values[float].name.as_deref().unwrap_or("value"),
            );
            vec![format!(
                "{} && {}",
                Text::binary(number(lo - 1), "<", name.clone()).0,
                Text::binary(name, "<", number(hi + 1)).0
            )]
        }
        Check::Holds(condition) => match procedure.shape.definitions.constant(condition) {
            Some(constant) => vec![constant.to_string()],
            None => vec![names.truth(condition)],
        },
        _ => vec!["0".into()],
    }
}
