//! Constant propagation (Kildall, 1973).

use crate::{Congruence, Interval, ValueDomain};

/// One integer, or every integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constant(Option<i128>);

impl ValueDomain for Constant {
    fn all() -> Self {
        Self(None)
    }

    fn enclosing(range: Interval, congruence: Congruence) -> Self {
        Self(Congruence::enclosing(range, congruence).as_point())
    }

    fn union(&self, other: &Self) -> Self {
        Self(self.0.filter(|_| self == other))
    }

    fn common(&self, other: &Self) -> Option<Self> {
        self.range().intersection(other.range()).map(|common| Self(common.as_point()))
    }

    fn range(&self) -> Interval {
        self.0.map_or(Interval::ALL, Interval::point)
    }
}
