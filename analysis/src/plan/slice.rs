//! Chooses the atoms to track: those that the open checks depend on, by data or by control.
//!
//! An atom that is left out keeps its known range, so the choice never affects soundness.

use fencepost_domains::{Constraint, Operator};
use fencepost_ir::{Block, Check, Edge, Op, Point, SecondaryMap, Terminator, Value, Wrap};

use super::{Ghosts, Purpose};
use crate::arithmetic::values;
use crate::memory::Memory;
use crate::procedure::{Meaning, Procedure};

pub(super) fn choose(
    procedure: &Procedure,
    memory: &Memory,
    purpose: Purpose,
) -> (SecondaryMap<Value, bool>, Ghosts) {
    let mut slice = Slice {
        procedure,
        memory,
        purpose,
        tracked: SecondaryMap::new(),
        ghosts: Ghosts::default(),
        reached: SecondaryMap::new(),
        atoms: Vec::new(),
        blocks: Vec::new(),
    };
    if purpose.is_whole {
        slice.add_everything();
    } else {
        slice.add_goals();
    }
    slice.close();
    (slice.tracked, slice.ghosts)
}

/// The atoms that giving `atom` its value reads.
pub(super) fn operands(procedure: &Procedure, atom: Value) -> Vec<Value> {
    let condition = match *procedure.terms.meaning(atom) {
        Meaning::Test => Some(atom),
        Meaning::Choice(condition, ..) => Some(condition),
        _ => None,
    };
    let sides = condition
        .into_iter()
        .flat_map(|c| [true, false].map(|side| procedure.conditions().truth(c, side)));
    let tested: Vec<Constraint> = sides.flatten().collect();
    let tested = values(tested.iter().flat_map(Constraint::vars)).filter(|&other| other != atom);
    procedure.terms.inputs(atom).into_iter().chain(tested).collect()
}

struct Slice<'a, 'm> {
    procedure: &'a Procedure<'m>,
    memory: &'a Memory,
    purpose: Purpose<'a>,
    tracked: SecondaryMap<Value, bool>,
    ghosts: Ghosts,
    /// The blocks for which it matters how control gets there.
    reached: SecondaryMap<Block, bool>,
    atoms: Vec<Value>,
    blocks: Vec<Block>,
}

impl Slice<'_, '_> {
    fn add_value(&mut self, value: Value) {
        self.atoms.extend(self.procedure.terms.atoms(value));
    }

    fn add_constraints(&mut self, constraints: &[Constraint]) {
        self.atoms.extend(values(constraints.iter().flat_map(Constraint::vars)));
    }

    fn add_edge(&mut self, edge: Edge) {
        self.add_constraints(self.procedure.guard(edge));
        self.blocks.push(edge.from);
    }

    /// A comparison that only steers control needs no variable: its edges assume it.
    fn add_everything(&mut self) {
        let Procedure { shape, terms, obligations, .. } = self.procedure;
        let is_number =
            |&value: &Value| terms.is_atom(value) && *terms.meaning(value) != Meaning::Test;
        self.atoms.extend(shape.function.values.keys().filter(is_number));
        for (_, op) in shape.ops().filter(|(_, op)| !matches!(op, Op::Check(..))) {
            op.operands().into_iter().for_each(|operand| self.add_value(operand));
        }
        for edge in shape.cfg.order().iter().flat_map(|&block| shape.outgoing(block)) {
            self.add_edge(edge);
        }
        self.atoms
            .extend(obligations.iter().flat_map(|obligation| obligation.atoms(self.procedure)));
    }

    fn add_goals(&mut self) {
        let Procedure { shape, obligations, .. } = self.procedure;
        for number in self.procedure.goals(self.purpose.has_limits) {
            let point = shape.checks[number];
            self.atoms.extend(obligations[number].atoms(self.procedure));
            self.blocks.push(point.block);
            if matches!(shape.op(point), Op::Check(_, Check::Holds(_))) {
                // An assertion may hold only because of the tests that lead to it.
                for edge in self.procedure.live_edges(point.block) {
                    self.add_edge(edge);
                }
            }
        }
        for (point, op) in shape.ops() {
            if matches!(*op, Op::Observe(..))
                || matches!(*op, Op::Call(id, _) if self.purpose.needs_arguments[id])
            {
                op.operands().into_iter().for_each(|operand| self.add_value(operand));
                self.blocks.push(point.block);
            }
        }
        for (block, data) in &shape.function.blocks {
            if self.purpose.needs_results
                && let Terminator::Return(results) = &data.terminator
            {
                results.iter().chain(shape.params()).for_each(|&value| self.add_value(value));
                self.blocks.push(block);
            }
        }
    }

    fn close(&mut self) {
        loop {
            if let Some(atom) = self.atoms.pop() {
                if !std::mem::replace(&mut self.tracked[atom], true) {
                    self.follow_atom(atom);
                }
            } else if let Some(block) = self.blocks.pop() {
                if !std::mem::replace(&mut self.reached[block], true) {
                    self.follow_block(block);
                }
            } else {
                return;
            }
        }
    }

    fn follow_atom(&mut self, atom: Value) {
        let Procedure { shape, terms, .. } = self.procedure;
        let Some(Point { block, .. }) = shape.definitions.point(atom) else { return };
        match (terms.meaning(atom), shape.definitions.op(atom)) {
            (_, None) => {
                for edge in self.procedure.live_edges(block) {
                    self.add_value(shape.argument(edge, atom));
                    self.add_edge(edge);
                }
            }
            (_, Some(call @ Op::Call(..))) => {
                call.operands().into_iter().for_each(|argument| self.add_value(argument));
            }
            (Meaning::Loaded, _) if self.purpose.follows_memory => {
                let needed = self.ghosts.follow(self.procedure, self.memory, atom);
                needed.into_iter().flatten().for_each(|value| self.add_value(value));
            }
            // These scramble their operands, and keep no relation to them.
            (Meaning::Applied(Operator::Xor, ..) | Meaning::Applied(.., Wrap::Wraps), _) => {}
            _ => self.atoms.extend(operands(self.procedure, atom)),
        }
    }

    /// Adds the tests and assumptions that every path to `block` passes. How an earlier loop
    /// ended matters only if one of its own variables does, and is added then.
    fn follow_block(&mut self, block: Block) {
        let Procedure { shape, obligations, .. } = self.procedure;
        let first = shape.checks.partition_point(|point| point.block < block);
        for (number, &point) in
            shape.checks.iter().enumerate().skip(first).take_while(|(_, p)| p.block == block)
        {
            if matches!(shape.op(point), Op::Check(_, Check::Holds(_))) {
                self.add_constraints(&obligations[number].passed);
            }
        }
        let Some(parent) = shape.dominators.parent(block) else { return };
        let left =
            shape.loops.around(parent).take_while(|&id| !shape.loops.contains(id, block)).last();
        match (left, shape.sole_entry(block)) {
            (Some(id), _) => self.blocks.extend(shape.dominators.parent(shape.loops[id].head)),
            (None, Some(edge)) => self.add_edge(edge),
            (None, None) => {
                self.blocks.push(parent);
                // The body of `if (a || b)` is a merge of tests.
                let is_test = |edge: Edge| !self.procedure.guard(edge).is_empty();
                if self.procedure.live_edges(block).all(is_test) {
                    self.procedure.live_edges(block).for_each(|edge| self.add_edge(edge));
                }
            }
        }
    }
}
