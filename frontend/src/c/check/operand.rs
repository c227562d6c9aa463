//! The expressions that name things: identifiers, literals, elements, members and sizes.

use fencepost_ir::BinaryOp;

use super::{Checked, Checker, Entity, Infix, Linked, Name};
use crate::c::feature::Feature;
use crate::c::library;
use crate::c::tree::{Contents, ExprId, ExprKind, Initializer};
use crate::c::types::{Extent, Field, Kind, Type};
use crate::source::Span;
use crate::token::Symbol;

impl Checker<'_> {
    pub(in crate::c) fn identifier(&mut self, name: Name) -> ExprId {
        let Some(binding) = self.look_up(name.symbol) else { return self.undeclared(name) };
        let kind = match binding.entity {
            Entity::Typedef => {
                let message = format!("`{}` is a type, not a value", &self.names[name.symbol]);
                return self.invalid(name.span, message);
            }
            Entity::Enumerator(value) => return self.integer(value, binding.ty, name.span),
            Entity::Local(local) => ExprKind::Local(local),
            Entity::Static(object) | Entity::Linked(Linked::Object(object)) => {
                self.flow.objects.push(object);
                ExprKind::Object(object)
            }
            Entity::Linked(Linked::Routine(routine)) => ExprKind::Routine(routine),
        };
        let kind = if binding.ty.is_error() { ExprKind::Invalid } else { kind };
        self.expr(kind, binding.ty, name.span)
    }

    fn undeclared(&mut self, name: Name) -> ExprId {
        match (&self.names[name.symbol], self.flow.function) {
            ("__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__", Some((function, _))) => {
                return self.string(self.names[function].into(), name.span);
            }
            ("stdin" | "stdout" | "stderr", _) => {
                if let Linked::Object(stream) = self.implicit(name, Type::VOID_POINTER) {
                    return self.expr(ExprKind::Object(stream), self.program[stream].ty, name.span);
                }
            }
            (other, _) if self.is_at_file_scope() && library::find(other).is_some() => {
                return self.unsupported(Feature::FunctionPointers, name.span);
            }
            _ => {}
        }
        if self.excuse(name.symbol) {
            self.errors.error(name.span, format!("`{}` is not declared", &self.names[name.symbol]));
        }
        self.expr(ExprKind::Invalid, Type::ERROR, name.span)
    }

    pub(in crate::c) fn string(&mut self, bytes: Vec<u8>, span: Span) -> ExprId {
        let ty = self.program.types.array_of(Type::CHAR, Extent::Fixed(bytes.len() as u64 + 1));
        let object = self.object(Name { symbol: Symbol::EMPTY, span }, ty, Contents::Text(bytes));
        self.expr(ExprKind::Object(object), ty, span)
    }

    pub(in crate::c) fn compound_literal(
        &mut self,
        ty: Type,
        values: Initializer,
        span: Span,
    ) -> ExprId {
        if ty.is_error() {
            return self.expr(ExprKind::Invalid, ty, span);
        }
        if self.is_in_function() {
            return self.expr(ExprKind::Compound(values), ty, span);
        }
        let name = Name { symbol: Symbol::EMPTY, span };
        let object = self.object(name, ty, Contents::Undefined);
        self.define_object(object, name, ty, values);
        self.expr(ExprKind::Object(object), ty, span)
    }

    /// `base[index]`
    pub(in crate::c) fn subscript(&mut self, base: ExprId, index: ExprId, span: Span) -> Checked {
        if self.type_of(base).is_integer()
            && self.program.types.inner(self.type_of(index)).is_some()
        {
            let sum = self.infix(Infix::Arithmetic(BinaryOp::Add), base, index, span)?;
            return self.element(sum, None, span);
        }
        self.typed(base)?;
        let index = self.operand(index, "a subscript must be an integer", Type::is_integer)?;
        self.element(base, Some(index), span)
    }

    /// `base[index]` or `*base`. An array does not decay, so that its own extent is checked.
    pub(super) fn element(&mut self, base: ExprId, index: Option<ExprId>, span: Span) -> Checked {
        let base = match self.type_of(base).is_array() {
            true => base,
            false => self.operand(base, "expected an array or a pointer", Type::is_pointer)?,
        };
        if index.is_some() {
            self.require_steps(base)?;
        }
        match self.program.types.inner(self.type_of(base)) {
            Some(ty) if !ty.is_void() => Ok(self.expr(ExprKind::Element(base, index), ty, span)),
            _ => Err(self.invalid(span, "a `void *` cannot be dereferenced")),
        }
    }

    /// Checks that `pointer` points to something with a size, by which it can move.
    pub(super) fn require_steps(&mut self, pointer: ExprId) -> Checked {
        let (ty, span) = (self.type_of(pointer), self.program[pointer].span);
        if self.program.types.inner(ty).is_some_and(|inner| self.program.types.is_complete(inner)) {
            return Ok(pointer);
        }
        let message =
            format!("{} allows no arithmetic: what it points to has no size", self.spell(ty));
        Err(self.invalid(span, message))
    }

    /// `record.name`
    pub(in crate::c) fn member(&mut self, record: ExprId, name: Name, span: Span) -> Checked {
        self.typed(record)?;
        let whole = self.type_of(record);
        match self.field(whole, name).filter(|(_, field)| !field.ty.is_error()) {
            Some((_, Field { ty, offset, .. })) => {
                let ty = self.program.types.qualified(ty, whole.qualifiers);
                Ok(self.expr(ExprKind::Member(record, offset), ty, span))
            }
            None => Err(self.expr(ExprKind::Invalid, Type::ERROR, span)),
        }
    }

    /// `pointer->name`
    pub(in crate::c) fn arrow(&mut self, pointer: ExprId, name: Name, span: Span) -> Checked {
        let record = self.element(pointer, None, span)?;
        self.member(record, name, span)
    }

    /// The member `name` of a `record`. If there is none, that is reported.
    pub(in crate::c) fn field(&mut self, record: Type, name: Name) -> Option<(usize, Field)> {
        let body = self.program.types.body(record);
        let field = self.program.types.member(record, name.symbol);
        if field.is_none() && !record.is_error() && !self.unit.excused.contains(&name.symbol) {
            let advice = match record.kind {
                Kind::Record(_) if body.is_none() => ": it is incomplete",
                Kind::Pointer(_) => ": use `->` on a pointer",
                _ => "",
            };
            let (record, member) = (self.spell(record), &self.names[name.symbol]);
            self.errors.error(name.span, format!("{record} has no member `{member}`{advice}"));
        }
        field
    }

    /// `sizeof (ty)`
    pub(in crate::c) fn size_of_type(&mut self, ty: Type, span: Span) -> Checked {
        let types = &self.program.types;
        if ty.is_error() {
            return Err(self.expr(ExprKind::Invalid, ty, span));
        }
        if let Some(size) = types.size(ty) {
            return Ok(self.integer(size.into(), Type::SIZE, span));
        }
        if !types.is_complete(ty) {
            return Err(self.invalid(span, format!("{} has no size", self.spell(ty))));
        }
        let extents: Vec<_> = types.extents(ty).collect();
        let mut size = self.integer(types.stride(ty).into(), Type::SIZE, span);
        for extent in extents {
            let length = match extent {
                Extent::Variable(local) => self.expr(ExprKind::Local(local), Type::LONG, span),
                Extent::Fixed(length) => self.integer(length.into(), Type::LONG, span),
                Extent::Unknown => continue,
            };
            size = self.infix(Infix::Arithmetic(BinaryOp::Mul), size, length, span)?;
        }
        Ok(size)
    }

    /// `sizeof expr`, which evaluates only a variable-length array.
    pub(in crate::c) fn size_of(&mut self, expr: ExprId, span: Span) -> Checked {
        let ty = self.type_of(expr);
        if ty.is_error() {
            return Err(expr);
        }
        let size = self.size_of_type(ty, span)?;
        if !self.program.types.is_variable_length(ty)
            || matches!(self.program[expr].kind, ExprKind::Local(_))
        {
            return Ok(size);
        }
        self.infix(Infix::Comma, expr, size, span)
    }
}
