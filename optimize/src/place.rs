//! Addresses as sums, so that two can be compared and one can be taken apart.

use fencepost_ir::{Address, BinaryOp, Op, Value};
use smallvec::SmallVec;

use crate::body::Body;

/// How many definitions deep an address is followed. Real subscripts are shallower.
const MAX_DEPTH: u32 = 6;

/// A constant plus multiples of 64-bit values. It wraps as addresses do, so it is equal to what
/// it was made from whatever the promises.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sum {
    /// In the order of their values, and without a zero factor.
    pub(crate) terms: SmallVec<[(Value, i64); 4]>,
    pub(crate) constant: i64,
}

impl Sum {
    /// `value`, expanded through its definitions wherever `accept` allows the outcome.
    fn of(body: &Body, value: Value, depth: u32, accept: &dyn Fn(&Self) -> bool) -> Self {
        let part = |value| Self::of(body, value, depth + 1, accept);
        let expanded = match body.op(value) {
            Some(&Op::Int(constant)) => Some(Self { constant: constant as i64, ..Self::default() }),
            _ if depth >= MAX_DEPTH => None,
            Some(&Op::Convert(_, a) | &Op::Copy(a)) => {
                (body.type_of(a).is_integer() && body.type_of(a).bytes() == 8).then(|| part(a))
            }
            Some(&Op::Binary(op, _, a, b)) => match (op, body.constant(b)) {
                (BinaryOp::Add, _) => Some(part(a).plus(&part(b), 1)),
                (BinaryOp::Sub, _) => Some(part(a).plus(&part(b), -1)),
                (BinaryOp::Mul, Some(factor)) => {
                    Some(Self::default().plus(&part(a), factor as i64))
                }
                (BinaryOp::Shl, Some(amount @ 0..64)) => {
                    Some(Self::default().plus(&part(a), 1 << amount))
                }
                _ => None,
            },
            _ => None,
        };
        expanded.filter(accept).unwrap_or_else(|| Self::term(value))
    }

    fn term(value: Value) -> Self {
        Self { terms: [(value, 1)].into_iter().collect(), constant: 0 }
    }

    /// This sum plus `factor` times the other.
    fn plus(mut self, other: &Self, factor: i64) -> Self {
        self.constant = self.constant.wrapping_add(other.constant.wrapping_mul(factor));
        for &(value, own) in &other.terms {
            let added = own.wrapping_mul(factor);
            match self.terms.binary_search_by_key(&value, |term| term.0) {
                Ok(at) => self.terms[at].1 = self.terms[at].1.wrapping_add(added),
                Err(at) => self.terms.insert(at, (value, added)),
            }
        }
        self.terms.retain(|term| term.1 != 0);
        self
    }
}

/// An address as a pointer that is no [`Op::Offset`], and a number of bytes from it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) root: Value,
    pub(crate) bytes: Sum,
}

impl Place {
    pub(crate) fn of(body: &Body, address: &Address) -> Self {
        Self::limited(body, address, &|_| true)
    }

    /// As [`Place::of`], but a value stays one term unless `accept` allows its expansion.
    pub(crate) fn limited(body: &Body, address: &Address, accept: &dyn Fn(&Sum) -> bool) -> Self {
        let (mut address, mut bytes) = (address, Sum::default());
        loop {
            bytes = bytes.plus(&Sum::of(body, address.index, 0, accept), address.stride as i64);
            bytes.constant = bytes.constant.wrapping_add(address.offset);
            match body.op(address.base) {
                Some(Op::Offset(outer)) => address = outer,
                _ => return Self { root: address.base, bytes },
            }
        }
    }

    /// How many bytes after this place the other is, if that is a constant.
    pub(crate) fn gap_to(&self, other: &Self) -> Option<i64> {
        let is_parallel = self.root == other.root && self.bytes.terms == other.bytes.terms;
        is_parallel.then(|| other.bytes.constant.wrapping_sub(self.bytes.constant))
    }

    /// The values that the place is made of.
    pub(crate) fn values(&self) -> impl Iterator<Item = Value> {
        self.bytes.terms.iter().map(|term| term.0).chain([self.root])
    }

    /// The place with each of `params` among its terms replaced by the matching one of `args`.
    pub(crate) fn substituted(&self, body: &Body, params: &[Value], args: &[Value]) -> Self {
        let mut bytes = Sum { constant: self.bytes.constant, ..Sum::default() };
        for &(value, factor) in &self.bytes.terms {
            let term = match params.iter().position(|&param| param == value) {
                Some(at) => Sum::of(body, args[at], 0, &|_| true),
                None => Sum::term(value),
            };
            bytes = bytes.plus(&term, factor);
        }
        Self { root: self.root, bytes }
    }
}
