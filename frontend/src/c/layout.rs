//! Where the members of a record lie.

use rustc_hash::FxHashMap;

use super::feature::Feature;
use super::type_table::Types;
use super::types::{Extent, Field, Kind, RecordBody, Type};
use crate::token::Symbol;

/// A member as it is declared, before layout.
pub(super) struct Member {
    pub(super) name: Option<Symbol>,
    pub(super) ty: Type,
    pub(super) bits: Option<u64>,
}

impl Types {
    /// Lays out members as the System V ABI does. A size that is too large saturates.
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
}

fn saturated(bytes: u128) -> u64 {
    u64::try_from(bytes).unwrap_or(u64::MAX)
}
