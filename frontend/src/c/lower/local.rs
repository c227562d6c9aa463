//! Parameters, local variables and temporaries.
//!
//! A number or pointer whose address is never taken is a variable of the builder. Anything else
//! is an object, which is new each time that its declaration runs.

use fencepost_ir::{self as ir, Address, Builtin, Contents, Function, Lifetime, Op, Value};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::body::Body;
use super::expression::Operand;
use super::place::{Place, part_name};
use super::{Lowered, refusal};
use crate::c::tree::{ExprId, ExprKind, Initializer, Local, LocalId, Object};
use crate::c::types::Type;
use crate::source::Span;
use crate::token::Symbol;

/// From this many constants on, an initialiser is copied from a table and not stored one by one.
const TABLE_VALUES: usize = 256;

impl Body<'_> {
    /// The place of a variable. One of an unsupported type is refused here, where it is used.
    pub(super) fn local(&mut self, id: LocalId) -> Lowered<Place> {
        if let Some(place) = self.locals.get(&id) {
            return Ok(place.clone());
        }
        let Local { name, ty, span, is_beside_label, .. } = self.program[id];
        self.require_supported(ty, span)?;
        let place = match self.is_in_memory(id) {
            true => {
                Place::Memory(self.at_entry(|body| body.temporary(ty, Contents::Arbitrary, span)))
            }
            false => self.variables(ty, (name != Symbol::EMPTY).then(|| &self.context.names[name])),
        };
        if ty.is_pointer() && is_beside_label {
            // A jump may pass its declaration, and it is null then too.
            self.at_entry(|body| {
                let null = body.uninitialized(ty);
                body.write(&place, null, ty)
            });
        }
        self.locals.insert(id, place.clone());
        Ok(place)
    }

    fn is_in_memory(&self, id: LocalId) -> bool {
        let local = &self.program[id];
        let scanned = if self.output.defines_scanf { 0 } else { local.scanned };
        !local.ty.is_scalar() || local.addressed > scanned
    }

    /// Appends to the entry block, which comes before any jump.
    fn at_entry<T>(&mut self, append: impl FnOnce(&mut Self) -> T) -> T {
        let current = self.builder.current();
        self.builder.switch_to(Function::ENTRY);
        let result = append(self);
        self.builder.switch_to(current);
        result
    }

    /// A new object that is the product of `factors` in size.
    pub(super) fn allocate(
        &mut self,
        factors: SmallVec<[Value; 4]>,
        lifetime: Lifetime,
        contents: Contents,
        span: Span,
    ) -> Value {
        let position = self.position(span);
        self.builder.value(Op::Alloc { factors, lifetime, contents, position }, ir::Type::Ptr)
    }

    /// A new local object of type `ty`.
    pub(super) fn temporary(&mut self, ty: Type, contents: Contents, span: Span) -> Address {
        let fixed = self.types.size(ty);
        let extents = self.types.extents(ty).filter(|_| fixed.is_none());
        let mut factors: SmallVec<_> =
            extents.filter_map(|extent| self.extent(extent, span).ok()).collect();
        factors.push(self.int(fixed.unwrap_or(self.types.stride(ty)), ir::Type::U64));
        let base = self.allocate(factors, Lifetime::Local, contents, span);
        self.start_of(base)
    }

    /// Makes `argument` the value of a parameter.
    pub(super) fn receive(&mut self, id: LocalId, argument: Operand) -> Lowered<()> {
        let ty = self.program[id].ty;
        if self.types.unsupported(ty).is_some() {
            return Ok(());
        }
        self.visible.push(id);
        if let Operand::Record(copy) = argument {
            self.locals.insert(id, Place::Memory(copy));
            return Ok(());
        }
        let place = self.local(id)?;
        self.write(&place, argument, ty);
        Ok(())
    }

    /// Runs a declaration.
    pub(super) fn declare(
        &mut self,
        id: LocalId,
        initializer: Option<&Initializer>,
    ) -> Lowered<()> {
        let Local { ty, span, is_beside_label, .. } = self.program[id];
        if initializer.is_none() && self.types.unsupported(ty).is_some() {
            return Ok(());
        }
        self.require_supported(ty, span)?;
        let contents = if initializer.is_some() { Contents::Zero } else { Contents::Arbitrary };
        // No jump passes a variable-length array, so only others need an object from the start.
        let is_new =
            self.is_in_memory(id) && (!is_beside_label || self.types.is_variable_length(ty));
        if is_new {
            let object = self.temporary(ty, contents, span);
            self.locals.insert(id, Place::Memory(object));
        }
        let place = self.local(id)?;
        match (&place, initializer.map(Vec::as_slice)) {
            (Place::Variables(_), values) => {
                let value = match (values, ty.ir()) {
                    (Some(&[(_, value)]), _) => self.operand(value)?,
                    (Some(_), Some(ty)) => Operand::Number(self.zero(ty)),
                    _ => self.uninitialized(ty),
                };
                self.write(&place, value, ty);
            }
            (&Place::Memory(object), values) => {
                if !is_new {
                    self.renew(object, ty, contents, span);
                }
                self.initialize(object, values.unwrap_or_default(), span)?;
            }
            (Place::Argument(_), _) => {}
        }
        self.visible.push(id);
        Ok(())
    }

    /// Gives an object that was made at the entry the contents of a new one.
    fn renew(&mut self, object: Address, ty: Type, contents: Contents, span: Span) {
        let may_repeat = self.continue_to.is_some() || !self.passed_labels.is_empty();
        if contents == Contents::Arbitrary && !may_repeat {
            return;
        }
        let (start, size) =
            (self.long(0), self.int(self.types.size(ty).unwrap_or(0), ir::Type::U64));
        if contents == Contents::Zero {
            let zero = self.zero(ir::Type::U8);
            self.builtin(Builtin::FillBytes, &[object.base, start, size, zero], span);
        } else {
            let new = self.temporary(ty, contents, span);
            self.builtin(Builtin::CopyBytes, &[object.base, start, new.base, start, size], span);
        }
    }

    /// Stores `values` in an object that is zero.
    fn initialize(&mut self, object: Address, values: &[(u64, ExprId)], span: Span) -> Lowered<()> {
        let is_literal =
            |&(_, value): &(u64, ExprId)| matches!(self.program[value].kind, ExprKind::Literal(_));
        if values.len() >= TABLE_VALUES
            && values.iter().all(is_literal)
            && let Some((table, size)) = self.output.table(self.context, values)
        {
            let table = self.builder.value(Op::Global(table), ir::Type::Ptr);
            let (start, size) = (self.long(0), self.int(size, ir::Type::U64));
            self.builtin(Builtin::CopyBytes, &[object.base, start, table, start, size], span);
            return Ok(());
        }
        for &(offset, value) in values {
            let (ty, value) = (self.program[value].ty, self.operand(value)?);
            self.write(&Place::Memory(Address { offset: offset as i64, ..object }), value, ty);
        }
        Ok(())
    }

    pub(super) fn compound_literal(
        &mut self,
        ty: Type,
        values: &Initializer,
        span: Span,
    ) -> Lowered<Address> {
        self.require_supported(ty, span)?;
        if ty.is_pointer() {
            return Err(refusal(span, "compound literals of pointer type are not supported"));
        }
        let object = self.temporary(ty, Contents::Zero, span);
        self.initialize(object, values, span).map(|()| object)
    }

    /// Marks the point at `span` with the integers in scope, if that was asked for.
    pub(super) fn observe(&mut self, span: Span) {
        if !self.context.observe {
            return;
        }
        let mut variables = Vec::new();
        for (name, ty, place) in self.observable(span) {
            let values = self.fetch(&place, ty).values().into_iter().enumerate();
            let integers = values.skip(usize::from(ty.is_pointer()));
            variables.extend(
                integers.map(|(at, value)| (part_name(&self.context.names[name], at), value)),
            );
        }
        self.builder.effect(Op::Observe(self.position(span), variables));
    }

    /// The integers and pointers whose names are in scope, from the outermost.
    fn observable(&mut self, span: Span) -> Vec<(Symbol, Type, Place)> {
        let (mut seen, mut places) = (FxHashSet::default(), Vec::new());
        let mut is_shown =
            |name, ty: Type| seen.insert(name) && (ty.is_integer() || ty.is_pointer());
        for id in self.visible.iter().rev() {
            let Local { name, ty, .. } = self.program[*id];
            let place = self.locals.get(id).filter(|_| is_shown(name, ty));
            places.extend(place.map(|place| (name, ty, place.clone())));
        }
        for &id in self.objects.iter().rev() {
            let Object { name, ty, .. } = self.program[id];
            if is_shown(name, ty)
                && let Ok(object) = self.object(id, span)
            {
                places.push((name, ty, Place::Memory(object)));
            }
        }
        places.reverse();
        places
    }
}
