//! Where each variable of a plan is live, by a walk back from each use to the definition.

use std::collections::{BTreeMap, BTreeSet};

use fencepost_domains::{Constraint, Var};
use fencepost_ir::{Block, Op, Value};
use smallvec::SmallVec;

use super::{Action, Plan, Step};
use crate::arithmetic::{value, values, var};
use crate::procedure::{Meaning, Procedure};

/// Pairs of a block and a variable that is live in it. Past this, further atoms are not tracked.
const MAX_PAIRS: usize = 20_000_000;

type Used = SmallVec<[Var; 4]>;

/// What each step of a block uses, and what its edges do.
struct BlockUses {
    steps: Vec<Used>,
    last: Used,
}

/// Fills in what is live and what dies in each block of `plan`.
pub(super) fn fill(plan: &mut Plan, procedure: &Procedure) {
    let mut users: BTreeMap<Var, Vec<Block>> = BTreeMap::new();
    let mut all_uses = Vec::new();
    for &block in procedure.shape.cfg.order() {
        let steps = plan.blocks[block].steps.iter().map(|step| uses(plan, procedure, step));
        let own = BlockUses { steps: steps.collect(), last: final_uses(plan, procedure, block) };
        for &used in own.steps.iter().flatten().chain(&own.last) {
            let blocks = users.entry(used).or_default();
            if blocks.last() != Some(&block) {
                blocks.push(block);
            }
        }
        all_uses.push((block, own));
    }
    let mut pairs = 0;
    for (variable, mut pending) in users {
        if let Some(atom) = value(variable).filter(|_| pairs > MAX_PAIRS) {
            plan.tracked[atom] = false;
            continue;
        }
        let home = value(variable).and_then(|atom| procedure.shape.definitions.point(atom));
        while let Some(block) = pending.pop() {
            let live_in = &mut plan.blocks[block].live_in;
            if home.is_none_or(|home| home.block != block) && live_in.last() != Some(&variable) {
                live_in.push(variable);
                pending.extend(procedure.shape.cfg.incoming(block).iter().map(|edge| edge.from));
                pairs += 1;
            }
        }
    }
    for (block, mut own) in all_uses {
        for used in own.steps.iter_mut().chain([&mut own.last]) {
            used.retain(|&mut variable| plan.tracks_all([variable].into_iter()));
        }
        fill_block(plan, procedure, block, own);
    }
}

fn fill_block(plan: &mut Plan, procedure: &Procedure, block: Block, uses: BlockUses) {
    let shape = &procedure.shape;
    let onward =
        shape.outgoing(block).flat_map(|edge| &plan.blocks[shape.destination(edge)].live_in);
    let mut live: BTreeSet<Var> = onward.copied().chain(uses.last).collect();
    let mut own = std::mem::take(&mut plan.blocks[block]);
    own.live_out = live.iter().copied().collect();
    own.params.retain(|&param| plan.tracks(param));
    let is_dropped =
        |step: &Step| matches!(step.action, Action::Define(atom) if !plan.tracks(atom));
    for (step, used) in own.steps.iter_mut().zip(uses.steps).rev().filter(|(s, _)| !is_dropped(s)) {
        if let Action::Define(atom) = step.action
            && !live.remove(&var(atom))
        {
            step.dying.push(var(atom));
        }
        step.dying.extend(used.into_iter().filter(|&used| live.insert(used)));
        if matches!(step.action, Action::Call { records: true } | Action::Observe | Action::Return)
        {
            step.live = live.iter().copied().collect();
        }
    }
    own.steps.retain(|step| !is_dropped(step));
    own.unused = own.params.iter().map(|&param| var(param)).filter(|v| !live.contains(v)).collect();
    plan.blocks[block] = own;
}

/// The tracked variables that a step reads or constrains.
fn uses(plan: &Plan, procedure: &Procedure, step: &Step) -> Used {
    let shape = &procedure.shape;
    let atoms_of = |operands: &[Value]| -> Vec<Value> {
        operands.iter().flat_map(|&operand| procedure.terms.atoms(operand)).collect()
    };
    let atoms = match step.action {
        Action::Suppose(ref supposed) => values(supposed.iter().copied()).collect(),
        Action::Define(atom) => match (procedure.terms.meaning(atom), shape.op(step.point)) {
            (Meaning::Loaded, Op::Load(at)) if plan.ghosts.at(step.point).next().is_some() => {
                atoms_of(&[at.index])
            }
            _ => super::slice::operands(procedure, atom),
        },
        Action::Measure(value) => atoms_of(&[value]),
        Action::Check(number) => {
            let obligation = &procedure.obligations[number];
            let is_open = procedure.known.outcomes[number].is_open();
            let assumed = obligation.passed.iter().filter(|c| plan.tracks_all(c.vars()));
            let assumed =
                values(assumed.flat_map(Constraint::vars)).filter(|_| !obligation.is_limit);
            let operands =
                if is_open { atoms_of(&shape.op(step.point).operands()) } else { Vec::new() };
            let asked = || obligation.atoms(procedure).filter(|_| is_open);
            // A state cannot relate `(long)n` to `n`, but the prover can use what it says of `n`.
            let is_cast = |&atom: &Value| match procedure.terms.meaning(atom) {
                Meaning::Sum(sum, _) => sum.as_var().is_some(),
                _ => false,
            };
            let uncast = asked().filter(is_cast).flat_map(|atom| procedure.terms.inputs(atom));
            asked().chain(uncast).chain(assumed).chain(operands).collect()
        }
        Action::Write | Action::Call { .. } | Action::Observe => {
            atoms_of(&shape.op(step.point).operands())
        }
        Action::Return => {
            let returned = shape.function.blocks[step.point.block].terminator.own_operands();
            atoms_of(&[shape.params(), returned].concat())
        }
        Action::Stop => Vec::new(),
    };
    let is_memory = matches!(step.action, Action::Define(_) | Action::Write);
    let ghosts = plan.ghosts.at(step.point).filter(|_| is_memory);
    atoms.into_iter().filter(|&atom| plan.tracks(atom)).map(var).chain(ghosts).collect()
}

/// The tracked atoms that the edges out of `block` test or pass on.
fn final_uses(plan: &Plan, procedure: &Procedure, block: Block) -> Used {
    let mut used = Used::new();
    for edge in procedure.shape.outgoing(block) {
        used.extend(plan.guard(procedure, edge).flat_map(Constraint::vars));
        for (_, arg) in procedure.shape.passed(edge).filter(|&(param, _)| plan.tracks(param)) {
            used.extend(procedure.terms.atoms(arg).filter(|&atom| plan.tracks(atom)).map(var));
        }
    }
    used
}
