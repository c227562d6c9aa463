//! What instructions do.

use smallvec::SmallVec;

use crate::{Builtin, Check, FuncId, GlobalId, Position, SiteId, Value, VectorOp};

/// An operation. Its results, and so its result types, are in its [`Inst`](crate::Inst).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Op {
    /// An integer within the limits of the result type.
    Int(i128),
    /// The float whose `f64` bits these are, rounded to the result type.
    Float(u64),
    /// The null `ptr`.
    Null,
    /// The address of a global.
    Global(GlobalId),
    /// An uninitialised value: zero or null at run time, and any number to the analysis.
    Uninit,
    /// The operand.
    Copy(Value),
    /// The operand at run time, and any value to the analysis: the result of a `volatile` read.
    Opaque(Value),
    /// An operation on one value.
    Unary(UnaryOp, Value),
    /// An operation on two values of the result type. A shift amount may have any integer type.
    Binary(BinaryOp, Wrap, Value, Value),
    /// A comparison of two integers or floats of one type, giving a `bool`. Only `Ne` is true
    /// of a NaN.
    Compare(Comparison, Value, Value),
    /// The number in the result type, which is not `bool`. A float is truncated to an integer,
    /// and is promised to fit.
    Convert(Wrap, Value),
    /// The second operand if the first, a `bool`, is true; otherwise the third.
    Select(Value, Value, Value),
    /// Whether the `ptr` is null.
    IsNull(Value),
    /// The first `ptr` less the second, in bytes, as an `i64`. It is zero only for the same
    /// address, and is otherwise unspecified between different objects.
    Distance(Value, Value),
    /// A `ptr` to the member that has this many bytes and starts at the address. It is computed
    /// even if the address is invalid. Accesses through it are promised to stay in the member.
    Member(Address, u64),
    /// The address as a `ptr`, which may lie outside its object. An access through it has the
    /// promises of one through its base. Only the optimiser makes this.
    Offset(Address),
    /// An operation on vectors. Only the optimiser makes this.
    Vector(VectorOp, SmallVec<[Value; 4]>),
    /// A `ptr` to a new object of zero bytes, whose size is the product of `factors`.
    ///
    /// Memory runs out if the factors other than zero multiply to more than
    /// [`Module::MAX_OBJECT_BYTES`](crate::Module::MAX_OBJECT_BYTES).
    Alloc {
        /// Each is a `u64`, or another integer promised not to be negative.
        factors: SmallVec<[Value; 4]>,
        /// How long the program means to use it.
        lifetime: Lifetime,
        /// What the analysis may take the bytes to be.
        contents: Contents,
        /// Where to report that memory ran out.
        position: Position,
    },
    /// Reads a little-endian value, at any alignment. A `ptr` is promised to be null bytes, or to
    /// have been stored there as one.
    Load(Address),
    /// Writes a value.
    Store(Address, Value),
    /// Stops the program unless the condition holds.
    Check(SiteId, Check),
    /// Calls a function of the module.
    Call(FuncId, Vec<Value>),
    /// Calls the run-time library. The position is where to report an error in it.
    Builtin(Builtin, Vec<Value>, Position),
    /// Marks a point of the source and names the variables in scope, so that their facts can be
    /// shown. It does nothing at run time.
    Observe(Position, Vec<(String, Value)>),
}

/// An operation on one value, which has the result's type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UnaryOp {
    /// Flips the sign of a float. Integers are subtracted from zero instead.
    Negate,
    /// Flips every bit of an integer, or the truth of a `bool`.
    Not,
}

/// An operation on two values. Floats have the first four; `bool` has `And`, `Or` and `Xor`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BinaryOp {
    /// The sum.
    Add,
    /// The difference.
    Sub,
    /// The product.
    Mul,
    /// The quotient. For integers it is truncated, and promised to exist and to fit.
    Div,
    /// The remainder, with the promises of `Div`.
    Rem,
    /// A left shift, by an amount promised to be below the width and not negative.
    Shl,
    /// A right shift, arithmetic for signed types, with the promise of `Shl`.
    Shr,
    /// Bitwise and.
    And,
    /// Bitwise or.
    Or,
    /// Bitwise exclusive or.
    Xor,
}

impl BinaryOp {
    /// The usual infix symbol, such as `+` or `<<`.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Rem => "%",
            Self::Shl => "<<",
            Self::Shr => ">>",
            Self::And => "&",
            Self::Or => "|",
            Self::Xor => "^",
        }
    }
}

/// What an integer `Add`, `Sub`, `Mul`, `Shl` or conversion does with a result outside its type.
/// Other operations are marked `Wraps`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wrap {
    /// It keeps the low bits.
    Wraps,
    /// There is promised to be none. Moving the operation to where it would not have run, or
    /// above its check, must make it `Wraps`.
    Exact,
}

/// How two values are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `==`
    Eq,
    /// `!=`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
}

/// The byte at `base + index · stride + offset`.
///
/// An access is promised to lie within the object, or the member, that `base` points to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    /// A `ptr`.
    pub base: Value,
    /// An `i64`.
    pub index: Value,
    /// The bytes from one index to the next.
    pub stride: u64,
    /// The bytes from the start of the element.
    pub offset: i64,
}

/// How long a program means to use an object. Using it for longer is safe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Lifetime {
    /// Until its function returns.
    Local,
    /// Until it is freed.
    Heap,
}

/// What the analysis knows of a new object. At run time its bytes are zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Contents {
    /// They are zero.
    Zero,
    /// They could be anything.
    Arbitrary,
}

impl Op {
    /// Calls `visit` on each operand, in order.
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        match self {
            Self::Int(_) | Self::Float(_) | Self::Null | Self::Global(_) | Self::Uninit => {}
            Self::Copy(a)
            | Self::Opaque(a)
            | Self::Unary(_, a)
            | Self::Convert(_, a)
            | Self::IsNull(a) => visit(a),
            Self::Binary(_, _, a, b) | Self::Compare(_, a, b) | Self::Distance(a, b) => {
                [a, b].into_iter().for_each(visit);
            }
            Self::Select(a, b, c) => [a, b, c].into_iter().for_each(visit),
            Self::Member(at, _) | Self::Offset(at) | Self::Load(at) => {
                [&mut at.base, &mut at.index].into_iter().for_each(visit);
            }
            Self::Store(at, value) => {
                [&mut at.base, &mut at.index, value].into_iter().for_each(visit)
            }
            Self::Alloc { factors: all, .. } | Self::Vector(_, all) => {
                all.iter_mut().for_each(visit)
            }
            Self::Check(_, check) => check.for_each_operand_mut(visit),
            Self::Call(_, args) | Self::Builtin(_, args, _) => args.iter_mut().for_each(visit),
            Self::Observe(_, variables) => variables.iter_mut().for_each(|(_, value)| visit(value)),
        }
    }

    /// The operands, in order.
    pub fn operands(&self) -> SmallVec<[Value; 4]> {
        let mut operands = SmallVec::new();
        self.clone().for_each_operand_mut(|&mut value| operands.push(value));
        operands
    }

    /// Whether the operation must run even if its results are unused.
    #[inline]
    pub fn has_effect(&self) -> bool {
        match self {
            Self::Builtin(builtin, ..) => builtin.has_effect(),
            Self::Alloc { .. } | Self::Store(..) | Self::Check(..) | Self::Call(..) => true,
            _ => false,
        }
    }
}
