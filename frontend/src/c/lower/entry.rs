//! Where execution starts: a wrapper that makes the arguments of `main`, or in a file without
//! one, a wrapper around each external function that gives it arbitrary arguments.

use fencepost_ir::{
    self as ir, BinaryOp, Builtin, Check, CheckKind, Function, Terminator, Value, Wrap,
};

use super::body::Body;
use super::expression::Operand;
use super::pointer::Pointer;
use super::{Context, Lowered, Output, Shape, library, refusal};
use crate::c::feature::Feature;
use crate::c::tree::{Definition, Local, Param, RoutineId};
use crate::c::types::Type;

pub(super) fn add_entries(context: Context<'_>, output: &mut Output) {
    let routines = context.program.routines.iter().filter(|(_, routine)| routine.is_external);
    let defined: Vec<_> =
        routines.filter_map(|(id, it)| Some((id, it.definition.as_ref()?))).collect();
    if let Some(&(id, main)) =
        defined.iter().find(|&&(id, _)| &context.names[context.program[id].name] == "main")
    {
        let shape = Shape::new([], Type::INT);
        let start = Body::new(context, output, id, shape).finish(|body| body.start(id, main));
        output.module.main = Some(output.module.functions.push(start));
        return;
    }
    for (id, definition) in
        defined.into_iter().filter(|&(id, _)| !library::is_replaced(context, id))
    {
        let mut shape = shape_of(context, definition);
        shape.params.drain(..usize::from(definition.result.is_record()));
        let export =
            Body::new(context, output, id, shape).finish(|body| body.export(id, definition));
        let export = output.module.functions.push(export);
        output.module.exports.push(export);
    }
}

/// The shape of a defined function.
pub(super) fn shape_of(context: Context<'_>, definition: &Definition) -> Shape {
    Shape::new(
        definition.params.iter().map(|param| context.program[param.local].ty),
        definition.result,
    )
}

impl Body<'_> {
    fn finish(mut self, wrapper: impl FnOnce(&mut Self) -> Lowered<Operand>) -> Function {
        let mut results = Vec::new();
        self.recovering(|body| wrapper(body).map(|result| results.extend(result.values())));
        self.builder.finish(Terminator::Return(results))
    }

    /// Calls `main`, and gives the exit status.
    fn start(&mut self, id: RoutineId, main: &Definition) -> Lowered<Operand> {
        let params: Vec<&Local> =
            main.params.iter().map(|param| &self.program[param.local]).collect();
        let has_vector =
            params.get(1).is_some_and(|second| self.types.is_argument_vector(second.ty));
        let mut args = Vec::new();
        for (at, param) in params.iter().enumerate() {
            let is_count = at == 0 && (has_vector || &self.context.names[param.name] == "argc");
            let argument = match param.ty.ir() {
                Some(ty) if is_count => {
                    let count = self.builtin(Builtin::ArgumentCount, &[], param.span)[0];
                    Operand::Number(self.convert_number(count, ty, param.span))
                }
                Some(ty) => Operand::Number(self.builtin(Builtin::Input(ty), &[], param.span)[0]),
                None if at == 1 && has_vector => Operand::Pointer(self.argument_vector(param)),
                None if self.types.is_argument_vector(param.ty) => Operand::Pointer(self.null()),
                None => {
                    return Err(refusal(
                        param.span,
                        "this parameter of `main` is not a number, and so cannot be an input",
                    ));
                }
            };
            args.extend(argument.values());
        }
        let span = self.program[id].span;
        Ok(Operand::Number(
            match self.invoke(id, shape_of(self.context, main), args, main.result, span)? {
                Operand::Number(status) if main.result.is_integer() => {
                    self.resize(status, ir::Type::I32, Wrap::Wraps)
                }
                _ => self.zero(ir::Type::I32),
            },
        ))
    }

    /// `argv`, which ends in a null pointer. Its base serves only to tell it from null.
    fn argument_vector(&mut self, param: &Local) -> Pointer {
        let (count, first) =
            (self.builtin(Builtin::ArgumentCount, &[], param.span)[0], self.long(0));
        let count = self.resize(count, ir::Type::I64, Wrap::Exact);
        let length = self.compute_with(BinaryOp::Add, Wrap::Exact, count, 1);
        let base = self.builtin(Builtin::Argument, &[first], param.span)[0];
        self.pointer_to_start(base, length)
    }

    /// Calls a function of a library with the wrapper's own arguments, assuming only what their
    /// types say: `a[n]` has that length, and no length is negative.
    fn export(&mut self, id: RoutineId, definition: &Definition) -> Lowered<Operand> {
        self.assumes_checks = true;
        let mut values = self.builder.params().to_vec().into_iter();
        let mut args: Vec<Value> = Vec::new();
        for param in &definition.params {
            let Local { ty, span, .. } = self.program[param.local];
            self.require_supported(ty, span)?;
            if self.types.is_argument_vector(ty) {
                return Err(refusal(span, Feature::PointersToPointers));
            }
            let mut argument = self.assemble(ty, &mut values);
            if let Operand::Pointer(pointer) = &mut argument {
                self.bound(pointer, param)?;
            }
            self.receive(param.local, argument)?;
            args.extend(self.pass(argument, ty, span));
        }
        self.invoke(
            id,
            shape_of(self.context, definition),
            args,
            definition.result,
            self.program[id].span,
        )
    }

    fn bound(&mut self, pointer: &mut Pointer, param: &Param) -> Lowered<()> {
        let Local { ty, span, .. } = self.program[param.local];
        param.extents.iter().try_for_each(|&extent| self.effect(extent))?;
        let Some(length) = param.length else {
            self.check(CheckKind::Assume, span, Check::Length(pointer.length));
            return Ok(());
        };
        let mut length = self.number(length)?;
        self.check(CheckKind::Assume, span, Check::Length(length));
        for extent in self.types.extents(self.types.pointee(ty).unwrap_or(ty)) {
            let extent = self.extent(extent, span)?;
            length = self.arithmetic(BinaryOp::Mul, length, extent, span);
        }
        *pointer = self.pointer_to_start(pointer.base, length);
        Ok(())
    }
}
