//! The text form of a module, which `.ssa` files hold. [`Module`]'s `Display` writes it, and
//! [`parse`] reads it.
//!
//! ```
//! let module = fencepost_ir::parse(
//!     "fn @last(a: ptr, n: i64) -> i32 {
//!          i: i64 = sub n, 1
//!          check index i, n
//!          x: i32 = load [a + i * 4]
//!          return x
//!      }",
//! )?;
//! let text = module.to_string();
//! assert_eq!(fencepost_ir::parse(&text)?.to_string(), text);
//! # Ok::<(), fencepost_ir::ParseError>(())
//! ```

mod line;
mod print;
mod read_body;
mod read_module;
mod read_op;
mod words;

pub use print::FunctionText;

use crate::Module;

/// The version that is written, and the newest that is read.
const VERSION: u32 = 1;

/// Why a text is not a well-formed module.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {message}")]
#[non_exhaustive]
pub struct ParseError {
    /// The line, from 1.
    pub line: u32,
    /// The character in the line, from 1.
    pub column: u32,
    /// What is wrong there.
    pub message: String,
}

/// Reads a module and verifies it, as [`parse_file`] does for a file called `input.ssa`.
pub fn parse(text: &str) -> Result<Module, ParseError> {
    parse_file("input.ssa", text)
}

/// Reads a module and verifies it. What has no position in the text gets its own, in file `name`.
pub fn parse_file(name: &str, text: &str) -> Result<Module, ParseError> {
    read_module::read(name, text.strip_prefix('\u{feff}').unwrap_or(text))
}
