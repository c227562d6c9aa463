//! What a run takes from outside the program.

use crate::{Position, Type};

/// Supplies standard input piece by piece, and the values that are arbitrary to the analysis.
#[allow(unused_variables)]
pub trait World {
    /// Appends more of standard input to `text`, for the read at `position`. To append nothing
    /// ends the input for good. Whatever is appended, [`Run::input`](super::Run::input) repeats
    /// the run.
    fn supply(&mut self, request: Request<'_>, position: Position, text: &mut Vec<u8>);

    /// A number in `least..=greatest` for something that the analysis takes to be arbitrary,
    /// such as an uninitialised variable. `None` leaves it as it is in a real run.
    fn arbitrary(&mut self, least: i128, greatest: i128) -> Option<i128> {
        None
    }

    /// Sets the first bytes of a new object that is arbitrary to the analysis, and says whether it did.
    fn scramble(&mut self, bytes: &mut [u8]) -> bool {
        false
    }
}

/// What a read hopes to find.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Request<'a> {
    /// An integer.
    #[non_exhaustive]
    Integer {
        /// The least that is accepted.
        least: i128,
        /// The greatest that is accepted.
        greatest: i128,
        /// 8, 10 or 16.
        radix: u32,
        /// Whether the program goes on if there is none.
        is_optional: bool,
    },
    /// A number of this floating-point type.
    Float(Type),
    /// Any byte.
    Byte,
    /// Bytes of this set, and then one that is not in it.
    Word(&'a [u8]),
    /// Exactly this byte.
    Literal(u8),
}

/// The world of a real run, whose standard input is known from the start.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a>(&'a [u8]);

impl<'a> Text<'a> {
    /// A world with this standard input.
    pub fn new(input: &'a [u8]) -> Self {
        Self(input)
    }
}

impl World for Text<'_> {
    fn supply(&mut self, _: Request<'_>, _: Position, text: &mut Vec<u8>) {
        text.extend_from_slice(std::mem::take(&mut self.0));
    }
}
