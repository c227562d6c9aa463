//! C's conversions: of operands to values, by assignment, and by casts.

use super::{Checked, Checker};
use crate::c::feature::Feature;
use crate::c::tree::{ExprId, ExprKind};
use crate::c::types::{Kind, Type};
use crate::source::Span;

impl Checker<'_> {
    /// `expr`, unless it is a stand-in or has a type outside the language.
    pub(super) fn typed(&mut self, expr: ExprId) -> Checked {
        match self.type_of(expr).kind {
            Kind::Error => Err(expr),
            Kind::Foreign(foreign) => {
                Err(self.unsupported(foreign.feature(), self.program[expr].span))
            }
            _ => Ok(expr),
        }
    }

    /// `expr` as an operand: an array or a function decays to a pointer.
    pub(in crate::c) fn value(&mut self, expr: ExprId) -> Checked {
        self.typed(expr)?;
        let (ty, span) = (self.type_of(expr), self.program[expr].span);
        match ty.kind {
            Kind::Array(element, _) => {
                Ok(self.address(expr, Type::new(Kind::Pointer(element)), span))
            }
            Kind::Function(_) => {
                let ty = self.program.types.pointer_to(ty);
                Ok(self.expr(ExprKind::Unsupported(Feature::FunctionPointers), ty, span))
            }
            Kind::Record(_) if !self.program.types.is_complete(ty) => {
                Err(self.invalid(span, format!("this has the incomplete type {}", self.spell(ty))))
            }
            _ => Ok(expr),
        }
    }

    /// The address of the lvalue `expr`, as a `ty`.
    pub(super) fn address(&mut self, expr: ExprId, ty: Type, span: Span) -> ExprId {
        let mut whole = expr;
        while let ExprKind::Element(array, _) = self.program[whole].kind
            && self.type_of(array).is_array()
        {
            whole = array;
        }
        match self.program[whole].kind {
            ExprKind::Local(local) => self.program.locals[local].addressed += 1,
            ExprKind::Member(..) => self.program.points_to_members = true,
            _ => {}
        }
        self.expr(ExprKind::AddressOf(expr), ty, span)
    }

    /// The value of `expr`, whose type `accept` must allow. `need` says what that is.
    pub(super) fn operand(
        &mut self,
        expr: ExprId,
        need: &str,
        accept: fn(Type) -> bool,
    ) -> Checked {
        let value = self.value(expr)?;
        let (ty, span) = (self.type_of(value), self.program[value].span);
        if accept(ty) {
            return Ok(value);
        }
        Err(self.invalid(span, format!("{need}, but this is {}", self.spell(ty))))
    }

    pub(in crate::c) fn condition(&mut self, expr: ExprId) -> Checked {
        self.operand(expr, "a condition must be a number or a pointer", Type::is_scalar)
    }

    pub(super) fn promote(&mut self, value: ExprId) -> Checked {
        self.convert(value, self.type_of(value).promoted())
    }

    /// `value` as a `to`, where the caller knows that C has such a conversion.
    pub(super) fn convert(&mut self, value: ExprId, to: Type) -> Checked {
        self.typed(value)?;
        if self.type_of(value).kind == to.kind {
            return Ok(value);
        }
        Ok(self.conversion(value, to.unqualified(), self.program[value].span))
    }

    fn conversion(&mut self, value: ExprId, to: Type, span: Span) -> ExprId {
        let (from, types) = (self.type_of(value), &self.program.types);
        let kind = match (types.pointee(from), types.pointee(to)) {
            (_, Some(_)) if self.program.is_null(value) => ExprKind::Null,
            (Some(from), Some(to)) => types
                .unsupported_cast(from, to)
                .map_or(ExprKind::Convert(value), ExprKind::Unsupported),
            (Some(_), None) if to.is_void() || to == Type::BOOL => ExprKind::Convert(value),
            (Some(_), None) | (None, Some(_)) => {
                ExprKind::Unsupported(Feature::PointerIntegerCasts)
            }
            (None, None) => match (&self.program[value].kind, to.ir()) {
                // Only a conversion from a float to an integer has a check to keep.
                (ExprKind::Literal(number), Some(ty)) if from.is_integer() || ty.is_float() => {
                    number.convert(ty).map_or(ExprKind::Convert(value), ExprKind::Literal)
                }
                _ => ExprKind::Convert(value),
            },
        };
        self.expr(kind, to, span)
    }

    /// Whether pointers of these types may meet without a cast.
    pub(super) fn are_related_pointers(&self, left: Type, right: Type) -> bool {
        let types = &self.program.types;
        let pointees = types.pointee(left).zip(types.pointee(right));
        pointees.is_some_and(|(a, b)| a.is_void() || b.is_void() || types.compatible(a, b))
    }

    /// `expr` converted as by assignment.
    pub(super) fn convert_implicitly(&mut self, expr: ExprId, to: Type) -> Checked {
        let value = self.value(expr)?;
        let (from, span) = (self.type_of(value), self.program[value].span);
        let is_allowed = match to.kind {
            Kind::Error => return Err(self.expr(ExprKind::Invalid, Type::ERROR, span)),
            Kind::Foreign(foreign) => return Err(self.unsupported(foreign.feature(), span)),
            Kind::Pointer(_) if from.is_pointer() => self.are_related_pointers(from, to),
            Kind::Pointer(_) => self.program.is_null(value),
            _ if to.is_arithmetic() => {
                from.is_arithmetic() || from.is_pointer() && to.kind == Type::BOOL.kind
            }
            _ => from.kind == to.kind,
        };
        if !is_allowed {
            let message = format!("expected {}, but this is {}", self.spell(to), self.spell(from));
            return Err(self.invalid(span, message));
        }
        self.convert(value, to)
    }

    /// `(to) expr`
    pub(in crate::c) fn cast(&mut self, expr: ExprId, to: Type, span: Span) -> Checked {
        // gcc's headers write the limits of `double` as casts of `long double` literals.
        if let (&ExprKind::Literal(number), Type::LONG_DOUBLE, Kind::Double) =
            (&self.program[expr].kind, self.type_of(expr), to.kind)
        {
            return Ok(self.expr(ExprKind::Literal(number), Type::DOUBLE, span));
        }
        let value = self.value(expr)?;
        let from = self.type_of(value);
        let is_allowed = match to.kind {
            Kind::Error | Kind::Foreign(_) => return self.convert_implicitly(value, to),
            Kind::Void => true,
            Kind::Pointer(_) => from.is_pointer() || from.is_integer(),
            Kind::Int(_) => from.is_scalar(),
            Kind::Float | Kind::Double => from.is_arithmetic(),
            Kind::Array(..) | Kind::Function(_) | Kind::Record(_) => false,
        };
        if !is_allowed {
            let message = format!("{} cannot be cast to {}", self.spell(from), self.spell(to));
            return Err(self.invalid(span, message));
        }
        Ok(self.conversion(value, to.unqualified(), span))
    }
}
