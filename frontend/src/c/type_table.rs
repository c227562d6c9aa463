//! What derived types are made of, and what follows: their sizes, and whether they are supported.

use std::ops::Index;

use fencepost_ir::PrimaryMap;
use rustc_hash::FxHashMap;

use super::feature::Feature;
use super::types::{
    Extent, Field, Foreign, Kind, Qualifiers, Record, RecordBody, RecordId, Signature, SignatureId,
    Type, TypeId,
};
use crate::limits::with_stack;
use crate::token::Symbol;

/// The most bytes that a type may have, so that no sum of two sizes overflows.
pub(super) const MAX_TYPE_BYTES: u64 = 1 << 62;

/// Every derived type of a program.
#[derive(Debug)]
pub(super) struct Types {
    /// Each interned type, with its [depth](Types::depth).
    types: PrimaryMap<TypeId, (Type, usize)>,
    type_ids: FxHashMap<Type, TypeId>,
    signatures: PrimaryMap<SignatureId, (Signature, usize)>,
    signature_ids: FxHashMap<Signature, SignatureId>,
    pub(super) records: PrimaryMap<RecordId, Record>,
}

impl Default for Types {
    fn default() -> Self {
        let mut types = Self {
            types: PrimaryMap::new(),
            type_ids: FxHashMap::default(),
            signatures: PrimaryMap::new(),
            signature_ids: FxHashMap::default(),
            records: PrimaryMap::new(),
        };
        for ty in Type::FIRST_INTERNED {
            types.intern(ty);
        }
        types
    }
}

impl Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.types[id].0
    }
}

impl Index<SignatureId> for Types {
    type Output = Signature;

    fn index(&self, id: SignatureId) -> &Signature {
        &self.signatures[id].0
    }
}

impl Types {
    fn intern(&mut self, ty: Type) -> TypeId {
        let depth = self.depth(ty);
        *self.type_ids.entry(ty).or_insert_with(|| self.types.push((ty, depth)))
    }

    pub(super) fn pointer_to(&mut self, pointee: Type) -> Type {
        Type::new(Kind::Pointer(self.intern(pointee)))
    }

    pub(super) fn array_of(&mut self, element: Type, extent: Extent) -> Type {
        Type { kind: Kind::Array(self.intern(element), extent), qualifiers: element.qualifiers }
    }

    pub(super) fn function(&mut self, signature: Signature) -> Type {
        let parts = signature.params.iter().chain([&signature.result]);
        let depth = parts.map(|&part| self.depth(part) + 1).fold(0, usize::saturating_add);
        let entry = self.signature_ids.entry(signature);
        let id = entry.or_insert_with_key(|key| self.signatures.push((key.clone(), depth)));
        Type::new(Kind::Function(*id))
    }

    /// `ty` with these qualifiers as well.
    pub(super) fn qualified(&mut self, ty: Type, qualifiers: Qualifiers) -> Type {
        let qualifiers = ty.qualifiers.union(qualifiers);
        match ty.kind {
            Kind::Array(element, extent) if qualifiers != ty.qualifiers => {
                let element = with_stack(|| self.qualified(self[element], qualifiers));
                self.array_of(element, extent)
            }
            kind => Type { kind, qualifiers },
        }
    }

    /// How many derivations spell `ty`, which bounds the work of any question about it.
    pub(super) fn depth(&self, ty: Type) -> usize {
        match ty.kind {
            Kind::Pointer(inner) | Kind::Array(inner, _) => self.types[inner].1 + 1,
            Kind::Function(signature) => self.signatures[signature].1,
            _ => 0,
        }
    }

    /// What a pointer points to, or an array's element.
    pub(super) fn inner(&self, ty: Type) -> Option<Type> {
        match ty.kind {
            Kind::Pointer(inner) | Kind::Array(inner, _) => Some(self[inner]),
            _ => None,
        }
    }

    pub(super) fn pointee(&self, ty: Type) -> Option<Type> {
        self.inner(ty).filter(|_| ty.is_pointer())
    }

    pub(super) fn signature(&self, ty: Type) -> Option<&Signature> {
        if let Kind::Function(id) = ty.kind { Some(&self[id]) } else { None }
    }

    pub(super) fn record(&self, ty: Type) -> Option<&Record> {
        if let Kind::Record(id) = ty.kind { Some(&self.records[id]) } else { None }
    }

    pub(super) fn body(&self, ty: Type) -> Option<&RecordBody> {
        self.record(ty)?.body.as_ref()
    }

    /// The member `name` of a record, with the place of the field that is it or anonymously
    /// holds it.
    pub(super) fn member(&self, record: Type, name: Symbol) -> Option<(usize, Field)> {
        let body = self.body(record)?;
        if let Some(&index) = body.named.get(&name) {
            return Some((index, body.fields[index]));
        }
        let mut anonymous =
            body.fields.iter().enumerate().filter(|(_, field)| field.name.is_none());
        anonymous.find_map(|(index, outer)| {
            let (_, inner) = with_stack(|| self.member(outer.ty, name))?;
            Some((index, Field { offset: outer.offset + inner.offset, ..inner }))
        })
    }

    /// The extents of an array, from the outermost. Another type has none.
    pub(super) fn extents(&self, mut ty: Type) -> impl Iterator<Item = Extent> + '_ {
        std::iter::from_fn(move || {
            let Kind::Array(element, extent) = ty.kind else { return None };
            ty = self[element];
            Some(extent)
        })
    }

    /// The innermost element of an array, or else `ty`. A pointer counts in the units of its
    /// pointee.
    pub(super) fn unit(&self, mut ty: Type) -> Type {
        while let Kind::Array(element, _) = ty.kind {
            ty = self[element];
        }
        ty
    }

    /// The bytes of [`Types::unit`], or 1 where it has no size, as for `void`.
    pub(super) fn stride(&self, ty: Type) -> u64 {
        self.size(self.unit(ty)).unwrap_or(1)
    }

    /// The size in bytes, if the type is complete and not a variable-length array.
    pub(super) fn size(&self, ty: Type) -> Option<u64> {
        let unit = self.unit(ty);
        let bytes = match unit.kind {
            Kind::Error => 1,
            Kind::Pointer(_) => 8,
            Kind::Foreign(Foreign::VaList) => 24,
            Kind::Foreign(_) => 16,
            Kind::Record(_) => self.body(unit)?.size,
            _ => unit.ir()?.bytes().into(),
        };
        self.extents(ty).try_fold(bytes, |bytes, extent| match extent {
            Extent::Fixed(length) => Some(bytes.saturating_mul(length)),
            Extent::Variable(_) | Extent::Unknown => None,
        })
    }

    pub(super) fn align(&self, ty: Type) -> u64 {
        let unit = self.unit(ty);
        match (self.body(unit), unit.kind) {
            (Some(body), _) => body.align,
            (None, Kind::Foreign(Foreign::VaList)) => 8,
            (None, _) => self.stride(unit),
        }
    }

    pub(super) fn is_complete(&self, ty: Type) -> bool {
        !matches!(ty.kind, Kind::Array(_, Extent::Unknown)) && self.size(self.unit(ty)).is_some()
    }

    pub(super) fn is_variable_length(&self, ty: Type) -> bool {
        self.extents(ty).any(|extent| matches!(extent, Extent::Variable(_)))
    }

    /// Whether `ty` is a variable-length array, or leads to one.
    pub(super) fn is_variably_modified(&self, ty: Type) -> bool {
        std::iter::successors(Some(ty), |&ty| self.inner(ty))
            .any(|ty| matches!(ty.kind, Kind::Array(_, Extent::Variable(_))))
    }

    pub(super) fn is_read_only(&self, ty: Type) -> bool {
        ty.qualifiers.is_const || self.body(self.unit(ty)).is_some_and(|body| body.has_const_member)
    }

    /// Whether `ty` is `char **`. Only `argv` can have it, since no other way to make one is
    /// lowered.
    pub(super) fn is_argument_vector(&self, ty: Type) -> bool {
        let text = self.pointee(ty).and_then(|pointee| self.pointee(pointee));
        text.is_some_and(Type::is_character)
    }

    /// Why there can be no value of type `ty`.
    pub(super) fn unsupported(&self, ty: Type) -> Option<Feature> {
        let target = self.pointee(ty).unwrap_or(ty);
        let unit = self.unit(target);
        match unit.kind {
            Kind::Foreign(foreign) => Some(foreign.feature()),
            Kind::Record(_) => self.body(unit)?.unsupported,
            Kind::Function(_) => Some(Feature::FunctionPointers),
            Kind::Pointer(inner) if self[inner].is_function() => Some(Feature::FunctionPointers),
            Kind::Pointer(_) if target.is_array() => Some(Feature::PointersInArrays),
            Kind::Pointer(_) if !self.is_argument_vector(ty) => Some(Feature::PointersToPointers),
            _ => None,
        }
    }

    /// Why a pointer to `from` cannot become a pointer to `to`.
    pub(super) fn unsupported_cast(&self, from: Type, to: Type) -> Option<Feature> {
        let units = [self.unit(from), self.unit(to)];
        if self.compatible(units[0].unqualified(), units[1].unqualified()) {
            None
        } else if units.iter().any(|unit| unit.is_function()) {
            Some(Feature::FunctionPointers)
        } else if units.iter().any(|unit| unit.is_pointer()) {
            Some(Feature::PointersToPointers)
        } else if from.is_void() || to.is_void() || units.iter().all(|unit| unit.is_character()) {
            None
        } else {
            Some(Feature::PointerCasts)
        }
    }
}
