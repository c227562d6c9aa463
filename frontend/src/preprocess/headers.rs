//! The built-in standard headers, for LP64.
//!
//! They hold only macros and types. The library's functions are known by name, and need no
//! declaration.

/// The macros that every unit starts with.
pub(super) const PREDEFINED: &str = include_str!("headers/predefined.h");

/// The text of a built-in header.
pub(super) fn find(name: &str) -> Option<&'static str> {
    Some(match name {
        "assert.h" => include_str!("headers/assert.h"),
        "float.h" => include_str!("headers/float.h"),
        "inttypes.h" => include_str!("headers/inttypes.h"),
        "iso646.h" => include_str!("headers/iso646.h"),
        "limits.h" => include_str!("headers/limits.h"),
        "math.h" => include_str!("headers/math.h"),
        "stdarg.h" => include_str!("headers/stdarg.h"),
        "stdbool.h" => include_str!("headers/stdbool.h"),
        "stddef.h" => include_str!("headers/stddef.h"),
        "stdint.h" => include_str!("headers/stdint.h"),
        "stdio.h" => include_str!("headers/stdio.h"),
        "stdlib.h" => include_str!("headers/stdlib.h"),
        "sys/types.h" => include_str!("headers/types.h"),
        "time.h" | "sys/time.h" => include_str!("headers/time.h"),
        "stdalign.h" => "#define alignas _Alignas\n#define alignof _Alignof\n",
        "stdnoreturn.h" => "#define noreturn _Noreturn\n",
        "alloca.h" | "malloc.h" | "memory.h" | "string.h" | "strings.h" | "wchar.h" => {
            "#include <stddef.h>\n"
        }
        // Programs often include these without using them. A use is refused where it is.
        "ctype.h" | "errno.h" | "fcntl.h" | "locale.h" | "sched.h" | "signal.h"
        | "sys/resource.h" | "sys/stat.h" | "unistd.h" => "",
        _ => return None,
    })
}

/// What the language lacks for a standard header that is not built in.
pub(super) fn unsupported_feature(name: &str) -> Option<&'static str> {
    Some(match name {
        "complex.h" | "tgmath.h" => "complex numbers",
        "fenv.h" => "floating-point environment",
        "omp.h" | "pthread.h" | "stdatomic.h" | "threads.h" => "threads",
        "setjmp.h" => "`longjmp`",
        "uchar.h" | "wctype.h" => "wide strings",
        _ => return None,
    })
}
