//! The types of values.

use std::fmt;

/// The type of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Type {
    /// The integer 0 or 1. It is never loaded or stored: memory may hold any byte.
    Bool,
    /// A signed 8-bit integer.
    I8,
    /// An unsigned 8-bit integer.
    U8,
    /// A signed 16-bit integer.
    I16,
    /// An unsigned 16-bit integer.
    U16,
    /// A signed 32-bit integer.
    I32,
    /// An unsigned 32-bit integer.
    U32,
    /// A signed 64-bit integer.
    I64,
    /// An unsigned 64-bit integer.
    U64,
    /// An IEEE single.
    F32,
    /// An IEEE double.
    F64,
    /// The address of an object or of a member of one, or null.
    Ptr,
    /// Sixteen `i8` lanes.
    I8x16,
    /// Sixteen `u8` lanes.
    U8x16,
    /// Eight `i16` lanes.
    I16x8,
    /// Eight `u16` lanes.
    U16x8,
    /// Four `i32` lanes.
    I32x4,
    /// Four `u32` lanes.
    U32x4,
    /// Two `i64` lanes.
    I64x2,
    /// Two `u64` lanes.
    U64x2,
    /// Four `f32` lanes.
    F32x4,
    /// Two `f64` lanes.
    F64x2,
}

/// Each vector type, and the type of its lanes.
const VECTORS: [(Type, Type); 10] = [
    (Type::I8x16, Type::I8),
    (Type::U8x16, Type::U8),
    (Type::I16x8, Type::I16),
    (Type::U16x8, Type::U16),
    (Type::I32x4, Type::I32),
    (Type::U32x4, Type::U32),
    (Type::I64x2, Type::I64),
    (Type::U64x2, Type::U64),
    (Type::F32x4, Type::F32),
    (Type::F64x2, Type::F64),
];

impl Type {
    /// The size in bytes.
    #[inline]
    pub fn bytes(self) -> u32 {
        match self {
            Self::Bool | Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 | Self::Ptr => 8,
            _ => 16,
        }
    }

    /// The integer type of this many bytes.
    pub fn integer(bytes: u32, is_signed: bool) -> Option<Self> {
        let mut lanes = VECTORS.into_iter().map(|(_, lane)| lane);
        lanes.find(|lane| {
            lane.is_integer() && lane.bytes() == bytes && lane.is_signed() == is_signed
        })
    }

    /// The vector type with lanes of this type.
    pub fn vector(self) -> Option<Self> {
        VECTORS.into_iter().find(|&(_, lane)| lane == self).map(|(vector, _)| vector)
    }

    /// The type of a vector's lanes.
    pub fn lane(self) -> Option<Self> {
        VECTORS.into_iter().find(|&(vector, _)| vector == self).map(|(_, lane)| lane)
    }

    /// The number of a vector's lanes, and 1 for any other type.
    pub fn lanes(self) -> u32 {
        self.lane().map_or(1, |lane| self.bytes() / lane.bytes())
    }

    /// The size in bits.
    #[inline]
    pub fn bits(self) -> u32 {
        self.bytes() * 8
    }

    /// Whether this is an integer type, [`Type::Bool`] included.
    #[inline]
    pub fn is_integer(self) -> bool {
        self.limits().is_some()
    }

    /// Whether this is a signed integer type.
    #[inline]
    pub fn is_signed(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32 | Self::I64)
    }

    /// Whether this is a floating-point type.
    #[inline]
    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// The least and greatest value of an integer type.
    #[inline]
    pub fn limits(self) -> Option<(i128, i128)> {
        let count = || 1i128 << self.bits();
        match self {
            Self::Bool => Some((0, 1)),
            Self::I8 | Self::I16 | Self::I32 | Self::I64 => Some((-count() / 2, count() / 2 - 1)),
            Self::U8 | Self::U16 | Self::U32 | Self::U64 => Some((0, count() - 1)),
            _ => None,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bool => "bool",
            Self::I8 => "i8",
            Self::U8 => "u8",
            Self::I16 => "i16",
            Self::U16 => "u16",
            Self::I32 => "i32",
            Self::U32 => "u32",
            Self::I64 => "i64",
            Self::U64 => "u64",
            Self::F32 => "f32",
            Self::F64 => "f64",
            Self::Ptr => "ptr",
            _ => return write!(f, "{}x{}", self.lane().ok_or(fmt::Error)?, self.lanes()),
        })
    }
}
