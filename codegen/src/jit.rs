//! Compiles a module in memory, and runs it in this process.

// Calling generated code cannot be done safely.
#![allow(unsafe_code)]

use std::ffi::{OsString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::sync::{Mutex, PoisonError};
use std::{fmt, ptr};

use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use fencepost_ir::Module;

use crate::runtime::Routine;
use crate::target::Linking;
use crate::{Error, Target, unit};

/// The address space for code, reserved at once so that every call is within reach.
const CODE_BYTES: usize = 128 << 20;

unsafe extern "C" {
    fn fencepost_run(
        start: *const u8,
        argc: c_int,
        argv: *mut *mut c_char,
        seed: *const u64,
        memory: u64,
    ) -> c_int;
}

/// What a program is started with.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Invocation {
    /// Its arguments, beginning with its name.
    pub arguments: Vec<OsString>,
    /// With a seed, inputs are drawn at random instead of read.
    pub seed: Option<u64>,
}

/// A module compiled in memory, for this machine's processor. Each run starts afresh.
pub struct Program {
    /// Absent only while it is dropped.
    code: Option<JITModule>,
    start: *const u8,
}

impl Program {
    /// Compiles `module`, which must have a `main`.
    pub fn compile(module: &Module) -> Result<Self, Error> {
        // The same mathematical functions as a built program gets, and not Rust's own.
        // SAFETY: loading the C library's mathematics runs no code of consequence.
        unsafe { libc::dlopen(c"libm.so.6".as_ptr(), libc::RTLD_NOW | libc::RTLD_GLOBAL) };
        let isa = Target::native().isa(Linking::InMemory)?;
        let data_bytes: usize = module.globals.values().map(|global| global.bytes.len()).sum();
        let memory = ArenaMemoryProvider::new_with_size(CODE_BYTES + data_bytes);
        let mut builder = JITBuilder::with_isa(isa, cranelift_module::default_libcall_names());
        builder.symbols(Routine::addresses());
        builder.memory_provider(Box::new(memory.map_err(Error::backend)?));
        let mut code = JITModule::new(builder);
        let start = unit::compile(module, &mut code, None, false)?.start;
        code.finalize_definitions().map_err(Error::backend)?;
        Ok(Self { start: code.get_finalized_function(start), code: Some(code) })
    }

    /// Runs the program in this process, on its standard streams, and gives the exit status.
    ///
    /// What the program allocates may stay allocated until this process ends.
    pub fn run(&self, invocation: &Invocation) -> i32 {
        // The run-time library has one state.
        static RUNNING: Mutex<()> = Mutex::new(());
        let _alone = RUNNING.lock().unwrap_or_else(PoisonError::into_inner);
        self.prepare(invocation, 0)()
    }

    /// A run with at most `memory` bytes, or 0 for most of the machine's. Whatever Rust must
    /// allocate is allocated before it, so it may follow a `fork`.
    pub(crate) fn prepare(&self, invocation: &Invocation, memory: u64) -> impl FnMut() -> i32 {
        let with_zero = |argument: &OsString| [argument.as_bytes(), &[0]].concat();
        let mut arguments: Vec<Vec<u8>> = invocation.arguments.iter().map(with_zero).collect();
        let mut argv: Vec<_> = arguments.iter_mut().map(|text| text.as_mut_ptr().cast()).collect();
        move || {
            let seed = invocation.seed.as_ref().map_or(ptr::null(), ptr::from_ref);
            let argc = arguments.len() as c_int;
            // SAFETY: `start` is the entry that `unit::compile` made, and the borrow of `self`
            // keeps it mapped. `argv` points into `arguments`, which this closure owns.
            unsafe { fencepost_run(self.start, argc, argv.as_mut_ptr(), seed, memory) }
        }
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        if let Some(code) = self.code.take() {
            // SAFETY: a run borrows the program, so none is under way.
            unsafe { code.free_memory() };
        }
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").finish_non_exhaustive()
    }
}
