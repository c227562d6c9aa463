//! Chooses the loops that are short enough to follow through every iteration.
//!
//! That finds what no invariant of a domain can say, such as the total of `sum += x; x >>= 1`.

use fencepost_domains::Operator;
use fencepost_ir::{LoopId, SecondaryMap, Value};

use super::Plan;
use crate::procedure::{Meaning, Procedure};

/// Enough for a loop over the bits of a word.
const MAX_TRIPS: i128 = 64;

/// Instructions that one entry into an unrolled loop may visit.
const MAX_WEIGHT: i128 = 8_000;

/// About as many passes as solving a loop takes.
const USUAL_PASSES: i128 = 4;

/// How often the head of each such loop is reached, and zero for the others.
pub(super) fn choose(plan: &Plan, procedure: &Procedure) -> SecondaryMap<LoopId, u32> {
    let shape = &procedure.shape;
    let mut weights: SecondaryMap<LoopId, i128> = SecondaryMap::new();
    for (block, data) in &shape.function.blocks {
        if let Some(id) = shape.loops.innermost(block) {
            weights[id] += data.insts.len() as i128 + 1;
        }
    }
    let mut visits = SecondaryMap::new();
    // Inner loops come first.
    for (id, nest) in shape.loops.iter() {
        let counted = procedure.known.trips[id].filter(|&trips| trips <= MAX_TRIPS);
        let passes = counted.or_else(|| most_halvings(plan, procedure, id)).map(|n| n + 1);
        let matters = !plan.blocks[nest.head].params.is_empty();
        let passes = passes.filter(|passes| matters && passes * weights[id] <= MAX_WEIGHT);
        visits[id] = passes.map_or(0, |passes| passes as u32);
        if let Some(parent) = nest.parent {
            weights[parent] += (weights[id] * passes.unwrap_or(USUAL_PASSES)).min(MAX_WEIGHT);
        }
    }
    visits
}

/// The bits of a variable that each iteration divides, as in `for (; x; x >>= 1)`. It is only a
/// guess at the trip count, which is all that unrolling needs.
fn most_halvings(plan: &Plan, procedure: &Procedure, id: LoopId) -> Option<i128> {
    let (shape, nest) = (&procedure.shape, &procedure.shape.loops[id]);
    let is_divided = |param: Value, edge| {
        let next = shape.definitions.original(shape.argument(edge, param));
        match *procedure.terms.meaning(next) {
            Meaning::Applied(Operator::Shr | Operator::Div, dividend, ..) => {
                procedure.term(dividend) == procedure.term(param)
            }
            _ => false,
        }
    };
    let mut params = plan.blocks[nest.head].params.iter().copied();
    let halved =
        params.find(|&param| nest.back_edges.iter().all(|&edge| is_divided(param, edge)))?;
    Some(shape.function.type_of(halved).bits().into())
}
