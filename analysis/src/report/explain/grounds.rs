//! Puts a premise into words, with where it comes from.

use fencepost_ir::{Builtin, CheckKind, Edge, Function, Op, Point, Position, Terminator};

use super::Explainer;
use crate::procedure::Meaning;
use crate::prove::{Premise, Source};
use crate::report::names::Names;
use crate::{Ground, Origin};

impl Explainer<'_, '_> {
    /// `None` for a premise that a reader needs no telling of.
    pub(super) fn ground(&self, premise: &Premise, names: &mut Names) -> Option<Ground> {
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
            Source::Range(_) if self.prover.is_by_type(premise) => (Origin::Type, None),
            Source::Range(atom) => self.origin_at(shape.definitions.point(atom)?),
            Source::Guard(edge) => (Origin::Guard, self.position_of(edge)),
            Source::Check(point) => {
                let &Op::Check(site, _) = shape.op(point) else { return None };
                let site = &shape.module.sites[site];
                let is_assumed = site.kind == CheckKind::Assume;
                (if is_assumed { Origin::Assumption } else { Origin::Check }, Some(site.position))
            }
            // What is noted after a load or a call need not come from it.
            Source::Inferred(point) => {
                let is_about_it = self.prover.is_introduced_at(premise.constraint.as_ref()?, point);
                if is_about_it || point.after == 0 {
                    self.origin_at(point)
                } else {
                    (Origin::Paths, None)
                }
            }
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
