//! The functions of `runtime/runtime.c` that generated code calls.

use cranelift_codegen::ir::Type;
use cranelift_codegen::ir::types::{F64, I64};

/// The C source of the run-time library. An [`object`](crate::object) is linked with it and
/// with the C library's `-lm`.
pub const RUNTIME_SOURCE: &str = include_str!("../runtime/runtime.c");

/// The run-time library, compiled for this machine.
pub(crate) const HOST_RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.o"));

/// The exit status for a failed check.
pub(crate) const STOPPED: i64 = 70;
/// The exit status for a false assumption.
pub(crate) const BAD_INPUT: i64 = 65;
/// The exit status that a shell reports for `abort`.
pub(crate) const ABORTED: i64 = 134;

macro_rules! routines {
    ($($variant:ident = $symbol:ident $(-> $result:ident)?,)*) => {
        /// A function of the run-time library or of the C library. Its arguments are 64-bit
        /// integers and doubles.
        #[derive(Clone, Copy)]
        pub(crate) enum Routine {
            $($variant,)*
        }

        impl Routine {
            pub(crate) fn name(self) -> &'static str {
                match self { $(Self::$variant => stringify!($symbol),)* }
            }

            pub(crate) fn results(self) -> &'static [Type] {
                match self { $(Self::$variant => &[$($result)?],)* }
            }

            /// The name of each, and its address in this process.
            #[allow(unsafe_code, clashing_extern_declarations)]
            pub(crate) fn addresses() -> Vec<(&'static str, *const u8)> {
                // SAFETY: Rust only takes these addresses; generated code makes the calls.
                unsafe extern "C" { $(fn $symbol();)* }
                vec![$((stringify!($symbol), $symbol as *const u8),)*]
            }
        }
    };
}

routines! {
    Main = fencepost_main -> I64,
    Begin = fencepost_begin,
    Exit = fencepost_exit,
    Fail = fencepost_fail,
    FailFloat = fencepost_fail_float,
    Scale = fencepost_scale -> I64,
    Allocate = fencepost_allocate -> I64,
    Sweep = fencepost_sweep,
    Release = fencepost_release,
    Free = fencepost_free,
    CopyBytes = memmove,
    FillBytes = memset,
    FindByte = fencepost_find_byte -> I64,
    CompareBytes = fencepost_compare_bytes -> I64,
    Flush = fencepost_flush,
    PrintBytes = fencepost_print_bytes -> I64,
    PrintText = fencepost_print_text -> I64,
    PrintChar = fencepost_print_char -> I64,
    PrintInteger = fencepost_print_integer -> I64,
    PrintFloat = fencepost_print_float -> I64,
    GetChar = fencepost_get_char -> I64,
    ScanInteger = fencepost_scan_integer -> I64,
    ScanFloat = fencepost_scan_float -> I64,
    ScanBytes = fencepost_scan_bytes -> I64,
    ScanText = fencepost_scan_text -> I64,
    InputInteger = fencepost_input_integer -> I64,
    InputBetween = fencepost_input_between -> I64,
    InputFloat = fencepost_input_float -> F64,
    Rand = fencepost_rand -> I64,
    SeedRand = fencepost_seed_rand,
    Time = fencepost_time -> I64,
    Clock = fencepost_clock -> I64,
    ArgumentCount = fencepost_argument_count -> I64,
    Argument = fencepost_argument -> I64,
}
