//! Parity (Cousot and Cousot, 1979): the congruences modulo two.

use crate::{Congruence, Interval, ValueDomain};

/// The even integers, the odd ones, or all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Parity(Congruence);

impl ValueDomain for Parity {
    fn all() -> Self {
        Self(Congruence::ALL)
    }

    fn enclosing(range: Interval, congruence: Congruence) -> Self {
        Self(Congruence::enclosing(range, congruence).plus(Congruence::new(2, 0)))
    }

    fn union(&self, other: &Self) -> Self {
        Self(self.0.join(other.0))
    }

    fn common(&self, other: &Self) -> Option<Self> {
        self.0.meet(other.0).map(Self)
    }

    fn range(&self) -> Interval {
        Interval::ALL
    }

    fn congruence(&self) -> Congruence {
        self.0
    }
}
