//! Finds the part of an object that each value of an initialiser belongs to.
//!
//! ```c
//! struct { int a[2], b; } x[] = { 1, 2, 3, [2].b = 4 };   // 0: 1,  4: 2,  8: 3,  32: 4
//! ```

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::{Checker, Name, settle};
use crate::c::tree::{ExprId, Initializer};
use crate::c::type_table::MAX_TYPE_BYTES;
use crate::c::types::{Extent, Kind, Type};
use crate::source::Span;

/// A part of the object being initialised.
#[derive(Clone, Copy)]
pub(in crate::c) struct Slot {
    ty: Type,
    offset: u64,
}

/// The values so far, by offset and then by falling size.
#[derive(Default)]
pub(in crate::c) struct Values(BTreeMap<(u64, Reverse<u64>), ExprId>);

/// The next part for one pair of braces to fill.
pub(in crate::c) struct Cursor {
    /// The part that the braces stand for, then those within it whose braces are left out. Each
    /// has the index of its next element or field.
    path: Vec<(Slot, u64)>,
    /// How many elements of the outermost have been reached.
    length: u64,
}

impl Slot {
    const INVALID: Self = Self { ty: Type::ERROR, offset: 0 };

    pub(in crate::c) fn whole(ty: Type) -> Self {
        Self { ty, offset: 0 }
    }
}

impl Values {
    /// Forgets the values within these bytes, which are about to be initialised again.
    fn clear(&mut self, offset: u64, size: u64) {
        let within = (offset, Reverse(size))..(offset.saturating_add(size), Reverse(u64::MAX));
        if size > 0 {
            self.0.extract_if(within, |_, _| true).for_each(drop);
        }
    }

    pub(in crate::c) fn into_initializer(self) -> Initializer {
        let mut values: Initializer =
            self.0.into_iter().map(|((at, _), value)| (at, value)).collect();
        values.sort_by_key(|&(_, value)| value);
        values
    }
}

impl Cursor {
    /// Starts a designation, which counts from the braces.
    pub(in crate::c) fn rewind(&mut self) {
        self.path.truncate(1);
    }

    pub(in crate::c) fn length(&self) -> u64 {
        self.length
    }

    fn innermost(&self) -> Type {
        self.path.last().map_or(Type::ERROR, |(slot, _)| slot.ty)
    }

    fn seek(&mut self, index: u64) {
        self.path.last_mut().into_iter().for_each(|(_, next)| *next = index);
    }

    /// Gives up on these braces, after an error.
    fn abandon(&mut self) {
        self.path = vec![(Slot::INVALID, 0)];
    }
}

impl Checker<'_> {
    /// Checks that an object of type `ty` can have an initialiser.
    pub(in crate::c) fn initializable(&mut self, ty: Type, span: Span) -> Type {
        let types = &self.program.types;
        if types.is_variable_length(ty) {
            self.errors.error(span, "a variable-length array cannot have an initialiser");
        } else if !ty.is_array() && !types.is_complete(ty) {
            self.errors.error(span, format!("{} cannot have an initialiser", self.spell(ty)));
        } else {
            return ty;
        }
        Type::ERROR
    }

    /// `ty`, with this length if it is an array that had none.
    pub(in crate::c) fn completed(&mut self, ty: Type, length: u64, span: Span) -> Type {
        let Kind::Array(element, Extent::Unknown) = ty.kind else { return ty };
        self.array_type(self.program.types[element], Extent::Fixed(length), span)
    }

    /// Opens the braces of `slot`.
    pub(in crate::c) fn open_braces(&self, values: &mut Values, slot: Slot) -> Cursor {
        values.clear(slot.offset, self.program.types.size(slot.ty).unwrap_or(0));
        Cursor { path: vec![(slot, 0)], length: 0 }
    }

    /// The element or field of `slot` at `index`. A scalar is its own only part.
    fn part(&self, slot: Slot, index: u64) -> Option<Slot> {
        let types = &self.program.types;
        let (ty, offset) = match slot.ty.kind {
            Kind::Error => (slot.ty, 0),
            Kind::Array(_, Extent::Fixed(length)) if index >= length => return None,
            Kind::Array(element, _) => {
                (types[element], index.checked_mul(types.size(types[element])?)?)
            }
            Kind::Record(_) => {
                let field = types.body(slot.ty)?.fields.get(usize::try_from(index).ok()?)?;
                (field.ty, field.offset)
            }
            _ => (index == 0).then_some((slot.ty, 0))?,
        };
        Some(Slot {
            ty,
            offset: slot.offset.checked_add(offset).filter(|&at| at <= MAX_TYPE_BYTES)?,
        })
    }

    /// Whether `slot` has room for a value.
    pub(in crate::c) fn has_parts(&self, slot: Slot) -> bool {
        self.part(slot, 0).is_some()
    }

    /// Takes the next part, for the value or braces at `span`.
    pub(in crate::c) fn next_slot(&mut self, cursor: &mut Cursor, span: Span) -> Slot {
        while let Some((whole, next)) = cursor.path.pop() {
            let Some(part) = self.part(whole, next) else { continue };
            let is_union = self.program.types.record(whole.ty).is_some_and(|it| it.is_union);
            cursor.path.push((whole, if is_union { u64::MAX } else { next.saturating_add(1) }));
            cursor.length = cursor.length.max(cursor.path[0].1);
            return part;
        }
        self.errors.error(span, "there are more values than the object has room for");
        cursor.abandon();
        Slot::INVALID
    }

    /// Goes into the part that a designator chose, since another follows.
    pub(in crate::c) fn descend(&mut self, cursor: &mut Cursor, span: Span) {
        let part = self.next_slot(cursor, span);
        cursor.path.push((part, 0));
    }

    /// `[index]`
    pub(in crate::c) fn designate_element(&mut self, cursor: &mut Cursor, index: ExprId) {
        let (ty, span) = (cursor.innermost(), self.program[index].span);
        let index = self.constant_integer(index, "a designator");
        let is_inside = |&index: &u64| self.part(Slot::whole(ty), index).is_some() && ty.is_array();
        match index.and_then(|index| u64::try_from(index).ok()).filter(is_inside) {
            Some(index) => return cursor.seek(index),
            None if index.is_none() || ty.is_error() => {}
            None => self.errors.error(span, format!("{} has no such element", self.spell(ty))),
        }
        cursor.abandon();
    }

    /// `.name`
    pub(in crate::c) fn designate_member(&mut self, cursor: &mut Cursor, name: Name) {
        loop {
            let ty = cursor.innermost();
            let Some((index, _)) = self.field(ty, name) else { return cursor.abandon() };
            cursor.seek(index as u64);
            if self.program.types.body(ty).is_some_and(|body| body.fields[index].name.is_some()) {
                return;
            }
            self.descend(cursor, name.span);
        }
    }

    /// Puts `value` at the cursor, going into any aggregate whose braces are left out.
    pub(in crate::c) fn place_value(
        &mut self,
        values: &mut Values,
        cursor: &mut Cursor,
        value: ExprId,
    ) {
        let span = self.program[value].span;
        if let [(whole, 0)] = cursor.path[..]
            && self.is_text_for(whole.ty, value)
        {
            cursor.length = self.fill(values, whole, value);
            cursor.path.clear();
            return;
        }
        let mut slot = self.next_slot(cursor, span);
        while slot.ty.is_array() && !self.is_text_for(slot.ty, value)
            || slot.ty.is_record() && slot.ty.kind != self.type_of(value).kind
        {
            // An empty aggregate takes no value, and skipping it could go on for ever.
            if !self.has_parts(slot) {
                return self
                    .errors
                    .error(span, "an empty member or element needs braces of its own");
            }
            cursor.path.push((slot, 0));
            slot = self.next_slot(cursor, span);
        }
        self.fill(values, slot, value);
    }

    fn is_text_for(&self, ty: Type, value: ExprId) -> bool {
        ty.is_array()
            && self.program.types.inner(ty).is_some_and(Type::is_character)
            && self.type_of(value).is_array()
            && self.program.text(value).is_some()
    }

    /// Makes `value` the whole of `slot`. Gives the length that a string would give an array.
    pub(in crate::c) fn fill(&mut self, values: &mut Values, slot: Slot, value: ExprId) -> u64 {
        let (size, span) = (self.program.types.size(slot.ty), self.program[value].span);
        values.clear(slot.offset, size.unwrap_or(0));
        let text = self.program.text(value).filter(|_| self.is_text_for(slot.ty, value));
        let Some(text) = text.map(<[u8]>::to_vec) else {
            let value = settle(self.convert_implicitly(value, slot.ty));
            values.0.insert((slot.offset, Reverse(size.unwrap_or(0))), value);
            return 1;
        };
        if size.is_some_and(|size| size < text.len() as u64) {
            self.errors.error(span, format!("this string is too long for {}", self.spell(slot.ty)));
        }
        for (at, &byte) in (slot.offset..).zip(&text) {
            let ty = self.program.types.unit(slot.ty).unqualified();
            let is_signed = ty.ir().is_some_and(|ty| ty.is_signed());
            let byte =
                self.integer(if is_signed { (byte as i8).into() } else { byte.into() }, ty, span);
            values.0.insert((at, Reverse(1)), byte);
        }
        text.len() as u64 + 1
    }
}
