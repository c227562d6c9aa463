//! Makes the types that declarators and tags describe.

use rustc_hash::FxHashMap;

use super::{Binding, Checker, Entity, Name, Scope, settle};
use crate::c::constant::Constant;
use crate::c::layout::Member;
use crate::c::tree::{ExprId, ExprKind, Param};
use crate::c::type_table::MAX_TYPE_BYTES;
use crate::c::types::{
    Arity, Extent, Foreign, Int, Kind, Qualifiers, Record, RecordId, Signature, Type,
};
use crate::limits;
use crate::source::Span;
use crate::token::Symbol;

impl Checker<'_> {
    fn invalid_type(&mut self, span: Span, message: impl Into<String>) -> Type {
        self.errors.error(span, message);
        Type::ERROR
    }

    /// `ty`, unless it is past a limit.
    fn limited(&mut self, ty: Type, span: Span) -> Type {
        if self.program.types.depth(ty) > limits::NESTING {
            let limit = limits::NESTING;
            self.invalid_type(span, format!("this type has more than {limit} parts, the limit"))
        } else if self.program.types.size(ty).is_some_and(|size| size > MAX_TYPE_BYTES) {
            self.invalid_type(span, "this type is too large")
        } else {
            ty
        }
    }

    pub(in crate::c) fn pointer_type(&mut self, to: Type, with: Qualifiers, span: Span) -> Type {
        if to.is_error() {
            return to;
        }
        let pointer = Type { qualifiers: with, ..self.program.types.pointer_to(to) };
        self.limited(pointer, span)
    }

    pub(in crate::c) fn array_type(&mut self, element: Type, extent: Extent, span: Span) -> Type {
        if element.is_error() {
            return element;
        }
        if !self.program.types.is_complete(element) {
            let message =
                format!("an array cannot hold {}, which has no size", self.spell(element));
            return self.invalid_type(span, message);
        }
        let array = self.program.types.array_of(element, extent);
        self.limited(array, span)
    }

    /// `ty` with the width of one of gcc's machine modes, by which older glibc defines `int8_t`.
    pub(in crate::c) fn type_in_mode(&mut self, ty: Type, mode: Name) -> Type {
        let is_signed = ty.ir().is_some_and(|ty| ty.is_signed());
        let integer = |signed, unsigned| Kind::Int(if is_signed { signed } else { unsigned });
        let kind = match (ty.kind, self.names[mode.symbol].trim_matches('_')) {
            (Kind::Error | Kind::Foreign(_), _) => ty.kind,
            (Kind::Int(_), "QI" | "byte") => integer(Int::SignedChar, Int::UnsignedChar),
            (Kind::Int(_), "HI") => integer(Int::Short, Int::UnsignedShort),
            (Kind::Int(_), "SI") => integer(Int::Signed, Int::Unsigned),
            (Kind::Int(_), "DI" | "word" | "pointer") => integer(Int::Long, Int::UnsignedLong),
            (Kind::Int(_), "TI") => Kind::Foreign(Foreign::Int128),
            (Kind::Float | Kind::Double, "SF") => Kind::Float,
            (Kind::Float | Kind::Double, "DF") => Kind::Double,
            (Kind::Float | Kind::Double, "XF" | "TF") => Kind::Foreign(Foreign::LongDouble),
            (_, name) => {
                let message = format!("the mode `{name}` is not supported for {}", self.spell(ty));
                return self.invalid_type(mode.span, message);
            }
        };
        Type { kind, ..ty }
    }

    /// Has `expr`, the operand of `typeof`, run if it may set the lengths of its type.
    pub(in crate::c) fn run_for_extents(&mut self, expr: ExprId) {
        if self.program.types.is_variably_modified(self.type_of(expr)) {
            let value = settle(self.value(expr));
            self.extents.push(value);
        }
    }

    /// The extent that `length` gives an array. A variable one waits in [`Checker::extents`].
    pub(in crate::c) fn extent(&mut self, length: ExprId) -> Extent {
        let (length, span) = (settle(self.value(length)), self.program[length].span);
        let ty = self.type_of(length);
        match self.program[length].constant {
            Some(Constant::Int(length)) if length >= 0 => return Extent::Fixed(length as u64),
            Some(Constant::Int(_)) => {
                self.errors.error(span, "the length of this array is negative")
            }
            _ if self.is_at_file_scope() => {
                self.constant_integer(length, "the length of an array outside a function");
            }
            _ if !ty.is_integer() && !ty.is_error() => {
                self.errors.error(span, "the length of an array must be an integer");
            }
            _ => {}
        }
        let hidden = self.local(Name { symbol: Symbol::EMPTY, span }, Type::LONG);
        let length = settle(self.convert(length, Type::LONG));
        let set = self.expr(ExprKind::SetExtent(hidden, length), Type::VOID, span);
        self.extents.push(set);
        Extent::Variable(hidden)
    }

    /// Marks the start of a phrase that will [take](Checker::take_extents) its extents.
    pub(in crate::c) fn extents_mark(&self) -> usize {
        self.extents.len()
    }

    pub(in crate::c) fn take_extents(&mut self, mark: usize) -> Vec<ExprId> {
        self.extents.split_off(mark.min(self.extents.len()))
    }

    /// `expr`, preceded by the extents since `mark`.
    pub(in crate::c) fn after_extents(&mut self, mark: usize, expr: ExprId) -> ExprId {
        let (ty, span) = (self.type_of(expr), self.program[expr].span);
        let extents = self.take_extents(mark).into_iter().rev().filter(|_| !ty.is_error());
        extents.fold(expr, |rest, extent| self.expr(ExprKind::Comma(extent, rest), ty, span))
    }

    pub(in crate::c) fn function_type(
        &mut self,
        result: Type,
        params: &[Param],
        arity: Arity,
        span: Span,
    ) -> Type {
        if result.is_array() || result.is_function() {
            return self
                .invalid_type(span, format!("a function cannot return {}", self.spell(result)));
        }
        let typed = params.iter().filter(|_| arity != Arity::Unspecified);
        let params = typed.map(|param| self.program[param.local].ty.unqualified()).collect();
        let ty =
            self.program.types.function(Signature { result: result.unqualified(), params, arity });
        self.limited(ty, span)
    }

    /// Declares a parameter, whose extents start at `mark`. An unnamed one has the empty name.
    pub(in crate::c) fn parameter(&mut self, name: Name, written: Type, mark: usize) -> Param {
        let mut extents = self.take_extents(mark);
        let length = match written.kind {
            Kind::Array(_, Extent::Fixed(length)) => {
                Some(self.integer(length.into(), Type::LONG, name.span))
            }
            // The outermost extent is the last to be made, unless it came from a `typedef`.
            Kind::Array(_, Extent::Variable(outermost)) => {
                match extents.last().map(|&set| &self.program[set].kind) {
                    Some(&ExprKind::SetExtent(local, length)) if local == outermost => {
                        extents.pop().and(Some(length))
                    }
                    _ => None,
                }
            }
            _ => None,
        };
        let ty = match written.kind {
            Kind::Array(element, _) => self.program.types.pointer_to(self.program.types[element]),
            Kind::Function(_) => self.program.types.pointer_to(written),
            Kind::Void => self.invalid_type(name.span, "a parameter cannot have type `void`"),
            _ => written,
        };
        let local = self.local(name, ty);
        if name.symbol != Symbol::EMPTY {
            self.bind(name, Entity::Local(local), ty);
        }
        Param { local, extents, length }
    }

    /// A scope in which a prototype's `names` stand for the parameters of the definition.
    pub(in crate::c) fn renamed(&self, names: &[Symbol], params: &[Param]) -> Scope {
        let binding = |param: &Param| {
            let local = &self.program[param.local];
            Binding { entity: Entity::Local(param.local), ty: local.ty, span: local.span }
        };
        Scope {
            ordinary: names.iter().copied().zip(params.iter().map(binding)).collect(),
            ..Scope::default()
        }
    }

    /// The type that a tag refers to or declares. `fresh` makes one of its sort.
    fn tagged(
        &mut self,
        tag: Name,
        usage: TagUse,
        is_same_sort: impl Fn(&Self, Type) -> bool,
        fresh: impl FnOnce(&mut Self) -> Type,
    ) -> Type {
        let scopes = self.scopes().take(if usage == TagUse::Reference { usize::MAX } else { 1 });
        let earlier = { scopes }.find_map(|scope| scope.tags.get(&tag.symbol)).copied();
        let has_body = usage == TagUse::Definition;
        let ty = match earlier {
            Some(earlier) if !is_same_sort(self, earlier.ty) => {
                self.clash(tag, "is the tag of another kind of type", earlier.span);
                fresh(self)
            }
            Some(earlier) if has_body && earlier.entity => {
                self.clash(tag, "is already defined", earlier.span);
                fresh(self)
            }
            Some(earlier) if !has_body => return earlier.ty,
            Some(earlier) => earlier.ty,
            None => fresh(self),
        };
        self.scope().tags.insert(tag.symbol, Binding { entity: has_body, ty, span: tag.span });
        ty
    }

    pub(in crate::c) fn record_type(
        &mut self,
        tag: Option<Name>,
        is_union: bool,
        usage: TagUse,
    ) -> Type {
        let record =
            Record { tag: tag.map(|tag| tag.symbol), is_union, unit: self.unit.number, body: None };
        let fresh = |checker: &mut Self| {
            Type::new(Kind::Record(checker.program.types.records.push(record)))
        };
        let is_same_sort = |checker: &Self, ty: Type| {
            checker.program.types.record(ty).is_some_and(|it| it.is_union == is_union)
        };
        match tag {
            Some(tag) => self.tagged(tag, usage, is_same_sort, fresh),
            None => fresh(self),
        }
    }

    /// An `enum` is the integer type that gcc gives it, which its body settles.
    pub(in crate::c) fn enum_type(&mut self, tag: Name, usage: TagUse) -> Type {
        self.tagged(tag, usage, |_, ty| ty.is_integer(), |_| Type::UNSIGNED)
    }

    pub(in crate::c) fn enumerator(&mut self, name: Name, value: i128) {
        let ty = first_holding(&[Type::INT, Type::UNSIGNED, Type::LONG, Type::SIZE], value, value);
        let ty = ty.unwrap_or_else(|| self.invalid_type(name.span, "this enumerator is too large"));
        self.bind(name, Entity::Enumerator(value), ty);
    }

    /// Ends an `enum` whose values are within `least..=greatest`.
    pub(in crate::c) fn define_enum(
        &mut self,
        tag: Option<Name>,
        least: i128,
        greatest: i128,
    ) -> Type {
        let candidates = [Type::UNSIGNED, Type::INT, Type::SIZE];
        let ty = first_holding(&candidates, least, greatest).unwrap_or(Type::LONG);
        if let Some(binding) = tag.and_then(|tag| self.scope().tags.get_mut(&tag.symbol)) {
            binding.ty = ty;
        }
        ty
    }

    /// Gives a record its members.
    pub(in crate::c) fn define_record(
        &mut self,
        id: RecordId,
        members: Vec<(Member, Span)>,
        span: Span,
    ) {
        let count = members.len();
        let mut seen: FxHashMap<Symbol, Span> = FxHashMap::default();
        let mut checked = Vec::with_capacity(count);
        for (mut member, span) in members {
            let types = &self.program.types;
            let is_last = checked.len() + 1 == count;
            let is_flexible = is_last && matches!(member.ty.kind, Kind::Array(_, Extent::Unknown));
            if types.is_variably_modified(member.ty) {
                member.ty = self.invalid_type(span, "a member cannot have a variable length");
            } else if !types.is_complete(member.ty) && !is_flexible {
                let message =
                    format!("a member cannot be {}, which has no size", self.spell(member.ty));
                member.ty = self.invalid_type(span, message);
            }
            if let Some(symbol) = member.name
                && let Some(earlier) = seen.insert(symbol, span)
            {
                self.clash(Name { symbol, span }, "is already a member", earlier);
            }
            checked.push(member);
        }
        let types = &mut self.program.types;
        let mut body = types.lay_out(&checked, types.records[id].is_union);
        if body.size > MAX_TYPE_BYTES {
            self.errors.error(span, "this type is too large");
            body = types.lay_out(&[], false);
        }
        types.records[id].body = Some(body);
    }
}

/// How a tag is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::c) enum TagUse {
    /// In another declaration: `struct s x;`
    Reference,
    /// Alone: `struct s;`
    Declaration,
    /// With a body.
    Definition,
}

fn first_holding(types: &[Type], least: i128, greatest: i128) -> Option<Type> {
    let limits = |ty: &Type| ty.ir()?.limits();
    types
        .iter()
        .copied()
        .find(|ty| limits(ty).is_some_and(|(min, max)| min <= least && greatest <= max))
}
