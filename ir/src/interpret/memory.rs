//! Objects, and pointers that know what they may reach.

use std::collections::BTreeMap;
use std::ops::Range;

use super::arithmetic::cut;
use super::{Datum, Promise};
use crate::{Module, Type};

const POINTER_BYTES: usize = 8;

/// What an object costs besides its bytes, so that empty ones count towards the limit too.
const OVERHEAD_BYTES: u64 = 64;

/// The address of an object, or of a member of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pointer {
    object: u32,
    /// Where it points, in bytes from the start of the object. That may be outside it.
    start: i64,
    /// How many bytes from there it may reach.
    pub(super) size: u64,
}

impl Pointer {
    /// Object 0 is empty, so that no access through it is in bounds.
    pub(super) const NULL: Self = Self { object: 0, start: 0, size: 0 };

    /// Whether this is the null pointer.
    pub fn is_null(self) -> bool {
        self.object == 0 && self.start == 0
    }

    /// The member of `size` bytes at `offset`, which reaches nothing if it is not inside `self`.
    pub(super) fn member(self, offset: i128, size: u64) -> Self {
        let size = if self.reaches(offset, size) { size } else { 0 };
        Self { object: self.object, start: self.start.wrapping_add(offset as i64), size }
    }

    /// Whether the two are in different objects, neither of which is null.
    pub(super) fn is_apart_from(self, other: Self) -> bool {
        self.object != other.object && self.object != 0 && other.object != 0
    }

    /// An address that leaves room between objects for the largest.
    pub(super) fn address(self, descending: bool) -> i64 {
        let base = i64::from(self.object).wrapping_mul(Module::MAX_OBJECT_BYTES as i64 + 4096);
        if descending { base.wrapping_neg() } else { base }.wrapping_add(self.start)
    }

    #[inline]
    fn reaches(self, offset: i128, count: u64) -> bool {
        (0..=i128::from(self.size) - i128::from(count)).contains(&offset)
    }

    /// The `count` bytes at `offset`. An empty span touches nothing, and may be anywhere.
    #[inline]
    pub(super) fn span(self, offset: i128, count: u64) -> Result<Span, Promise> {
        if count == 0 {
            return Ok(Span { object: 0, bytes: 0..0 });
        }
        if !self.reaches(offset, count) {
            return Err(Promise::InBounds);
        }
        let start = self.start as usize + offset as usize;
        Ok(Span { object: self.object as usize, bytes: start..start + count as usize })
    }
}

/// Bytes that are known to be inside their object.
pub(super) struct Span {
    object: usize,
    bytes: Range<usize>,
}

impl Span {
    pub(super) fn len(&self) -> usize {
        self.bytes.len()
    }
}

#[derive(Default)]
struct Object {
    size: u64,
    /// Its bytes, as far as any has been used. The rest are zero.
    bytes: Vec<u8>,
    /// The pointers that it holds, by their first byte.
    pointers: BTreeMap<usize, Pointer>,
    is_heap: bool,
}

/// Every object of a run.
pub(super) struct Memory {
    objects: Vec<Object>,
    /// The numbers of the objects that were collected.
    vacant: Vec<u32>,
    used: u64,
    /// How many bytes objects have grown by, until this is taken.
    pub(super) grown: u64,
}

impl Memory {
    pub(super) fn new() -> Self {
        Self { objects: vec![Object::default()], vacant: Vec::new(), used: 0, grown: 0 }
    }

    /// How many bytes would be in use with a new object of `size`.
    pub(super) fn used_with(&self, size: u64) -> u64 {
        (self.used + OVERHEAD_BYTES).saturating_add(size)
    }

    /// A new object of `size` zero bytes.
    pub(super) fn allocate(&mut self, size: u64, is_heap: bool) -> Pointer {
        self.used = self.used_with(size);
        let number = self.vacant.pop().unwrap_or_else(|| {
            self.objects.push(Object::default());
            self.objects.len() as u32 - 1
        });
        self.objects[number as usize] = Object { size, is_heap, ..Object::default() };
        Pointer { object: number, start: 0, size }
    }

    /// Drops the objects that `roots` do not lead to, and says how many it looked at.
    pub(super) fn collect(&mut self, roots: impl Iterator<Item = Pointer>) -> usize {
        let mut is_reached = vec![false; self.objects.len()];
        let mut pending: Vec<Pointer> = roots.chain([Pointer::NULL]).collect();
        while let Some(Pointer { object, .. }) = pending.pop() {
            if !std::mem::replace(&mut is_reached[object as usize], true) {
                pending.extend(self.objects[object as usize].pointers.values());
            }
        }
        self.used = 0;
        self.vacant.clear();
        for (number, object) in self.objects.iter_mut().enumerate() {
            if is_reached[number] {
                self.used += OVERHEAD_BYTES + object.size;
            } else {
                *object = Object::default();
                self.vacant.push(number as u32);
            }
        }
        self.objects.len()
    }

    /// The object of `span`, whose bytes now reach the end of it.
    #[inline]
    fn reaching(&mut self, span: &Span) -> &mut Object {
        let object = &mut self.objects[span.object];
        if span.bytes.end > object.bytes.len() {
            self.grown += (span.bytes.end - object.bytes.len()) as u64;
            object.bytes.resize(span.bytes.end, 0);
        }
        object
    }

    #[inline]
    pub(super) fn read(&mut self, span: &Span) -> &[u8] {
        &self.reaching(span).bytes[span.bytes.clone()]
    }

    /// The bytes of `span`, which no longer hold any part of a pointer.
    #[inline]
    pub(super) fn write(&mut self, span: &Span) -> &mut [u8] {
        let object = self.reaching(span);
        if !object.pointers.is_empty() {
            let first = span.bytes.start.saturating_sub(POINTER_BYTES - 1);
            object.pointers.extract_if(first..span.bytes.end, |_, _| true).for_each(drop);
        }
        &mut object.bytes[span.bytes.clone()]
    }

    #[inline]
    pub(super) fn load(&mut self, span: &Span, ty: Type) -> Result<Datum, Promise> {
        let bits = self.read(span).iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte));
        Ok(match ty {
            Type::F32 => Datum::Float(f32::from_bits(bits as u32).into()),
            Type::F64 => Datum::Float(f64::from_bits(bits)),
            Type::Ptr => {
                let stored = self.objects[span.object].pointers.get(&span.bytes.start).copied();
                Datum::Ptr(stored.or((bits == 0).then_some(Pointer::NULL)).ok_or(Promise::Pointer)?)
            }
            _ => Datum::Int(cut(bits.into(), ty)),
        })
    }

    #[inline]
    pub(super) fn store(&mut self, span: &Span, datum: Datum) {
        let bits = match datum {
            Datum::Int(value) => value as u64,
            Datum::Float(value) if span.len() == 4 => (value as f32).to_bits().into(),
            Datum::Float(value) => value.to_bits(),
            Datum::Ptr(pointer) => pointer.address(false) as u64,
        };
        self.write(span).iter_mut().zip(bits.to_le_bytes()).for_each(|(to, byte)| *to = byte);
        if let Datum::Ptr(pointer) = datum {
            self.objects[span.object].pointers.insert(span.bytes.start, pointer);
        }
    }

    /// Copies bytes, with the whole pointers among them, between spans of one length.
    pub(super) fn copy(&mut self, to: &Span, from: &Span) {
        let bytes = self.read(from).to_vec();
        let pointers: Vec<_> = (self.objects[from.object].pointers.range(from.bytes.clone()))
            .filter(|&(at, _)| at + POINTER_BYTES <= from.bytes.end)
            .map(|(at, &pointer)| (at - from.bytes.start + to.bytes.start, pointer))
            .collect();
        self.write(to).copy_from_slice(&bytes);
        self.objects[to.object].pointers.extend(pointers);
    }

    /// Does what [`Builtin::Free`](crate::Builtin::Free) says.
    pub(super) fn free(&mut self, pointer: Pointer) {
        let object = &mut self.objects[pointer.object as usize];

        if object.is_heap && pointer.start == 0 && object.size >= Module::RELEASED_BYTES {
            object.bytes.clear();
            object.pointers.clear();
        }
    }
}
