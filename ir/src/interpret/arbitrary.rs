//! What a [`World`](super::World) may make up: uninitialised values, and whatever code outside the
//! module does.

use super::machine::{Data, Machine};
use super::{Datum, Pointer, Trap};
use crate::{Contents, Lifetime, Type};

/// How many bytes at the start of an arbitrary object a world may make up.
const SCRAMBLED_BYTES: u64 = 1024;

/// The size of an object that comes from outside the module.
const FOREIGN_BYTES: u64 = 1 << 14;

impl Machine<'_, '_> {
    pub(super) fn scramble(&mut self, pointer: Pointer) -> Result<(), Trap> {
        let bytes = self.memory.write(&pointer.span(0, pointer.size.min(SCRAMBLED_BYTES))?);
        self.record.is_repeatable &= !self.input.world().scramble(bytes);
        Ok(())
    }

    /// Lets code outside the module write to one of the things that it is `given`, or to a public
    /// global.
    pub(super) fn foreign_writes(&mut self, given: &[Datum]) -> Result<(), Trap> {
        let globals = self.settings.module.globals.values().zip(&self.statics);
        let public = globals.filter_map(|(global, &object)| global.is_public.then_some(object));
        let reached: Vec<_> = given.iter().filter_map(|it| it.ptr().ok()).chain(public).collect();
        self.spend(reached.len() as u64)?;
        let choice = self.arbitrary(0, reached.len() as i128);
        choice.and_then(|place| reached.get(place as usize)).map_or(Ok(()), |&it| self.scramble(it))
    }

    /// Values that code outside the module gives it. Their pointers may share an object.
    pub(super) fn foreign_values(&mut self, types: &[Type]) -> Result<Data, Trap> {
        self.record.is_repeatable = false;
        let mut values = Data::new();
        for &ty in types {
            values.push(match ty {
                Type::Ptr => Datum::Ptr(self.foreign_object()?),
                _ => self.arbitrary_number(ty).unwrap_or(Datum::zero(ty)),
            });
        }
        Ok(values)
    }

    fn foreign_object(&mut self) -> Result<Pointer, Trap> {
        let choice = self.arbitrary(0, self.foreign.len() as i128).unwrap_or(0) as usize;
        if let Some(&shared) = choice.checked_sub(1).and_then(|place| self.foreign.get(place)) {
            return Ok(shared);
        }
        let object = self.allocate(FOREIGN_BYTES, Lifetime::Heap, Contents::Arbitrary)?;
        self.foreign.push(object);
        Ok(object)
    }

    /// A number that the world makes up, if it does.
    pub(super) fn arbitrary(&mut self, least: i128, greatest: i128) -> Option<i128> {
        let value = self.input.world().arbitrary(least, greatest)?;
        self.record.is_repeatable = false;
        Some(value.clamp(least, greatest))
    }

    pub(super) fn arbitrary_number(&mut self, ty: Type) -> Option<Datum> {
        let (least, greatest) = if ty.is_float() { Type::I64 } else { ty }.limits()?;
        self.arbitrary(least, greatest).map(|value| Datum::from_integer(value, ty))
    }
}
