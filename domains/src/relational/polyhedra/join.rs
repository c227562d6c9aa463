//! The convex hull of two systems, and the coarser joins that stand in when it is too large.
//!
//! Equalities are joined first, and the rest is done over the variables that they leave free.
//! Groups that are the same on both sides are factors of the hull (Singh, Püschel and Vechev,
//! 2017), so only the others are converted to generators.

use std::collections::BTreeSet;

use super::System;
use super::cone::{Cone, TooLarge, Vector, vector};
use super::rows::{components, irredundant, keep_simplest, normalised, vars_of, weight};
use crate::relational::equalities::Equalities;
use crate::relational::scaling::primitive;
use crate::{Budget, LinExpr, Var};

/// The most variables over which a hull is tried. Beyond that, it would nearly always be too large.
const MAX_HULL_VARS: usize = 16;
/// The most facets of a hull that are kept. The next hull would start from them all.
const MAX_FACETS: usize = 48;
/// The greatest sum of coefficients in a facet that is kept. Larger ones come from the corners of
/// wide ranges, and grow with each join.
const MAX_WEIGHT: u128 = 1 << 34;

/// The rows of the two operands over some variables.
#[derive(Default)]
struct Sides([Vec<LinExpr>; 2]);

impl System {
    pub(super) fn join(&self, other: &Self) -> Self {
        if other.is_within(self) {
            return self.clone();
        }
        if self.is_within(other) {
            return other.clone();
        }
        let mut joined = Self::flat(self.equalities.join(&other.equalities), self.budget.clone());
        for group in self.groups().filter(|group| other.has(group)) {
            joined.adopt(group);
        }
        let mut sides = Sides([
            self.rows_not_in(other, &joined.equalities),
            other.rows_not_in(self, &joined.equalities),
        ]);
        let entangled = joined.take_rows(sides.vars());
        for rows in &mut sides.0 {
            rows.extend_from_slice(&entangled);
        }

        let mut differing = Sides::default();
        for part in sides.split() {
            let [left, right] = part.sets();
            if left == right {
                joined.extend(left.into_iter().cloned());
            } else if !left.is_empty() && !right.is_empty() {
                differing.append(part);
            }
        }
        let rows = match differing.hull(&self.budget) {
            Ok(facets) if is_manageable(&facets) => facets,
            exact => self.approximate_hull(other, &differing, exact.ok()),
        };
        joined.extend(rows);
        joined
    }

    /// The tightest row in each of `directions` that holds in both systems.
    pub(in crate::relational) fn weak_join(
        &self,
        other: &Self,
        directions: BTreeSet<LinExpr>,
    ) -> Vec<LinExpr> {
        let row = |direction: LinExpr| {
            direction.shifted(self.maximum(&direction, -1)?.max(other.maximum(&direction, -1)?))
        };
        directions.into_iter().filter_map(row).collect()
    }

    /// What this system says beyond `common` and the groups of `other`, over the variables that
    /// `common` leaves free. Equalities come first, which keeps the cones small.
    fn rows_not_in(&self, other: &Self, common: &Equalities) -> Vec<LinExpr> {
        let flat = self.equalities.rows_not_in(common).flat_map(|row| [row.clone(), row.negated()]);
        let groups = self.groups().filter(|group| !other.has(group));
        let rows = flat.chain(groups.flat_map(|group| group.facets(&self.budget)).cloned());
        let free = rows.filter_map(|row| Some(primitive(common.reduce(&row)?.expr)));
        free.filter(|row| !row.terms().is_empty()).collect()
    }

    /// The weak join along every row and variable of `sides`, and the simpler facets of the best
    /// hull that can be had.
    fn approximate_hull(
        &self,
        other: &Self,
        sides: &Sides,
        exact: Option<Vec<LinExpr>>,
    ) -> Vec<LinExpr> {
        let budget = &self.budget;
        budget.note_lost_precision();
        let mut facets = exact.unwrap_or_else(|| sides.partial_hull(budget));
        facets.retain(|row| weight(row) <= MAX_WEIGHT);
        let vars = sides.vars();
        keep_simplest(&mut facets, MAX_FACETS / 2, budget);
        let directions = sides.0.iter().flatten().map(LinExpr::without_offset).chain(axes(&vars));
        facets.extend(self.weak_join(other, directions.collect()));
        let mut rows = irredundant(normalised(facets).unwrap_or_default(), budget);
        keep_simplest(&mut rows, MAX_FACETS + 4 * vars.len(), budget);
        rows
    }
}

/// Each variable, and its negation.
pub(in crate::relational) fn axes(vars: &[Var]) -> impl Iterator<Item = LinExpr> {
    vars.iter().map(|&var| LinExpr::from(var)).flat_map(|axis| [axis.negated(), axis])
}

fn is_manageable(facets: &[LinExpr]) -> bool {
    facets.len() <= MAX_FACETS && facets.iter().all(|row| weight(row) <= MAX_WEIGHT)
}

impl Sides {
    fn vars(&self) -> Vec<Var> {
        vars_of(self.0.iter().flatten())
    }

    fn sets(&self) -> [BTreeSet<&LinExpr>; 2] {
        self.0.each_ref().map(|rows| rows.iter().collect())
    }

    fn append(&mut self, other: Self) {
        for (own, rows) in self.0.iter_mut().zip(other.0) {
            own.extend(rows);
        }
    }

    /// The smallest parts that share no variable on either side.
    fn split(self) -> impl Iterator<Item = Self> {
        let tag = |(side, rows): (usize, Vec<_>)| rows.into_iter().map(move |row| (side, row));
        let tagged = self.0.into_iter().enumerate().flat_map(tag).collect();
        components(tagged, |(_, row)| row).into_iter().map(|rows| {
            let mut part = Self::default();
            for (side, row) in rows {
                part.0[side].push(row);
            }
            part
        })
    }

    /// The facets of the closed convex hull. A point `x` is the ray through `(1, x)`.
    fn hull(&self, budget: &Budget) -> Result<Vec<LinExpr>, TooLarge> {
        let vars = self.vars();
        if vars.len() > MAX_HULL_VARS {
            return Err(TooLarge);
        }
        let dimension = vars.len() + 1;
        let normal = |row: &LinExpr| {
            vector([row.offset()].into_iter().chain(vars.iter().map(|&var| row.coefficient(var))))
        };
        let generators = |rows: &[LinExpr]| {
            let upwards = LinExpr::from(1);
            let normals: Result<Vec<_>, _> =
                [&upwards].into_iter().chain(rows).map(normal).collect();
            Cone::bounded_by(dimension, normals?, budget)
        };
        let (left, right) = (generators(&self.0[0])?, generators(&self.0[1])?);
        let all = left.lines().chain(right.lines()).chain(left.rays()).chain(right.rays());
        let dual = Cone::bounded_by(dimension, all, budget)?;
        let row = |normal: Vector| {
            let terms = vars.iter().copied().zip(normal[1..].iter().map(|&a| a.into()));
            LinExpr::new(terms, normal[0].into()).filter(|row| !row.terms().is_empty())
        };
        Ok(dual.lines().chain(dual.rays()).filter_map(row).collect())
    }

    /// The hull over only the variables of the rows that differ, or else over each part of those.
    fn partial_hull(&self, budget: &Budget) -> Vec<LinExpr> {
        let [left, right] = self.sets();
        let changed = vars_of(left.symmetric_difference(&right).copied());
        let mut unchanged = self.vars();
        unchanged.retain(|var| changed.binary_search(var).is_err());
        let project = |rows: &Vec<LinExpr>| {
            super::rows::eliminate(rows.clone(), &unchanged, budget).unwrap_or_default()
        };
        let projected = Self(self.0.each_ref().map(project));
        if !unchanged.is_empty()
            && let Ok(facets) = projected.hull(budget)
        {
            return facets;
        }
        let parts: Vec<_> = projected.split().collect();
        let smaller = parts.iter().filter(|_| parts.len() > 1);
        smaller.filter_map(|part| part.hull(budget).ok()).flatten().collect()
    }
}
