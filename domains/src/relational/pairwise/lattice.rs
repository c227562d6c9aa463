//! Inclusion, join and widening of graphs.

use std::cmp::Ordering;

use super::graph::{Graph, Literal, improves};
use crate::relational::Empty;
use crate::value::WIDE;
use crate::{Budget, Thresholds};

/// The most edges that one join may draw from bounds alone. A hundred constants that change at once
/// would otherwise make the graph dense, and every later operation cubic.
const MAX_RECOVERED_EDGES: usize = 4096;

impl<const SUMS: bool> Graph<SUMS> {
    /// Whether this graph, which is closed, implies all of `other`.
    pub(super) fn implies(&self, other: &Self) -> bool {
        let within = |own: Option<i128>, bound| own.is_some_and(|own| own <= bound);
        self.is_shared_with(other)
            || (other.bounds().all(|(literal, bound)| within(self.upper(literal), bound))
                && other.edges_not_in(self).all(|(a, b, sum)| within(self.sum_bound(a, b), sum)))
    }

    /// Adds all of `other` to this closed graph.
    pub(super) fn add_all(&mut self, other: &Self, budget: &Budget) -> Result<(), Empty> {
        let edges: Vec<_> = other.edges_not_in(self).collect();
        other.bounds().try_for_each(|(literal, bound)| self.add_bound(literal, bound))?;
        edges.into_iter().try_for_each(|(a, b, weight)| self.add_edge((a, b), weight, budget))
    }

    /// The least graph above two closed ones, which is closed.
    pub(super) fn join(&self, other: &Self, budget: &Budget) -> Self {
        self.merge(other, |_, theirs| Some(theirs), Some, budget)
    }

    /// Keeps what `next` does not exceed, and moves other bounds to a threshold. The result is not
    /// closed, and closing it before the next widening could undo this one for ever.
    pub(super) fn widen(&self, next: &Self, thresholds: &Thresholds, budget: &Budget) -> Self {
        let threshold = |literal: Literal, bound: i128| match literal.sign() {
            1 => thresholds.at_or_above(bound),
            _ => thresholds.at_or_below(bound.checked_neg()?)?.checked_neg(),
        };
        self.merge(next, threshold, |_| None, budget)
    }

    /// Keeps each bound and edge that `other` does not exceed, and asks the closures what to do
    /// with the greater value of one that it does.
    fn merge(
        &self,
        other: &Self,
        exceeded_bound: impl Fn(Literal, i128) -> Option<i128>,
        exceeded_edge: impl Fn(i128) -> Option<i128>,
        budget: &Budget,
    ) -> Self {
        let mut merged = self.clone();
        if self.is_shared_with(other) {
            return merged;
        }
        let (mut rising, mut falling) = (Vec::new(), Vec::new());
        for (literal, own) in self.bounds() {
            match other.upper(literal).map(|theirs| (theirs.cmp(&own), theirs)) {
                None => merged.set_upper(literal, None),
                Some((Ordering::Greater, theirs)) => {
                    merged.set_upper(literal, exceeded_bound(literal, theirs));
                    rising.push(literal);
                }
                Some((Ordering::Less, _)) => falling.push(literal),
                Some((Ordering::Equal, _)) => {}
            }
        }
        let weight = |a, b| {
            let (own, theirs) = (self.sum_bound(a, b)?, other.sum_bound(a, b)?);
            if theirs <= own { Some(own) } else { exceeded_edge(theirs) }
        };
        let changed = self.edges_not_in(other).filter(|&(a, b, own)| other.edge(a, b) != Some(own));
        let new = other.edges_not_in(self).filter(|&(a, b, _)| self.edge(a, b).is_none());
        for (a, b, _) in changed.chain(new) {
            budget.spend(2);
            let weight = weight(a, b).filter(|&weight| improves(weight, merged.implied(a, b)));
            merged.set_edge(a, b, weight);
        }

        // Where one bound rises as another falls, their sum moves less than the new bounds say:
        // this is how `x = y = 0` joined with `x = y = 1` gives `x == y`.
        let pairs = rising.len() * falling.len();
        if pairs > MAX_RECOVERED_EDGES || !budget.spend(1 + pairs as u64) {
            budget.note_lost_precision();
            return merged;
        }
        for &a in &rising {
            for &b in falling.iter().filter(|&&b| Self::relates(a, b)) {
                if let Some(weight) = weight(a, b).filter(|weight| weight.unsigned_abs() < WIDE)
                    && improves(weight, merged.sum_bound(a, b))
                {
                    merged.set_edge(a, b, Some(weight));
                }
            }
        }
        merged
    }
}
