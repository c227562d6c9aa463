//! Which bytes each pointer and access may reach, and the promotion of memory to values.

mod points_to;
mod promote;
mod region;

pub use points_to::PointsTo;
pub use promote::{Calls, promote};
pub use region::{Object, Region};
