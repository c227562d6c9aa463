//! What holds of every copy of a check, branch, value or edge.

use fencepost_ir::{BranchId, Edge, Module, SecondaryMap, SiteId, Terminator};
use rustc_hash::FxHashMap;

use crate::procedure::{Outcome, Procedure};
use crate::study::Study;
use crate::{Facts, Status};

pub(super) fn statuses(original: &Module, study: &Study) -> SecondaryMap<SiteId, Status> {
    let mut statuses = SecondaryMap::new();
    original.sites.keys().for_each(|site| statuses[site] = Status::Unreachable);
    for Procedure { shape, known, .. } in study.procedures.values() {
        for (number, outcome) in known.outcomes.iter().enumerate() {
            let Some(site) = shape.site(number) else { continue };
            statuses[site] = match (statuses[site], outcome) {
                (earlier, Outcome::Unreachable) => earlier,
                (Status::Unreachable | Status::Proved, Outcome::Proved(_)) => Status::Proved,
                (Status::Unreachable | Status::Fails, Outcome::Open { fails: true, .. }) => {
                    Status::Fails
                }
                _ => Status::Unknown,
            };
        }
    }
    statuses
}

/// Every edge, with whether some execution may take it.
fn edges<'a>(procedure: &'a Procedure) -> impl Iterator<Item = (Edge, bool)> + 'a {
    let Procedure { shape, known, .. } = procedure;
    let edges = shape.cfg.order().iter().flat_map(|&block| shape.outgoing(block));
    edges.map(|edge| (edge, !known.dead_edges[shape.number(edge)]))
}

pub(super) fn decided(study: &Study) -> SecondaryMap<BranchId, Option<bool>> {
    let mut taken: SecondaryMap<BranchId, [bool; 2]> = SecondaryMap::new();
    for procedure in study.procedures.values() {
        for (edge, is_live) in edges(procedure) {
            if let Terminator::Branch(.., Some(branch)) =
                procedure.shape.function.blocks[edge.from].terminator
            {
                taken[branch][edge.index] |= is_live;
            }
        }
    }
    let mut decided = SecondaryMap::new();
    for (branch, &[yes, no]) in taken.iter() {
        decided[branch] = (yes != no).then_some(yes);
    }
    decided
}

pub(super) fn facts(study: &Study) -> Facts {
    let mut facts = Facts::default();
    let (mut exact, mut live) = (FxHashMap::default(), FxHashMap::default());
    for (&id, procedure) in &study.procedures {
        let (origins, known) = (&study.expanded.origins[id], &procedure.known);
        for copy in procedure.shape.function.values.keys().filter(|&copy| known.is_defined(copy)) {
            let Some(original) = origins.value(copy) else { continue };
            let range = known.range(copy);
            facts.ranges.entry(original).and_modify(|all| *all = all.hull(range)).or_insert(range);
            *exact.entry(original).or_insert(true) &= known.is_exact(copy);
        }
        for (edge, is_live) in edges(procedure) {
            if let Some((function, from)) = origins.terminator(edge.from)
                && !matches!(
                    procedure.shape.function.blocks[edge.from].terminator,
                    Terminator::Jump(_)
                )
            {
                *live.entry((function, Edge { from, ..edge })).or_default() |= is_live;
            }
        }
    }
    facts.exact =
        exact.into_iter().filter_map(|(value, is_exact)| is_exact.then_some(value)).collect();
    facts.dead_edges = live
        .into_iter()
        .filter_map(|(edge, is_live): (_, bool)| (!is_live).then_some(edge))
        .collect();
    facts
}
