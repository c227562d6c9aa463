//! The reference interpreter: what a module means.
//!
//! It shares no arithmetic with the analysis or the optimiser, so that it can judge both. It
//! tests every promise, keeps its call stack on the heap, and stops at its [`Limits`].
//!
//! ```
//! use fencepost_ir::interpret::{End, Interpreter};
//!
//! let module = fencepost_ir::parse("fn @main() -> i32 {\n n: i32 = input\n return n\n}")?;
//! assert_eq!(Interpreter::new(&module).run_on(b"42").end, End::Exit(42));
//! # Ok::<(), fencepost_ir::ParseError>(())
//! ```

mod arbitrary;
mod arithmetic;
mod format;
mod input;
mod library;
mod machine;
mod math;
mod memory;
mod world;

use std::fmt;
use std::ops::ControlFlow;

pub use memory::Pointer;
pub use world::{Request, Text, World};

use crate::{Edge, FuncId, Function, Module, Op, Point, Position, SiteId, Value};

/// Runs a module that passes the verifier, any number of times.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Interpreter<'m> {
    module: &'m Module,
    /// When to give up on a run.
    pub limits: Limits,
    /// The program's arguments, its name first.
    pub arguments: Vec<Vec<u8>>,
    /// Whether later objects have lower addresses. A program that behaves the same either way
    /// does not depend on the distance between two objects.
    pub descending_addresses: bool,
}

impl<'m> Interpreter<'m> {
    /// An interpreter of `module` with the default limits.
    pub fn new(module: &'m Module) -> Self {
        let arguments = vec![b"program".to_vec()];
        Self { module, limits: Limits::default(), arguments, descending_addresses: false }
    }

    /// Runs the program with `input` as its standard input.
    pub fn run_on(&self, input: &[u8]) -> Run {
        self.run(&mut Text::new(input), &mut ())
    }

    /// Runs the program in `world`, and shows each step to `observer`.
    ///
    /// A library is run as a few calls of its exports, which `world` chooses with their arguments.
    pub fn run(&self, world: &mut dyn World, observer: &mut impl Observer) -> Run {
        machine::Machine::new(self, world).run(observer)
    }
}

/// What a run may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Instructions. One that handles many bytes counts as several.
    pub steps: u64,
    /// Bytes of objects that can still be reached.
    pub memory: u64,
    /// Calls in progress.
    pub depth: usize,
    /// Bytes of output.
    pub output: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { steps: 10_000_000, memory: 256 << 20, depth: 10_000, output: 1 << 20 }
    }
}

/// What a run did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// How it ended.
    pub end: End,
    /// A standard input that repeats the run.
    pub input: Vec<u8>,
    /// What it wrote to standard output.
    pub stdout: Vec<u8>,
    /// What it wrote to standard error, which has no message about how it ended.
    pub stderr: Vec<u8>,
    /// How many steps it took.
    pub steps: u64,
    /// Whether the input decides everything that it saw. The clock, the sign of a NaN and the
    /// values that a [`World`] makes up are not decided.
    pub is_repeatable: bool,
    /// Whether it took the distance between two objects.
    pub compared_objects: bool,
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// The program ended itself, with this status.
    Exit(i32),
    /// A check failed, or an assumption was false.
    Failed(SiteId),
    /// Input ran out, or was malformed or out of range.
    BadInput(Position),
    /// An object was larger than any may be.
    OutOfMemory(Position),
    /// The instruction at this point broke a promise, so that native code could do anything.
    Broken(Promise, FuncId, Point),
    /// The interpreter gave up.
    Exhausted(Resource),
    /// The observer stopped the run.
    Stopped,
}

/// What an instruction promises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Promise {
    /// A result fits its type.
    Fits,
    /// A divisor is not zero.
    Divisor,
    /// A shift amount is below the width and not negative.
    Shift,
    /// A length is not negative.
    Length,
    /// An access is inside its object.
    InBounds,
    /// A loaded `ptr` was stored as one.
    Pointer,
    /// A block's end is not reached.
    Unreachable,
    /// The module is as a front end makes it: well typed, and with no vectors.
    Scalar,
}

impl fmt::Display for Promise {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Fits => "the result fits its type",
            Self::Divisor => "the divisor is not zero",
            Self::Shift => "the shift amount is in range",
            Self::Length => "the length is not negative",
            Self::InBounds => "the access is inside its object",
            Self::Pointer => "the bytes that are loaded hold a pointer",
            Self::Unreachable => "this point is never reached",
            Self::Scalar => "the operands are scalars of the right type",
        })
    }
}

/// One of the [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Resource {
    /// [`Limits::steps`].
    Steps,
    /// [`Limits::memory`].
    Memory,
    /// [`Limits::depth`].
    Depth,
    /// [`Limits::output`].
    Output,
}

/// What a value holds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Datum {
    /// The mathematical value of an integer.
    Int(i128),
    /// A float. An `f32` is held exactly.
    Float(f64),
    /// A `ptr`.
    Ptr(Pointer),
}

/// A call in progress, as an [`Observer`] sees it.
#[derive(Clone, Copy, Debug)]
pub struct Activation<'a> {
    id: FuncId,
    function: &'a Function,
    registers: &'a [Datum],
}

impl<'a> Activation<'a> {
    /// The function's id.
    pub fn id(&self) -> FuncId {
        self.id
    }

    /// The function.
    pub fn function(&self) -> &'a Function {
        self.function
    }

    /// What `value` was last defined to be.
    #[inline]
    pub fn get(&self, value: Value) -> Datum {
        self.registers[value.as_u32() as usize]
    }

    /// Whether `op`, which has just defined `result`, lost bits of its exact result.
    pub fn wrapped(&self, op: &Op, result: Value) -> bool {
        arithmetic::wrapped(self, op, self.function.type_of(result))
    }
}

/// Watches a run, and may stop it.
#[allow(unused_variables)]
pub trait Observer {
    /// Execution is at `point`: before an instruction, or before a terminator.
    fn point(&mut self, call: &Activation<'_>, point: Point) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// A check of `site` was tested.
    fn check(&mut self, site: SiteId, passed: bool) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Execution is about to take `edge`.
    fn edge(&mut self, call: &Activation<'_>, edge: Edge) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl Observer for () {}

/// Why an instruction did not complete. A broken promise does not know its place yet.
enum Trap {
    End(End),
    Broken(Promise),
}

impl From<End> for Trap {
    fn from(end: End) -> Self {
        Self::End(end)
    }
}

impl From<Promise> for Trap {
    fn from(promise: Promise) -> Self {
        Self::Broken(promise)
    }
}

impl From<Resource> for Trap {
    fn from(resource: Resource) -> Self {
        Self::End(End::Exhausted(resource))
    }
}
