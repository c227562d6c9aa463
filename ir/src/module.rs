//! A whole program.

use cranelift_entity::{PrimaryMap, entity_impl};

use crate::{BranchId, BranchSite, Contents, FileId, Function, Site, SiteId, Type};

/// A function of a module.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FuncId(u32);
entity_impl!(FuncId, "fn");

/// A global object of a module.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GlobalId(u32);
entity_impl!(GlobalId, "global");

/// A whole program, or a library.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Module {
    /// The names of the source files, as the user gave them.
    pub files: PrimaryMap<FileId, String>,
    /// Every operation of the source that has a check, even if no instruction tests it.
    pub sites: PrimaryMap<SiteId, Site>,
    /// The conditions of the source.
    pub branches: PrimaryMap<BranchId, BranchSite>,
    /// The objects that exist from the start.
    pub globals: PrimaryMap<GlobalId, Global>,
    /// The functions.
    pub functions: PrimaryMap<FuncId, Function>,
    /// Where a program starts. It has no parameters, and returns the exit status as an `i32`.
    pub main: Option<FuncId>,
    /// Where a library starts. These may be called any number of times and in any order, with
    /// any arguments; their `ptr` arguments may share an object. Between calls, anything that
    /// is [`Global::is_public`] or was returned may be written.
    pub exports: Vec<FuncId>,
}

impl Module {
    /// The size above which an allocation always runs out of memory.
    pub const MAX_OBJECT_BYTES: u64 = 1 << 40;

    /// The size from which [`Builtin::Free`](crate::Builtin::Free) clears an object.
    pub const RELEASED_BYTES: u64 = 1 << 16;

    /// How far beyond either end of an object a load of a vector may reach, if what it reads
    /// there is not used.
    pub const MARGIN_BYTES: u64 = 128;

    /// The functions at which execution may start.
    pub fn entries(&self) -> impl Iterator<Item = FuncId> + '_ {
        self.main.into_iter().chain(self.exports.iter().copied())
    }
}

/// An object that exists from the start. Every global may be written, string literals too.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Global {
    /// Its name in the source. Names need not be distinct.
    pub name: String,
    /// Its size in bytes.
    pub size: u64,
    /// Its first bytes; the rest are zero.
    pub bytes: Vec<u8>,
    /// Whether the analysis may rely on those bytes. `Arbitrary` marks a global that is declared
    /// but not defined, which a program that is run or built may not have.
    pub contents: Contents,
    /// The `ptr` values that it starts with.
    pub relocations: Vec<Relocation>,
    /// Whether a function that is not defined here, or the user of a library, can reach it.
    pub is_public: bool,
}

impl Global {
    /// A private object of `size` zero bytes.
    pub fn new(name: String, size: u64) -> Self {
        let (bytes, relocations) = (Vec::new(), Vec::new());
        Self { name, size, bytes, contents: Contents::Zero, relocations, is_public: false }
    }

    /// The integer that a load of type `ty` at `offset` gives at the start, if that is known.
    pub fn integer_at(&self, offset: usize, ty: Type) -> Option<i128> {
        let (_, greatest) = ty.limits()?;
        let places = offset..offset.checked_add(ty.bytes() as usize)?;
        let overlaps = |pointer: &Relocation| {
            pointer.at < places.end as u64 && (offset as u64) < pointer.at.saturating_add(8)
        };
        if self.contents != Contents::Zero || self.relocations.iter().any(overlaps) {
            return None;
        }
        let bytes = places.rev().map(|place| self.bytes.get(place).copied().unwrap_or(0));
        let bits = bytes.fold(0, |bits, byte| bits << 8 | i128::from(byte));
        Some(if bits > greatest { bits - (1 << ty.bits()) } else { bits })
    }
}

/// A `ptr` that a global starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relocation {
    /// Where it is stored, in bytes.
    pub at: u64,
    /// The object that it points into.
    pub target: GlobalId,
    /// How many bytes into that object it points.
    pub offset: u64,
}
