//! Which types are the same to C, within a file and across files.

use rustc_hash::FxHashMap;

use super::type_table::Types;
use super::types::{Arity, Extent, Kind, Record, RecordBody, Signature, Type};
use crate::limits::with_stack;

impl Types {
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
