//! What derived types are made of, and what follows: sizes, layout, compatibility and spelling.

use std::ops::Index;

use fencepost_ir::PrimaryMap;
use rustc_hash::FxHashMap;

use super::feature::Feature;
use super::types::{
    Arity, Extent, Field, Foreign, Kind, Qualifiers, Record, RecordBody, RecordId, Signature,
    SignatureId, Type, TypeId,
};
use crate::limits::with_stack;
use crate::token::{Interner, Symbol};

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

/// A member as it is declared, before layout.
pub(super) struct Member {
    pub(super) name: Option<Symbol>,
    pub(super) ty: Type,
    pub(super) bits: Option<u64>,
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

    /// Whether two types are compatible, whatever their qualifiers at any level.
    pub(super) fn compatible(&self, left: Type, right: Type) -> bool {
        with_stack(|| match (left.kind, right.kind) {
            (left, right) if left == right => true,
            (Kind::Error, _) | (_, Kind::Error) => true,
            (Kind::Array(_, Extent::Fixed(a)), Kind::Array(_, Extent::Fixed(b))) if a != b => false,
            (Kind::Pointer(a), Kind::Pointer(b)) | (Kind::Array(a, _), Kind::Array(b, _)) => {
                self.compatible(self[a], self[b])
            }
            (Kind::Function(a), Kind::Function(b)) => self.same_signature(&self[a], &self[b]),
            (Kind::Record(a), Kind::Record(b)) => same_record(&self.records[a], &self.records[b]),
            _ => false,
        })
    }

    fn same_signature(&self, left: &Signature, right: &Signature) -> bool {
        let mut params = left.params.iter().zip(&right.params);
        self.compatible(left.result, right.result)
            && ([left.arity, right.arity].contains(&Arity::Unspecified)
                || (left.arity, left.params.len()) == (right.arity, right.params.len())
                    && params.all(|(&a, &b)| self.compatible(a, b)))
    }

    /// Of two compatible types, the one that says more; the newer on a tie.
    pub(super) fn composite(&self, older: Type, newer: Type) -> Type {
        match newer.kind {
            Kind::Array(_, Extent::Unknown) => older,
            Kind::Function(id) if self[id].arity == Arity::Unspecified => older,
            _ => newer,
        }
    }

    /// Lays out members as the System V ABI does. A size past [`MAX_TYPE_BYTES`] saturates.
    pub(super) fn lay_out(&self, members: &[Member], is_union: bool) -> RecordBody {
        let mut body = RecordBody {
            fields: Vec::new(),
            named: FxHashMap::default(),
            size: 0,
            align: 1,
            has_const_member: members.iter().any(|member| self.is_read_only(member.ty)),
            unsupported: is_union.then_some(Feature::Unions),
        };
        let mut end_bit = 0u128;
        for &Member { name, ty, bits } in members {
            let align = u128::from(self.align(ty)) * 8;
            let width = bits.map_or(u128::from(self.size(ty).unwrap_or(0)) * 8, u128::from);
            let is_packed = bits.is_some() && width > 0 && end_bit % align + width <= align;
            let after = if is_packed { end_bit } else { end_bit.next_multiple_of(align) };
            let start = if is_union { 0 } else { after };
            end_bit = end_bit.max(start + width);
            body.align = body.align.max(self.align(ty));
            body.unsupported = body.unsupported.or_else(|| self.unsupported_member(ty, bits));
            // An unnamed bit-field is only padding.
            if name.is_some() || bits.is_none() {
                body.named.extend(name.map(|name| (name, body.fields.len())));
                body.fields.push(Field { name, ty, offset: saturated(start / 8) });
            }
        }
        body.size = saturated(end_bit.div_ceil(8).next_multiple_of(body.align.into()));
        body
    }

    fn unsupported_member(&self, ty: Type, bits: Option<u64>) -> Option<Feature> {
        match ty.kind {
            _ if bits.is_some() => Some(Feature::BitFields),
            Kind::Array(_, Extent::Unknown) => Some(Feature::FlexibleArrays),
            Kind::Pointer(inner) if self[inner].is_function() => Some(Feature::FunctionPointers),
            _ if self.unit(ty).is_pointer() => Some(Feature::PointersInStructs),
            _ => self.unsupported(ty),
        }
    }

    /// Gives each incomplete record the body that its tag has elsewhere in the program, so that
    /// a pointer to it counts in the same units in every file that it passes through.
    pub(super) fn complete_records(&mut self) {
        let mut complete = FxHashMap::default();
        for (id, record) in self.records.iter().filter(|(_, record)| record.body.is_some()) {
            complete.entry(record.tag).or_insert(id);
        }
        for id in self.records.keys() {
            if let (None, Some(&other)) =
                (&self.records[id].body, complete.get(&self.records[id].tag))
            {
                self.records[id].body = self.records[other].body.clone();
            }
        }
    }

    /// `ty` as C spells it, in backquotes, for a message.
    pub(super) fn spell(&self, mut ty: Type, names: &Interner) -> String {
        let mut declarator = String::new();
        let base = loop {
            if declarator.starts_with('*') && (ty.is_array() || ty.is_function()) {
                declarator = format!("({declarator})");
            }
            match ty.kind {
                Kind::Pointer(_) => declarator.insert(0, '*'),
                Kind::Array(_, Extent::Fixed(length)) => declarator += &format!("[{length}]"),
                Kind::Array(..) => declarator += "[]",
                Kind::Function(_) => declarator += "()",
                Kind::Error => break "?".into(),
                Kind::Void => break "void".into(),
                Kind::Int(int) => break int.name().into(),
                Kind::Float => break "float".into(),
                Kind::Double => break "double".into(),
                Kind::Foreign(Foreign::LongDouble) => break "long double".into(),
                Kind::Foreign(Foreign::Int128) => break "__int128".into(),
                Kind::Foreign(Foreign::Complex) => break "_Complex".into(),
                Kind::Foreign(Foreign::VaList) => break "va_list".into(),
                Kind::Record(id) => {
                    let Record { tag, is_union, .. } = self.records[id];
                    let tag = tag.map_or("{…}", |tag| &names[tag]);
                    break format!("{} {tag}", if is_union { "union" } else { "struct" });
                }
            }
            let result = self.signature(ty).map(|signature| signature.result);
            ty = self.inner(ty).or(result).unwrap_or(Type::ERROR);
        };
        let qualifier = if ty.qualifiers.is_const { "const " } else { "" };
        format!("`{}`", format!("{qualifier}{base} {declarator}").trim_end())
    }
}

fn saturated(bytes: u128) -> u64 {
    u64::try_from(bytes).unwrap_or(u64::MAX)
}

/// Whether two files declare one record. Within a file, each declaration is a type of its own.
fn same_record(left: &Record, right: &Record) -> bool {
    let places = |body: &RecordBody| -> Vec<_> {
        body.fields.iter().map(|field| (field.name, field.offset, field.ty.ir())).collect()
    };
    left.unit != right.unit
        && (left.tag, left.is_union) == (right.tag, right.is_union)
        && match (&left.body, &right.body) {
            (Some(left), Some(right)) => left.size == right.size && places(left) == places(right),
            _ => true,
        }
}
