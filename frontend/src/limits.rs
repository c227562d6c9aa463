//! How large a source may be. Past a limit it is refused, in bounded time and memory.

/// The bytes of one file.
pub(crate) const FILE_BYTES: usize = 32 << 20;

/// The bytes of all files together, which also keeps every offset within a `u32`.
pub(crate) const TOTAL_BYTES: usize = 128 << 20;

/// How deeply brackets, statements, operators and macro arguments may nest.
pub(crate) const NESTING: usize = 4096;

/// How deeply `#include` may nest.
pub(crate) const INCLUDE_DEPTH: usize = 200;

/// How many times `#include` may be obeyed in one compilation.
pub(crate) const INCLUDES: usize = 100_000;

/// The tokens that one compilation may read from files, and copy for macros.
pub(crate) const TOKENS: usize = 16_000_000;

/// The tokens of a file in the textbook notation.
pub(crate) const TEXTBOOK_TOKENS: usize = 2_000_000;

/// The bytes that `#` and `##` may spell in one compilation.
pub(crate) const SPELLED_BYTES: usize = 16 << 20;

/// The errors that are reported.
pub(crate) const ERRORS: usize = 20;

/// Runs one level of a recursion that [`NESTING`] bounds, on a new stack if this one is low.
pub(crate) fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
