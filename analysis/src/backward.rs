//! The backward pass of a chosen domain.
//!
//! It supposes that a check fails, and carries that back along each path, meeting it with the
//! forward state on every edge. If each path ends in a contradiction, the check cannot fail.

use fencepost_domains::Constraint;
use fencepost_ir::{Block, Edge, Function};

use crate::arithmetic::{substituted, value};
use crate::engine::{Findings, Transfer};

/// Edges crossed for one way of failing.
const MAX_EDGES: usize = 256;

/// Rules out what it can of the violations that the forward run left open.
pub(crate) fn run(transfer: Transfer, findings: &mut Findings) {
    let procedure = transfer.procedure;
    for number in procedure.open_checks() {
        for (place, violation) in procedure.obligations[number].violations.iter().enumerate() {
            let start = procedure.shape.checks[number].block;
            if findings.leaves_open(number, place)
                && is_impossible(transfer, findings, start, violation)
            {
                findings.note_refuted(number, place);
            }
        }
    }
}

fn is_impossible(
    transfer: Transfer,
    findings: &Findings,
    start: Block,
    supposed: &[Constraint],
) -> bool {
    let (procedure, shape) = (transfer.procedure, &transfer.procedure.shape);
    let mut pending = vec![(start, supposed.to_vec())];
    let mut crossed = 0;
    while let Some((block, supposed)) = pending.pop() {
        let nest = shape.loops.headed_by(block).map(|id| &shape.loops[id]);
        if block == Function::ENTRY
            || crossed > MAX_EDGES
            || nest.is_some_and(|nest| !nest.is_natural)
        {
            return false;
        }
        for &edge in nest.map_or(shape.cfg.incoming(block), |nest| &nest.entries) {
            crossed += 1;
            // What is said of the values from before a loop was true when it was entered.
            let mut earlier = if nest.is_some() {
                outside(transfer, block, &supposed)
            } else {
                before(transfer, edge, &supposed)
            };
            earlier.extend_from_slice(procedure.guard(edge));
            if findings.edges[shape.number(edge)]
                .as_ref()
                .is_some_and(|state| !transfer.refutes(state, &earlier))
            {
                pending.push((edge.from, earlier));
            }
        }
    }
    true
}

/// The constraints, with arguments in the place of the parameters that `edge` assigns.
fn before(transfer: Transfer, edge: Edge, constraints: &[Constraint]) -> Vec<Constraint> {
    let procedure = transfer.procedure;
    let passed = |var| match value(var) {
        Some(atom) => Some(procedure.term(procedure.shape.argument(edge, atom)).clone()),
        None => Some(var.into()),
    };
    constraints.iter().filter_map(|constraint| substituted(constraint, passed)).collect()
}

/// The constraints that mention no parameter of `head`.
fn outside(transfer: Transfer, head: Block, constraints: &[Constraint]) -> Vec<Constraint> {
    let params = &transfer.procedure.shape.function.blocks[head].params;
    let is_fixed = |constraint: &&Constraint| {
        constraint.vars().filter_map(value).all(|atom| !params.contains(&atom))
    };
    constraints.iter().filter(is_fixed).cloned().collect()
}
