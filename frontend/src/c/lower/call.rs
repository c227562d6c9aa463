//! Calls of the program's functions.
//!
//! A call may have been typed by an old-style or implicit declaration, or by one in another file.
//! So arguments and results are converted to and from the types of the definition.

use fencepost_ir::{Contents, Op, Value};
use smallvec::{SmallVec, smallvec};

use super::body::Body;
use super::expression::Operand;
use super::place::Place;
use super::{Lowered, Shape, refusal};
use crate::c::feature::Feature;
use crate::c::tree::{ExprId, RoutineId};
use crate::c::types::Type;
use crate::source::Span;

impl Body<'_> {
    /// A call whose result the source takes for a `ty`.
    pub(super) fn call(
        &mut self,
        routine: RoutineId,
        args: &[ExprId],
        ty: Type,
        span: Span,
    ) -> Lowered<Operand> {
        let (result, actual) = match self.library_call(routine, args, ty, span)? {
            Some(result) => result,
            None => self.program_call(routine, args, ty, span)?,
        };
        let converted = match result {
            // An implicit declaration gives every function an `int` result.
            Operand::Void if ty.is_arithmetic() => Some(self.uninitialized(ty)),
            _ if ty.is_integer() && !actual.is_integer() => None,
            _ => self.convert(result, actual, ty, span).ok(),
        };
        converted.ok_or_else(|| {
            let name = &self.context.names[self.program[routine].name];
            refusal(
                span,
                format!("`{name}` returns {}, but is not declared so here", self.spell(actual)),
            )
        })
    }

    /// Gives the result, with its type in the definition.
    fn program_call(
        &mut self,
        routine: RoutineId,
        args: &[ExprId],
        ty: Type,
        span: Span,
    ) -> Lowered<(Operand, Type)> {
        let (params, result): (Vec<_>, _) = match &self.program[routine].definition {
            Some(definition) => (
                definition.params.iter().map(|param| self.program[param.local].ty).collect(),
                definition.result,
            ),
            None if self.types.is_argument_vector(ty) => {
                return Err(refusal(span, Feature::PointersToPointers));
            }
            None => (args.iter().map(|&arg| self.program[arg].ty).collect(), ty),
        };
        if args.len() < params.len() {
            let name = &self.context.names[self.program[routine].name];
            return Err(refusal(
                span,
                format!("`{name}` is defined with {} parameters", params.len()),
            ));
        }
        let mut operands = Vec::with_capacity(params.len());
        for (&arg, &param) in args.iter().zip(&params) {
            let span = self.program[arg].span;
            let operand = self.converted(arg, param, span)?;
            operands.extend(self.pass(operand, param, span));
        }
        args[params.len()..].iter().try_for_each(|&extra| self.effect(extra))?;
        self.invoke(routine, Shape::new(params, result), operands, result, span)
            .map(|value| (value, result))
    }

    /// The values that carry an argument. A struct is copied now, before the next one runs.
    pub(super) fn pass(&mut self, operand: Operand, ty: Type, span: Span) -> SmallVec<[Value; 3]> {
        if !ty.is_record() {
            return operand.values();
        }
        let copy = self.temporary(ty, Contents::Zero, span);
        self.write(&Place::Memory(copy), operand, ty);
        smallvec![copy.base]
    }

    /// Calls `routine` with the values of its arguments.
    pub(super) fn invoke(
        &mut self,
        routine: RoutineId,
        shape: Shape,
        mut args: Vec<Value>,
        result: Type,
        span: Span,
    ) -> Lowered<Operand> {
        self.require_supported(result, span)?;
        let destination =
            result.is_record().then(|| self.temporary(result, Contents::Arbitrary, span));
        args.splice(0..0, destination.map(|destination| destination.base));
        let types = shape.results.clone();
        let function = self.output.function(self.context, routine, shape, span);
        let results = self.builder.inst(Op::Call(function, args), &types);
        Ok(destination
            .map_or_else(|| self.assemble(result, &mut results.into_iter()), Operand::Record))
    }
}
