//! Gives each check and decided branch its reasons.
//!
//! The prover is asked again, now that everything is known, and its premises are put into words.
//! Where only a domain could see a fact, the fact itself is the reason.

mod condition;
mod grounds;

use fencepost_domains::{Budget, Constraint, Interval};
use fencepost_ir::{Check, CheckKind, Edge, Module, Op, Point, Terminator, Value};

use super::names::{AtomNames, Names, atom_names};
use crate::arithmetic::{evaluate, is_excluded, limits, value};
use crate::expand::Origins;
use crate::procedure::{Outcome, Procedure};
use crate::prove::{Prover, Query};
use crate::study::Study;
use crate::{Analysis, Argument, Explanation, Ground, Origin};

/// Calling contexts that are explained for one check.
const MAX_CONTEXTS: usize = 4;

/// The prover's steps for each instruction of a function, and besides those.
const STEPS: (u64, u64) = (4_000, 10_000_000);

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
        if is_new && !["0", "1"].contains(&argument.condition.as_str()) {
            conditions.push(&argument.condition);
        }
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

/// One part of a condition.
struct Part<'a> {
    text: String,
    /// What the text denies, and nothing that is derived from that: a reason must do without.
    failure: Query<'a>,
    is_proved: bool,
}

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
        let (mut names, obligation) = (self.names(), &self.procedure.obligations[number]);
        let texts = condition::parts(self.procedure, &mut names, check, is_proved);
        let denials: Vec<_> = obligation.passed.iter().filter_map(Constraint::negated).collect();
        let is_plain = denials.len() == texts.len() && !matches!(check, Check::Holds(_));
        let parts =
            texts.into_iter().zip(0..obligation.violations.len()).filter_map(|(text, place)| {
                let mut failure = Query::violation(self.procedure, number, place);
                if is_plain {
                    failure.supposed = &denials[place..=place];
                } else if matches!(check, Check::Holds(_)) {
                    failure = as_stated(failure);
                }
                Some(Part { text: text?, failure, is_proved: outcome.rules_out(place) })
            });
        let mut argument = self.argue(&parts.collect::<Vec<_>>(), names);
        if let Outcome::Proved(by) = outcome {
            argument.domain = Some(by.to_string());
        }
        push_new(explanation, Argument { callers, ..argument });
    }

    fn add_branch(&self, explanation: &mut Explanation, dead: Edge, condition: Value) {
        if explanation.arguments.len() < MAX_CONTEXTS {
            let (point, mut names) = (self.procedure.shape.end(dead.from), self.names());
            let text = names.truth(condition, dead.index == 1);
            let failure = as_stated(Query::new(point, self.procedure.guard(dead)));
            let argument = self.argue(&[Part { text, failure, is_proved: true }], names);
            push_new(explanation, Argument { callers: self.callers(point), ..argument });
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

    /// Why the parts hold or, if some may not, what is known about those.
    fn argue(&self, parts: &[Part], mut names: Names) -> Argument {
        let mut grounds = Vec::new();
        let definitions = names.abbreviations();
        let open: Vec<&Part> = parts.iter().filter(|part| !part.is_proved).collect();
        for part in parts.iter().filter(|part| open.is_empty() || !part.is_proved) {
            let premises = match part.is_proved {
                true => self.prover.reasons(part.failure),
                false => Some(self.prover.known(part.failure)),
            };
            match premises {
                Some(premises) => {
                    grounds.extend(premises.iter().filter_map(|p| self.ground(p, &mut names)))
                }
                None => grounds.push(Ground {
                    fact: part.text.clone(),
                    origin: Origin::Paths,
                    position: None,
                }),
            }
        }
        grounds.extend(definitions);
        let remedy = |part: &&Part| Some(names.constraint(&self.prover.remedy(part.failure)?));
        let remedies: Option<Vec<String>> = open.iter().map(remedy).collect();
        let unproved = distinct(open.iter().map(|part| part.text.clone()), |text| text);
        // That a condition would prove itself is no advice.
        let remedies = remedies.filter(|all| all.iter().any(|it| !unproved.contains(it)));
        Argument {
            condition: distinct(parts.iter().map(|part| &*part.text), |text| text).join(" && "),
            grounds: distinct(grounds, |ground| &ground.fact),
            would_suffice: remedies.map(|all| all.join(" && ")),
            unproved,
            ..Argument::default()
        }
    }
}

/// Several constraints say more than a condition's text, so a proof may then use none of them.
fn as_stated(query: Query) -> Query {
    Query { supposed: if query.supposed.len() > 1 { &[] } else { query.supposed }, ..query }
}

/// The first item with each key.
fn distinct<T, K: PartialEq + ?Sized>(
    items: impl IntoIterator<Item = T>,
    key: fn(&T) -> &K,
) -> Vec<T> {
    let mut firsts: Vec<T> = Vec::new();
    for item in items {
        if firsts.iter().all(|first| key(first) != key(&item)) {
            firsts.push(item);
        }
    }
    firsts
}

fn push_new(explanation: &mut Explanation, argument: Argument) {
    let is_same = |known: &Argument| {
        (&known.condition, &known.grounds) == (&argument.condition, &argument.grounds)
    };
    if !explanation.arguments.iter().any(is_same) {
        explanation.arguments.push(argument);
    }
}
