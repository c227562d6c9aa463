//! The rule of signs (Cousot and Cousot, 1979), with strict signs and "not zero".

use crate::{Congruence, Constraint, Interval, Operator, ValueDomain, Var};

/// Any union of the negative integers, zero and the positive integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sign([bool; 3]);

impl Sign {
    /// The integers of each sign.
    pub(crate) fn classes() -> [Interval; 3] {
        [Interval::at_most(-1), Interval::point(0), Interval::at_least(1)]
    }

    fn parts(self) -> impl Iterator<Item = Interval> {
        Self::classes().into_iter().zip(self.0).filter_map(|(class, has)| has.then_some(class))
    }

    /// The signs in any of `ranges`. Working on each sign apart keeps the hole at zero.
    fn covering(ranges: impl Iterator<Item = Interval>) -> Option<Self> {
        ranges.map(|range| Self::enclosing(range, Congruence::ALL)).reduce(|a, b| a.union(&b))
    }
}

impl ValueDomain for Sign {
    fn all() -> Self {
        Self([true; 3])
    }

    fn enclosing(range: Interval, congruence: Congruence) -> Self {
        let Some(range) = congruence.tighten(range) else { return Self::all() };
        let meets = |class| range.restricted(class, congruence).is_some();
        Self(Self::classes().map(meets))
    }

    fn union(&self, other: &Self) -> Self {
        Self([0, 1, 2].map(|class| self.0[class] || other.0[class]))
    }

    fn common(&self, other: &Self) -> Option<Self> {
        let common = [0, 1, 2].map(|class| self.0[class] && other.0[class]);
        common.contains(&true).then_some(Self(common))
    }

    fn range(&self) -> Interval {
        self.parts().reduce(Interval::hull).unwrap_or(Interval::ALL)
    }

    fn detail(&self, var: Var) -> Option<Constraint> {
        (self.0 == [true, false, true]).then(|| Constraint::NonZero(var.into()))
    }

    fn sum(&self, other: &Self) -> Self {
        let sums = self.parts().flat_map(|x| other.parts().map(move |y| x.plus(y)));
        Self::covering(sums).unwrap_or_else(Self::all)
    }

    fn affine(&self, factor: i128, offset: i128) -> Self {
        Self::covering(self.parts().map(|x| x.affine(factor, offset))).unwrap_or_else(Self::all)
    }

    fn results(&self, operator: Operator, rhs: &Self) -> Option<Self> {
        Self::covering(
            self.parts().flat_map(|x| rhs.parts().filter_map(move |y| x.apply(operator, y))),
        )
    }
}
