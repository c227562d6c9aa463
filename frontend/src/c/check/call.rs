//! Calls, of declared functions and of undeclared ones.

use super::{Checked, Checker, Infix, Linked, Name};
use crate::c::constant::Constant;
use crate::c::feature::Feature;
use crate::c::library::{self, Function, Read};
use crate::c::tree::{ExprId, ExprKind};
use crate::c::types::{Arity, Kind, Signature, Type};
use crate::source::Span;
use crate::token::Symbol;

impl Checker<'_> {
    /// Why the undeclared `name` cannot be called, if it is a standard function that is left out.
    pub(in crate::c) fn left_out(&self, name: Name) -> Option<Feature> {
        library::left_out(&self.names[name.symbol])
            .filter(|_| !self.unit.own_functions.contains(&name.symbol))
    }

    /// `name(args)`, where `name` is not declared.
    pub(in crate::c) fn implicit_call(
        &mut self,
        name: Name,
        args: Vec<ExprId>,
        span: Span,
    ) -> Checked {
        if let Some(result) = self.intrinsic(name, &args, span) {
            return result;
        }
        let spelling = &self.names[name.symbol];
        let is_own = self.unit.own_functions.contains(&name.symbol);
        let entry = library::find(spelling).filter(|_| !is_own);
        self.unit.implicit.entry(name.symbol).or_insert(name.span);
        let result = entry.map_or(Type::INT, |entry| entry.result);
        let signature = Signature { result, params: Vec::new(), arity: Arity::Unspecified };
        let ty = self.program.types.function(signature);
        let callee = match self.implicit(name, ty) {
            Linked::Routine(routine) => self.expr(ExprKind::Routine(routine), ty, name.span),
            Linked::Object(object) => self.expr(ExprKind::Object(object), Type::ERROR, name.span),
        };
        self.call(callee, args, span)
    }

    /// The built-in functions that are constants, or only hints.
    fn intrinsic(&mut self, name: Name, args: &[ExprId], span: Span) -> Option<Checked> {
        let (value, ty) = match (self.names[name.symbol].strip_prefix("__builtin_")?, args) {
            ("inf" | "huge_val", []) => (Constant::Float(f64::INFINITY), Type::DOUBLE),
            ("inff" | "huge_valf", []) => (Constant::Float(f64::INFINITY), Type::FLOAT),
            ("nan", [_]) => (Constant::Float(f64::NAN), Type::DOUBLE),
            ("nanf", [_]) => (Constant::Float(f64::NAN), Type::FLOAT),
            ("constant_p", &[arg]) => {
                (Constant::truth(self.program[arg].constant.is_some()), Type::INT)
            }
            ("expect", &[value, hint]) => return Some(self.expectation(value, hint, span)),
            _ => return None,
        };
        Some(Ok(self.expr(ExprKind::Literal(value), ty, span)))
    }

    fn expectation(&mut self, value: ExprId, hint: ExprId, span: Span) -> Checked {
        let value = self.convert_implicitly(value, Type::LONG)?;
        if self.program[hint].constant.is_some() {
            return Ok(value);
        }
        self.infix(Infix::Comma, hint, value, span)
    }

    /// `callee(args)`
    pub(in crate::c) fn call(
        &mut self,
        callee: ExprId,
        mut args: Vec<ExprId>,
        span: Span,
    ) -> Checked {
        self.typed(callee)?;
        let (ty, types) = (self.type_of(callee), &self.program.types);
        let Some(signature) = types.signature(types.pointee(ty).unwrap_or(ty)).cloned() else {
            return Err(self.invalid(span, format!("{} cannot be called", self.spell(ty))));
        };
        let (count, wanted) = (args.len(), signature.params.len());
        if count < wanted || count > wanted && signature.arity == Arity::Exact {
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("this function takes {wanted} argument{plural}, not {count}");
            return Err(self.invalid(span, message));
        }
        for (at, arg) in args.iter_mut().enumerate() {
            *arg = match signature.params.get(at) {
                Some(&param) => self.convert_implicitly(*arg, param)?,
                None => self.promote_argument(*arg)?,
            };
        }
        if signature.result.is_error() {
            return Err(self.expr(ExprKind::Invalid, Type::ERROR, span));
        }
        let kind = match self.program[callee].kind {
            ExprKind::Routine(routine)
                if library::is_character_table(&self.names[self.program[routine].name]) =>
            {
                return Err(self.unsupported(Feature::CharacterTables, span));
            }
            ExprKind::Routine(routine) => {
                self.note_scanned(self.program[routine].name, &args);
                ExprKind::Call(routine, args)
            }
            _ => ExprKind::Unsupported(Feature::FunctionPointers),
        };
        let call = self.expr(kind, signature.result, span);
        self.value(call)
    }

    /// The promotions of an argument that has no parameter.
    fn promote_argument(&mut self, arg: ExprId) -> Checked {
        let value = self.operand(arg, "an argument must have a value", |ty| !ty.is_void())?;
        match self.type_of(value).kind {
            Kind::Float => self.convert(value, Type::DOUBLE),
            _ => self.promote(value),
        }
    }

    /// Notes each `&x` that goes to `scanf`, so that it need not put `x` in memory.
    fn note_scanned(&mut self, callee: Symbol, args: &[ExprId]) {
        let name = &self.names[callee];
        let function = name.ends_with("scanf").then(|| library::find(name)).flatten();
        if let Some(Function::Read(Read::Formatted { has_stream })) =
            function.map(|entry| entry.function)
        {
            for &arg in args.iter().skip(1 + usize::from(has_stream)) {
                if let Some(local) = self.program.addressed_local(arg) {
                    self.program.locals[local].scanned += 1;
                }
            }
        }
    }
}
