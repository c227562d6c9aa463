//! Lists everything that is known, for something else to test.

use fencepost_domains::Constraint;
use fencepost_ir::{Function, Op, Point, Terminator};

use crate::arithmetic::{limits, var};
use crate::procedure::{Procedure, Shape};
use crate::study::Study;
use crate::{Basis, Claim, Evidence, Fact};

pub(super) fn evidence(study: &Study) -> Evidence {
    let mut facts = Vec::new();
    for (&id, procedure) in &study.procedures {
        let mut claims = claims(procedure);
        claims.sort_by_key(|&(point, _)| point);
        let fact = |(point, claim): (Point, Claim)| {
            let basis = if matches!(claim, Claim::NeverTaken(_)) {
                Basis::Inductive
            } else {
                basis(&procedure.shape, point)
            };
            Fact::new(id, point.block, point.after, claim, basis)
        };
        facts.extend(claims.into_iter().map(fact));
    }
    Evidence { module: study.expanded.module.clone(), facts }
}

fn basis(shape: &Shape, point: Point) -> Basis {
    match point.after.checked_sub(1).map(|after| shape.op(Point { after, ..point })) {
        Some(Op::Load(_)) => Basis::Memory,
        Some(Op::Call(..)) => Basis::Call,
        None if point.block == Function::ENTRY => Basis::Call,
        _ => Basis::Inductive,
    }
}

fn claims(procedure: &Procedure) -> Vec<(Point, Claim)> {
    let Procedure { shape, known, .. } = procedure;
    let mut claims = Vec::new();
    for (value, data) in &shape.function.values {
        let (Some(point), Some(all)) = (shape.definitions.point(value), limits(data.ty)) else {
            continue;
        };
        if !known.is_defined(value) {
            claims.push((point, Claim::AnyOf(Vec::new())));
        } else if known.range(value) != all
            && !matches!(shape.definitions.op(value), Some(Op::Int(_)))
        {
            let range = Constraint::within(&var(value).into(), known.range(value)).collect();
            claims.push((point, Claim::AnyOf(vec![range])));
        }
        claims.extend(known.is_exact(value).then_some((point, Claim::Exact(value))));
    }
    for inference in &known.inferences {
        claims.push((inference.point, Claim::AnyOf(vec![vec![inference.constraint.clone()]])));
    }
    claims.extend(
        known.alternatives.iter().map(|(point, cases)| (*point, Claim::AnyOf(cases.clone()))),
    );
    for (block, data) in &shape.function.blocks {
        for edge in shape.outgoing(block).filter(|&edge| known.dead_edges[shape.number(edge)]) {
            let is_jump = matches!(data.terminator, Terminator::Jump(_));
            claims.push((
                shape.end(block),
                if is_jump { Claim::AnyOf(Vec::new()) } else { Claim::NeverTaken(edge.index) },
            ));
        }
    }
    claims
}
