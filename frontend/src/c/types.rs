//! The types of C, for LP64 with a signed `char`.
//!
//! A [`Type`] is a small value. What it is derived from is interned in a table, so two types
//! that are written alike are equal.

use cranelift_entity::entity_impl;
use fencepost_ir as ir;
use rustc_hash::FxHashMap;

use super::feature::Feature;
use super::tree::LocalId;
use crate::token::Symbol;

/// An interned type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct TypeId(u32);
entity_impl!(TypeId, "type");

/// An interned [`Signature`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SignatureId(u32);
entity_impl!(SignatureId, "signature");

/// A `struct` or `union`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct RecordId(u32);
entity_impl!(RecordId, "record");

/// A type with its qualifiers. Those of an array repeat those of its elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Type {
    pub(super) kind: Kind,
    pub(super) qualifiers: Qualifiers,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Qualifiers {
    pub(super) is_const: bool,
    pub(super) is_volatile: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// The type of what is invalid or cannot be typed. It draws no further error.
    Error,
    Void,
    Int(Int),
    Float,
    Double,
    /// A type outside the language, of which only the size is known.
    Foreign(Foreign),
    Pointer(TypeId),
    Array(TypeId, Extent),
    Function(SignatureId),
    Record(RecordId),
}

/// The integer types, in order of rank, each signed type before its unsigned one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Int {
    Bool,
    Char,
    SignedChar,
    UnsignedChar,
    Short,
    UnsignedShort,
    Signed,
    Unsigned,
    Long,
    UnsignedLong,
    LongLong,
    UnsignedLongLong,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Foreign {
    LongDouble,
    Int128,
    Complex,
    VaList,
}

/// The number of elements of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Extent {
    Fixed(u64),
    /// What this hidden `long` was set to where the type is written.
    Variable(LocalId),
    Unknown,
}

/// The type of a function.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Signature {
    pub(super) result: Type,
    pub(super) params: Vec<Type>,
    pub(super) arity: Arity,
}

/// Which arguments a function takes besides those of its parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Arity {
    Exact,
    Variadic,
    /// It has no prototype.
    Unspecified,
}

/// A `struct` or `union`, which is incomplete until it has a body.
#[derive(Clone, Debug)]
pub(super) struct Record {
    pub(super) tag: Option<Symbol>,
    pub(super) is_union: bool,
    /// The translation unit that declares it.
    pub(super) unit: usize,
    pub(super) body: Option<RecordBody>,
}

/// The members of a record, laid out.
#[derive(Clone, Debug)]
pub(super) struct RecordBody {
    pub(super) fields: Vec<Field>,
    /// Each named field, by its place among them.
    pub(super) named: FxHashMap<Symbol, usize>,
    pub(super) size: u64,
    pub(super) align: u64,
    pub(super) has_const_member: bool,
    pub(super) unsupported: Option<Feature>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub(super) name: Option<Symbol>,
    pub(super) ty: Type,
    pub(super) offset: u64,
}

impl Int {
    pub(super) fn ir(self) -> ir::Type {
        match self {
            Self::Bool => ir::Type::Bool,
            Self::Char | Self::SignedChar => ir::Type::I8,
            Self::UnsignedChar => ir::Type::U8,
            Self::Short => ir::Type::I16,
            Self::UnsignedShort => ir::Type::U16,
            Self::Signed => ir::Type::I32,
            Self::Unsigned => ir::Type::U32,
            Self::Long | Self::LongLong => ir::Type::I64,
            Self::UnsignedLong | Self::UnsignedLongLong => ir::Type::U64,
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Bool => "_Bool",
            Self::Char => "char",
            Self::SignedChar => "signed char",
            Self::UnsignedChar => "unsigned char",
            Self::Short => "short",
            Self::UnsignedShort => "unsigned short",
            Self::Signed => "int",
            Self::Unsigned => "unsigned",
            Self::Long => "long",
            Self::UnsignedLong => "unsigned long",
            Self::LongLong => "long long",
            Self::UnsignedLongLong => "unsigned long long",
        }
    }
}

impl Foreign {
    pub(super) fn feature(self) -> Feature {
        match self {
            Self::LongDouble => Feature::LongDouble,
            Self::Int128 => Feature::WideIntegers,
            Self::Complex => Feature::Complex,
            Self::VaList => Feature::Varargs,
        }
    }
}

impl Qualifiers {
    const NONE: Self = Self { is_const: false, is_volatile: false };

    pub(super) fn union(self, other: Self) -> Self {
        Self {
            is_const: self.is_const || other.is_const,
            is_volatile: self.is_volatile || other.is_volatile,
        }
    }
}

impl Type {
    pub(super) const ERROR: Self = Self::new(Kind::Error);
    pub(super) const VOID: Self = Self::new(Kind::Void);
    pub(super) const BOOL: Self = Self::int(Int::Bool);
    pub(super) const CHAR: Self = Self::int(Int::Char);
    pub(super) const BYTE: Self = Self::int(Int::UnsignedChar);
    pub(super) const INT: Self = Self::int(Int::Signed);
    pub(super) const UNSIGNED: Self = Self::int(Int::Unsigned);
    pub(super) const LONG: Self = Self::int(Int::Long);
    pub(super) const SIZE: Self = Self::int(Int::UnsignedLong);
    pub(super) const FLOAT: Self = Self::new(Kind::Float);
    pub(super) const DOUBLE: Self = Self::new(Kind::Double);
    pub(super) const LONG_DOUBLE: Self = Self::new(Kind::Foreign(Foreign::LongDouble));
    pub(super) const VOID_POINTER: Self = Self::new(Kind::Pointer(TypeId(0)));
    pub(super) const STRING: Self = Self::new(Kind::Pointer(TypeId(1)));
    /// What must be interned first, for the two pointer types above.
    pub(super) const FIRST_INTERNED: [Self; 2] = [Self::VOID, Self::CHAR];

    pub(super) const fn new(kind: Kind) -> Self {
        Self { kind, qualifiers: Qualifiers::NONE }
    }

    pub(super) const fn int(int: Int) -> Self {
        Self::new(Kind::Int(int))
    }

    pub(super) fn unqualified(self) -> Self {
        Self::new(self.kind)
    }

    /// The IR's type for an arithmetic type.
    pub(super) fn ir(self) -> Option<ir::Type> {
        match self.kind {
            Kind::Int(int) => Some(int.ir()),
            Kind::Float => Some(ir::Type::F32),
            Kind::Double => Some(ir::Type::F64),
            _ => None,
        }
    }

    pub(super) fn is_error(self) -> bool {
        self.kind == Kind::Error
    }

    pub(super) fn is_void(self) -> bool {
        self.kind == Kind::Void
    }

    pub(super) fn is_integer(self) -> bool {
        matches!(self.kind, Kind::Int(_))
    }

    pub(super) fn is_character(self) -> bool {
        matches!(self.kind, Kind::Int(Int::Char | Int::SignedChar | Int::UnsignedChar))
    }

    pub(super) fn is_arithmetic(self) -> bool {
        self.ir().is_some()
    }

    pub(super) fn is_pointer(self) -> bool {
        matches!(self.kind, Kind::Pointer(_))
    }

    pub(super) fn is_scalar(self) -> bool {
        self.is_arithmetic() || self.is_pointer()
    }

    pub(super) fn is_array(self) -> bool {
        matches!(self.kind, Kind::Array(..))
    }

    pub(super) fn is_record(self) -> bool {
        matches!(self.kind, Kind::Record(_))
    }

    pub(super) fn is_function(self) -> bool {
        matches!(self.kind, Kind::Function(_))
    }

    /// The type after the integer promotions.
    pub(super) fn promoted(self) -> Self {
        match self.kind {
            Kind::Int(int) => Self::int(int.max(Int::Signed)),
            _ => self.unqualified(),
        }
    }

    /// The type in which the usual arithmetic conversions meet.
    pub(super) fn common(self, other: Self) -> Self {
        match (self.promoted().kind, other.promoted().kind) {
            (Kind::Int(Int::UnsignedLong), Kind::Int(Int::LongLong))
            | (Kind::Int(Int::LongLong), Kind::Int(Int::UnsignedLong)) => {
                Self::int(Int::UnsignedLongLong)
            }
            (Kind::Int(left), Kind::Int(right)) => Self::int(left.max(right)),
            (Kind::Double, _) | (_, Kind::Double) => Self::DOUBLE,
            _ => Self::FLOAT,
        }
    }
}
