//! Sets of constants (Miné, *Tutorial on static inference of numeric invariants*, 2017).

use std::iter;

use crate::{Congruence, Constraint, Interval, KnownBits, Operator, ValueDomain, Var};

/// Enough for the states of a small automaton. It also bounds the height of the lattice.
const MOST_MEMBERS: usize = 8;

/// Up to eight integers, or every integer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ConstantSet(Option<Vec<i128>>);

impl ConstantSet {
    /// The set of `values`, in which `None` stands for one that overflowed.
    fn of(values: impl IntoIterator<Item = Option<i128>>) -> Self {
        let mut members: Option<Vec<i128>> = values.into_iter().collect();
        if let Some(members) = &mut members {
            members.sort_unstable();
            members.dedup();
        }
        Self(members.filter(|members| (1..=MOST_MEMBERS).contains(&members.len())))
    }

    /// The members that pass `test`; `None` if there are none.
    fn filter(members: &[i128], test: impl Fn(i128) -> bool) -> Option<Self> {
        let kept: Vec<i128> = members.iter().copied().filter(|&value| test(value)).collect();
        (!kept.is_empty()).then_some(Self(Some(kept)))
    }

    /// Every pair of members, if both sets are finite.
    fn pairs<'a>(&'a self, other: &'a Self) -> Option<impl Iterator<Item = (i128, i128)> + 'a> {
        let (xs, ys) = self.0.as_ref().zip(other.0.as_ref())?;
        Some(xs.iter().flat_map(move |&x| ys.iter().map(move |&y| (x, y))))
    }
}

impl ValueDomain for ConstantSet {
    fn all() -> Self {
        Self(None)
    }

    fn enclosing(range: Interval, congruence: Congruence) -> Self {
        let ends = congruence.tighten(range).and_then(|range| range.lo().zip(range.hi()));
        let Some((lo, hi)) = ends else { return Self::all() };
        let next = |value: &i128| value.checked_add(congruence.modulus().max(1));
        let members = iter::successors(Some(lo), next).take_while(|&value| value <= hi);
        Self::of(members.take(MOST_MEMBERS + 1).map(Some))
    }

    fn union(&self, other: &Self) -> Self {
        let both = self.0.as_ref().zip(other.0.as_ref());
        both.map_or(Self::all(), |(xs, ys)| Self::of(xs.iter().chain(ys).copied().map(Some)))
    }

    fn common(&self, other: &Self) -> Option<Self> {
        match (&self.0, &other.0) {
            (Some(xs), Some(ys)) => Self::filter(xs, |x| ys.contains(&x)),
            (Some(_), None) => Some(self.clone()),
            (None, _) => Some(other.clone()),
        }
    }

    fn range(&self) -> Interval {
        let points = self.0.iter().flatten().copied().map(Interval::point);
        points.reduce(Interval::hull).unwrap_or(Interval::ALL)
    }

    fn congruence(&self) -> Congruence {
        let points = self.0.iter().flatten().copied().map(Congruence::point);
        points.reduce(Congruence::join).unwrap_or(Congruence::ALL)
    }

    fn detail(&self, var: Var) -> Option<Constraint> {
        let has_gaps = *self != Self::enclosing(self.range(), Congruence::ALL);
        self.0.clone().filter(|_| has_gaps).map(|members| Constraint::OneOf(var, members))
    }

    fn sum(&self, other: &Self) -> Self {
        self.pairs(other)
            .map_or(Self::all(), |pairs| Self::of(pairs.map(|(x, y)| x.checked_add(y))))
    }

    fn affine(&self, factor: i128, offset: i128) -> Self {
        Self::of(self.0.iter().flatten().map(|x| x.checked_mul(factor)?.checked_add(offset)))
    }

    fn results(&self, operator: Operator, rhs: &Self) -> Option<Self> {
        let Some(pairs) = self.pairs(rhs) else {
            let range = self.range().apply(operator, rhs.range())?;
            return Some(Self::enclosing(
                range,
                self.congruence().apply(operator, rhs.congruence())?,
            ));
        };
        let result = |(x, y)| Interval::point(x).apply(operator, Interval::point(y));
        let mut results = pairs.filter_map(result).map(Interval::as_point).peekable();
        results.peek().is_some().then(|| Self::of(results))
    }

    fn restricted(&self, range: Interval, congruence: Congruence) -> Option<Self> {
        match &self.0 {
            Some(members) => Self::filter(members, |x| range.contains(x) && congruence.contains(x)),
            None => congruence.tighten(range).map(|range| Self::enclosing(range, congruence)),
        }
    }

    fn with_bits(&self, bits: KnownBits) -> Option<Self> {
        match &self.0 {
            Some(members) => Self::filter(members, |x| x & bits.mask() == bits.ones()),
            None => self.restricted(bits.into(), bits.into()),
        }
    }
}
