//! The standard widening (Halbwachs, 1979), with stable bounds and thresholds.
//!
//! It ends because each step that changes anything lowers the first of these counts that it
//! changes: the equalities, the thresholds that hold, the facets with several variables, the facets.

use super::System;
use super::join::axes;
use crate::relational::scaling::tightened;
use crate::{LinExpr, Thresholds};

impl System {
    pub(super) fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        let equalities = self.equalities.join(&next.equalities);
        let has_grown = equalities.len() < self.equalities.len();
        let mut widened = Self::flat(equalities, self.budget.clone());
        let (mut kept, mut dropped) = (Vec::new(), Vec::new());
        for group in self.groups() {
            let facets = if next.has(group) { &[] } else { group.facets(&self.budget) };
            let (stable, unstable): (Vec<_>, Vec<_>) =
                facets.iter().partition(|row| next.entails(row));
            if unstable.is_empty() {
                widened.adopt(group);
            } else {
                kept.extend(stable.into_iter().cloned());
                dropped.extend(unstable);
            }
        }
        if has_grown {
            kept.extend(self.restated_facets(&self.join(next)));
        } else if dropped.is_empty() {
            return widened;
        }
        widened.extend(kept);

        // A bound that both operands imply may have been implied only by what was dropped.
        let lost_relation = dropped.iter().any(|row| row.terms().len() > 1);
        let bounds = axes(&self.vars()).collect::<Vec<_>>().into_iter().filter_map(|axis| {
            let is_free = axis.vars().all(|var| !self.equalities.is_pivot(var));
            self.widened_bound(next, &axis, has_grown || (lost_relation && is_free), thresholds)
        });
        let holds = |row: &&LinExpr| self.entails(row) && next.entails(row);
        let limits = bounds.chain(thresholds.constraints().iter().filter(holds).cloned());
        let news: Vec<_> = limits.filter(|row| !widened.entails(row)).collect();
        widened.extend(news);
        widened
    }

    /// The facets of `hull` that could replace one of our constraints without changing the set.
    /// Keeping them all is what makes the result independent of how the set was written down.
    fn restated_facets(&self, hull: &Self) -> Vec<LinExpr> {
        let own = self.rows();
        let restates = |row: &&LinExpr| {
            self.equalities.reduce(row).is_some_and(|reduced| {
                reduced.expr.as_constant() == Some(0) || own.contains(&tightened(reduced.expr))
            })
        };
        let groups = hull.groups().filter(|group| !self.has(group));
        groups.flat_map(|group| group.rows()).filter(restates).cloned().collect()
    }

    /// A lower bound on `axis` in both systems: ours if it is stable and `may_stay`, or else the
    /// next threshold.
    fn widened_bound(
        &self,
        next: &Self,
        axis: &LinExpr,
        may_stay: bool,
        thresholds: &Thresholds,
    ) -> Option<LinExpr> {
        if !may_stay && thresholds.values().is_empty() {
            return None;
        }
        let (own, theirs) = (self.maximum(axis, -1)?, next.maximum(axis, -1)?);
        if may_stay && theirs <= own {
            return axis.shifted(own);
        }
        at_threshold(axis, own.max(theirs), thresholds)
    }
}

/// `direction + offset >= 0`, relaxed until the bound that it states is a threshold.
pub(in crate::relational) fn at_threshold(
    direction: &LinExpr,
    offset: i128,
    thresholds: &Thresholds,
) -> Option<LinExpr> {
    direction.shifted(match direction.terms().first()?.1 {
        ..0 => thresholds.at_or_above(offset)?,
        _ => thresholds.at_or_below(offset.checked_neg()?)?.checked_neg()?,
    })
}
