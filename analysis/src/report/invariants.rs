//! The facts at observed points, over the variables that the source has there.

use std::collections::{BTreeMap, BTreeSet};

use fencepost_domains::{AnyDomain, Budget, Constraint, Context, Domain, LinExpr, Simplex, Var};
use fencepost_ir::{FuncId, Function, Module, Op, Point, Position, Value};

use crate::arithmetic::{Auxiliary, as_bound, expression, is_huge, limits, substituted};
use crate::engine::{Projection, admit};
use crate::study::Study;
use crate::{Invariant, Iterate};

/// Steps for joining the visits of one point, and for dropping what is redundant there.
const STEPS_FOR_A_POINT: u64 = 1_000_000;

/// An observed point of the source. A loop has one before it and one at its head, in one position.
type Key = (Position, bool, String);

fn describe(function: &Function, name: &str, point: Point) -> Option<(Key, Vec<(String, Value)>)> {
    let block = &function.blocks[point.block];
    let Op::Observe(position, variables) = &block.insts[point.after].op else { return None };
    let is_first =
        !block.insts[..point.after].iter().any(|inst| matches!(inst.op, Op::Observe(..)));
    Some((
        (*position, is_first && block.position == Some(*position), name.to_owned()),
        variables.clone(),
    ))
}

fn describe_copy(study: &Study, id: FuncId, point: Point) -> Option<(Key, Vec<(String, Value)>)> {
    let functions = &study.expanded.module.functions;
    let written_in = study.expanded.origins[id].stack(point.block).next()?;
    describe(&functions[id], &functions[written_in].name, point)
}

fn unreached((position, is_loop_head, function): Key, variables: &[(String, Value)]) -> Invariant {
    let variables = variables.iter().map(|(name, _)| name.clone()).collect();
    Invariant { function, position, is_loop_head, variables, cases: Vec::new() }
}

pub(super) fn invariants(original: &Module, study: &Study) -> Vec<Invariant> {
    let mut by_stage: Vec<BTreeMap<Key, Vec<&Projection>>> =
        vec![BTreeMap::new(); study.observations.len()];
    for (stage, observations) in by_stage.iter_mut().zip(&study.observations) {
        for (id, point, seen) in &observations.visits {
            if let Some((key, _)) = describe_copy(study, *id, *point) {
                stage.entry(key).or_default().push(seen);
            }
        }
    }
    let mut invariants = BTreeMap::new();
    for function in original.functions.values() {
        let points = function.blocks.iter().flat_map(|(block, data)| {
            (0..data.insts.len()).map(move |after| Point { block, after })
        });
        for (key, variables) in points.filter_map(|point| describe(function, &function.name, point))
        {
            // Each stage's facts are true, so they hold together.
            let stages = study.observations.iter().zip(&by_stage);
            let all = stages.fold(vec![Vec::new()], |cases, (observations, visits)| {
                let found =
                    cases_of(&observations.domain, visits.get(&key).map_or(&[], Vec::as_slice));
                cases
                    .iter()
                    .flat_map(|case| found.iter().map(move |more| [&case[..], more].concat()))
                    .collect()
            });
            let cases = tidied(all, function, &variables);
            invariants
                .entry(key.clone())
                .or_insert(Invariant { cases, ..unreached(key, &variables) });
        }
    }
    invariants.into_values().collect()
}

pub(super) fn trace(study: &Study) -> Vec<Iterate> {
    let iterates = study.iterates.iter().filter_map(|(domain, id, point, step, seen)| {
        let (key, variables) = describe_copy(study, *id, *point)?;
        let cases = tidied(seen.to_cases(), &study.expanded.module.functions[*id], &variables);
        Some(Iterate {
            domain: domain.to_string(),
            step: *step,
            state: Invariant { cases, ..unreached(key, &variables) },
        })
    });
    iterates.collect()
}

/// The visits' own cases if the domain keeps cases apart, and otherwise their join.
fn cases_of(domain: &AnyDomain, visits: &[&Projection]) -> Vec<Vec<Constraint>> {
    if visits.len() <= 1 || visits.iter().any(|visit| visit.cases.is_some()) {
        return visits.iter().flat_map(|visit| visit.to_cases()).collect();
    }
    let all = || visits.iter().flat_map(|visit| &visit.constraints);
    let mut context = Context::default();
    context.rows = all().filter_map(expression).map(LinExpr::without_offset).collect();
    let mentioned: BTreeSet<Var> = all().flat_map(Constraint::vars).collect();
    context.packs = vec![mentioned.into_iter().collect()];
    context.budget = Budget::new(STEPS_FOR_A_POINT);
    let top = domain.top(&context);
    let states = visits.iter().map(|visit| {
        let mut state = top.clone();
        visit.constraints.iter().for_each(|constraint| admit(&mut state, constraint));
        state
    });
    states.reduce(|a, b| a.join(&b)).map(|hull| hull.constraints()).into_iter().collect()
}

/// Numbers the variables from zero, and drops what their types or the other facts imply.
fn tidied(
    cases: Vec<Vec<Constraint>>,
    function: &Function,
    variables: &[(String, Value)],
) -> Vec<Vec<Constraint>> {
    let renumbered =
        |formal| Some(LinExpr::from(Var(Auxiliary::Passed.number(formal)?.try_into().ok()?)));
    let type_limits = variables.iter().zip(0..).filter_map(|(&(_, value), number)| {
        Some(Constraint::within(&Var(number).into(), limits(function.type_of(value))?))
    });
    let type_limits: Vec<Constraint> = type_limits.flatten().collect();
    let tidy = |case: Vec<Constraint>| {
        let mut case: Vec<Constraint> =
            case.iter().filter_map(|c| substituted(c, renumbered)).collect();
        case.retain(|c| {
            as_bound(c).is_some()
                || !expression(c).is_some_and(|e| e.terms().len() > 1 && is_huge(e.offset()))
        });
        without_redundancy(case, &type_limits)
    };
    let mut tidy: Vec<Vec<Constraint>> = cases.into_iter().map(tidy).collect();
    tidy.sort();
    tidy.dedup();
    tidy
}

fn without_redundancy(mut case: Vec<Constraint>, given: &[Constraint]) -> Vec<Constraint> {
    for place in 0..case.len() {
        if let Constraint::NonNegative(e) = &case[place]
            && case.contains(&Constraint::NonNegative(e.negated()))
        {
            case[place] = Constraint::Zero(e.clone());
        }
    }
    // What is tried first is dropped first: relations before bounds, and inequalities before equalities.
    case.sort_by_cached_key(|c| {
        (
            !matches!(c, Constraint::Zero(_)),
            c.vars().count(),
            c.vars().collect::<Vec<_>>(),
            c.clone(),
        )
    });
    case.dedup();
    let budget = Budget::new(STEPS_FOR_A_POINT);
    for place in (0..case.len()).rev() {
        let tried = case.remove(place);
        // A reader knows the types of a fact's own variables, but does not think of the others.
        let own = given.iter().filter(|limit| limit.vars().all(|a| tried.vars().any(|b| a == b)));
        let mut simplex =
            Simplex::new(&own.chain(&case).flat_map(rows).collect::<Vec<_>>(), &budget);
        let is_implied = match &tried {
            Constraint::NonNegative(_) | Constraint::Zero(_) => {
                rows(&tried).iter().all(|row| simplex.proof(row).is_some())
            }
            _ => expression(&tried)
                .is_some_and(|e| simplex.bounds(e).is_none_or(|range| range.as_point().is_some())),
        };
        if !is_implied {
            case.insert(place, tried);
        }
    }
    case.sort_by_cached_key(|c| {
        (c.vars().count(), c.vars().collect::<Vec<_>>(), std::cmp::Reverse(c.clone()))
    });
    case
}

fn rows(constraint: &Constraint) -> Vec<LinExpr> {
    match constraint {
        Constraint::NonNegative(e) => vec![e.clone()],
        Constraint::Zero(e) => vec![e.clone(), e.negated()],
        _ => Vec::new(),
    }
}
