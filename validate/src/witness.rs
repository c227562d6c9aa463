//! Inputs that fail the checks that were kept, which tell a real bug from a limit of the analysis.

use std::collections::BTreeMap;

use fencepost_analysis::Analysis;
use fencepost_ir::interpret::{End, Interpreter, Resource, Run};
use fencepost_ir::{CheckKind, Module, SiteId};

use crate::inputs::{Explorer, Realism, Trial};
use crate::shrink::shrink;

/// The steps of the whole search, which take about a hundredth of a second.
const SEARCH_STEPS: u64 = 500_000;

/// The steps of one run, unless it is the only one that the program has.
const RUN_STEPS: u64 = 20_000;

/// The steps for shrinking all the inputs that were found.
const SHRINK_STEPS: u64 = 200_000;

/// Starting a run takes about as long as this many steps.
const START_STEPS: u64 = 200;

/// A standard input for each kept check that a short search makes fail, in a real run.
///
/// The search is the same every time. A library has no real runs, and so no witnesses.
pub fn witnesses(module: &Module, analysis: &Analysis) -> BTreeMap<SiteId, Vec<u8>> {
    let is_open = |site: SiteId| {
        module.sites[site].kind != CheckKind::Assume && !analysis.status(site).is_safe()
    };
    let open = module.sites.keys().filter(|&site| is_open(site)).count();
    let mut found = BTreeMap::new();
    if open == 0 || module.main.is_none() {
        return found;
    }
    let mut interpreter = Interpreter::new(module);
    interpreter.limits.steps = RUN_STEPS;
    let mut explorer = Explorer::new(module, 0, Realism::Real);
    let mut budget = SEARCH_STEPS;
    while found.len() < open && budget > 0 {
        let attempt = explorer.attempt(&interpreter, &mut ());
        budget = budget.saturating_sub(attempt.run.steps + START_STEPS);
        if let Some(site) = failure(&attempt.run).filter(|&site| is_open(site)) {
            found.entry(site).or_insert(attempt.trial.input);
        }
        if attempt.is_forced {
            if attempt.run.end != End::Exhausted(Resource::Steps) {
                break;
            }
            // Every run starts as this one did, so only a longer one can get further.
            interpreter.limits.steps = budget;
        }
    }
    let share = SHRINK_STEPS / found.len().max(1) as u64;
    found
        .into_iter()
        .map(|(site, input)| (site, shrunk(&interpreter, site, input, share)))
        .collect()
}

fn failure(run: &Run) -> Option<SiteId> {
    match run.end {
        End::Failed(site) if run.is_repeatable => Some(site),
        _ => None,
    }
}

fn shrunk(interpreter: &Interpreter<'_>, site: SiteId, input: Vec<u8>, mut budget: u64) -> Vec<u8> {
    let still_fails = |trial: &Trial| {
        let run = interpreter.run_on(&trial.input);
        budget = budget.checked_sub(run.steps + START_STEPS)?;
        Some(failure(&run) == Some(site))
    };
    shrink(Trial { input, made_up: Vec::new() }, still_fails).input
}
