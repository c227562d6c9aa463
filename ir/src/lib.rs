//! Fencepost's intermediate representation: SSA with block parameters and explicit checks.
//!
//! This crate knows nothing of C or of abstract domains.
//!
//! # Values
//!
//! An integer [`Type`] has a signedness, so every value is one mathematical integer. Arithmetic
//! wraps unless it is marked [`Wrap::Exact`].
//!
//! # Checks and promises
//!
//! An [`Op::Check`] stops the program if its condition is false. The operation that it guards is
//! a separate instruction, which *promises* that it is defined: a load is inside its object, a
//! divisor is not zero, an exact sum fits. A front end keeps every promise with a check, and the
//! optimiser removes a check only when it is proved. The reference interpreter reports a broken
//! promise; native code does not notice one.
//!
//! # Memory
//!
//! A [`Type::Ptr`] value is the address of an object, or of a member of one. A front end
//! represents a pointer of its language as three values: that *base*, and a *length* and an
//! *offset* that count elements. Bounds checks are then arithmetic. Every object is distinct from
//! every other and lives for as long as it can be reached: where to put it is the code
//! generator's choice. It must leave [`Module::MARGIN_BYTES`] readable on each side.

mod builder;
mod builtin;
mod calls;
mod cfg;
mod check;
mod definitions;
mod dominators;
mod function;
mod inline;
pub mod interpret;
mod loops;
pub mod memory;
mod module;
mod op;
mod ssa;
mod text;
mod types;
mod vector;
mod verify;

pub use builder::Builder;
pub use builtin::{Builtin, MathFunction, Stream};
pub use calls::CallGraph;
pub use cfg::{Cfg, Edge};
pub use check::{BranchId, BranchSite, Check, CheckKind, FileId, Position, Site, SiteId};
pub use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
pub use definitions::{Definitions, Point};
pub use dominators::Dominators;
pub use function::{Block, BlockData, Function, Inst, Target, Terminator, Value, ValueData};
pub use inline::{Frame, Inlined};
pub use loops::{Loop, LoopId, Loops};
pub use module::{FuncId, Global, GlobalId, Module, Relocation};
pub use op::{Address, BinaryOp, Comparison, Contents, Lifetime, Op, UnaryOp, Wrap};
pub use ssa::{Variable, Variables};
pub use text::{FunctionText, ParseError, parse, parse_file};
pub use types::Type;
pub use vector::VectorOp;
pub use verify::{VerifyError, verify};
