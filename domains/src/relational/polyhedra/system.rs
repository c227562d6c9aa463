//! A polyhedron as solved equalities, and independent groups of inequalities over what is left free.
//!
//! Most SSA values are linear in older ones. Such a value costs one equality, and neither grows
//! a group nor ties two together.

use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;

use smallvec::SmallVec;

use super::group::{Group, Terms};
use super::rows::{components, eliminate, normalised, vars_of};
use crate::integer::quotient;
use crate::relational::equalities::{Equalities, Reduced};
use crate::relational::scaling::{cancel, tightened};
use crate::relational::sorted_map::SortedMap;
use crate::relational::{Empty, convex};
use crate::{Budget, Constraint, Interval, LinExpr, Var};

/// The groups are feasible and hide no equality, as far as the budget let that be seen. Only
/// precision depends on this.
#[derive(Clone)]
pub(in crate::relational) struct System {
    pub(super) equalities: Equalities,
    /// The group of each free variable that is in an inequality.
    groups: SortedMap<Var, Rc<Group>>,
    pub(super) budget: Budget,
}

impl System {
    pub(in crate::relational) fn new(budget: Budget) -> Self {
        Self::flat(Equalities::default(), budget)
    }

    pub(super) fn flat(equalities: Equalities, budget: Budget) -> Self {
        Self { equalities, groups: SortedMap::default(), budget }
    }

    pub(super) fn groups(&self) -> impl Iterator<Item = &Rc<Group>> {
        let entries = self.groups.entries().iter();
        entries.filter(|(var, group)| group.vars().first() == Some(var)).map(|(_, group)| group)
    }

    /// Whether one of the groups equals `group`.
    pub(super) fn has(&self, group: &Rc<Group>) -> bool {
        group.vars().first().and_then(|&var| self.groups.get(var)) == Some(group)
    }

    pub(in crate::relational) fn mentions(&self, var: Var) -> bool {
        self.groups.get(var).is_some() || self.equalities.mentions(var)
    }

    pub(in crate::relational) fn vars(&self) -> Vec<Var> {
        vars_of(self.equalities.rows().chain(self.groups().flat_map(|group| group.rows())))
    }

    /// The facets, and each equality as two rows.
    pub(in crate::relational) fn rows(&self) -> BTreeSet<LinExpr> {
        let facets = self.groups().flat_map(|group| group.facets(&self.budget)).cloned();
        self.equalities.rows().flat_map(|row| [row.clone(), row.negated()]).chain(facets).collect()
    }

    /// An upper bound on `sign · expr`.
    pub(in crate::relational) fn maximum(&self, expr: &LinExpr, sign: i128) -> Option<i128> {
        self.maximum_of(&self.equalities.reduce(expr)?, sign)
    }

    pub(in crate::relational) fn bounds(&self, expr: &LinExpr) -> Option<Interval> {
        let Some(reduced) = self.equalities.reduce(expr) else { return Some(Interval::ALL) };
        convex::range(self.maximum_of(&reduced, 1), self.maximum_of(&reduced, -1))
    }

    /// Whether `row >= 0` at every integer point.
    pub(in crate::relational) fn entails(&self, row: &LinExpr) -> bool {
        // The reduced row is a multiple of its scale, so it is enough that it is above `-scale`.
        let relaxed =
            |Reduced { expr, scale }| if scale == 1 { Some(expr) } else { expr.shifted(scale - 1) };
        let row = self.equalities.reduce(row).and_then(relaxed);
        row.is_some_and(|row| self.entails_free(&tightened(row)))
    }

    pub(in crate::relational) fn is_within(&self, other: &Self) -> bool {
        let is_zero = |row: &LinExpr| self.entails(row) && self.entails(&row.negated());
        let holds = |group| self.has(group) || group.rows().iter().all(|row| self.entails(row));
        other.equalities.rows_not_in(&self.equalities).all(is_zero) && other.groups().all(holds)
    }

    pub(in crate::relational) fn meet(&mut self, other: &Self) -> Result<(), Empty> {
        let before = self.clone();
        for row in other.equalities.rows_not_in(&before.equalities) {
            self.assume_zero(row)?;
        }
        let groups = other.groups().filter(|group| !before.has(group));
        groups.flat_map(|group| group.rows()).try_for_each(|row| self.assume(row))
    }

    /// Adds `row >= 0`.
    pub(in crate::relational) fn assume(&mut self, row: &LinExpr) -> Result<(), Empty> {
        let Some(reduced) = self.equalities.reduce(row) else { return Ok(()) };
        let row = tightened(reduced.expr);
        if self.entails_free(&row) {
            return Ok(());
        }
        match self.free_maximum(&row, 1) {
            Some(..0) => Err(Empty),
            Some(0) => self.assume_zero(&row),
            // Some point is strictly inside the new row, so no dimension is lost.
            _ => self.insert(vec![row]).map(drop),
        }
    }

    /// Adds `expr == 0`, and then any equality that this brings to light.
    pub(in crate::relational) fn assume_zero(&mut self, expr: &LinExpr) -> Result<(), Empty> {
        let mut unsettled = self.solve(expr)?;
        while let Some(group) = unsettled.pop() {
            if self.has(&group)
                && let Some(row) = group.hidden_equality(&self.budget)?
            {
                unsettled.extend(self.solve(row)?);
            }
        }
        Ok(())
    }

    /// `var := value`, where `value` does not mention `var`.
    pub(in crate::relational) fn assign(&mut self, var: Var, value: &LinExpr) -> Result<(), Empty> {
        self.forget(&[var])?;
        self.equalities.define(var, value);
        Ok(())
    }

    pub(in crate::relational) fn forget(&mut self, vars: &[Var]) -> Result<(), Empty> {
        self.budget.spend(1 + (vars.len() * self.equalities.len()) as u64 / 16);
        let solved = self.equalities.forget(vars)?;
        let mut rows = self.take_rows(vars.iter().copied());
        if rows.is_empty() {
            return Ok(());
        }
        for (var, definition) in solved {
            rows = substituted(rows, var, &definition);
        }
        self.insert(eliminate(rows, vars, &self.budget)?).map(drop)
    }

    /// Adds rows that hold at some point of the system together, without looking for equalities.
    pub(in crate::relational) fn extend(&mut self, rows: impl IntoIterator<Item = LinExpr>) {
        let free = rows.into_iter().filter_map(|row| Some(self.equalities.reduce(&row)?.expr));
        let proper = free.filter(|row| !row.terms().is_empty()).collect();
        // Only a constant row can make `insert` fail.
        let _ = self.insert(proper);
    }

    pub(in crate::relational) fn constraints(&self) -> Vec<Constraint> {
        convex::as_constraints(self.rows()).collect()
    }

    /// Adds a group over free variables that no other group has.
    pub(super) fn adopt(&mut self, group: &Rc<Group>) {
        for &var in group.vars() {
            self.groups.insert(var, group.clone());
        }
    }

    /// Removes the groups of `vars`, and returns their rows.
    pub(super) fn take_rows(&mut self, vars: impl IntoIterator<Item = Var>) -> Vec<LinExpr> {
        let mut rows = Vec::new();
        for var in vars {
            let Some(group) = self.groups.get(var).cloned() else { continue };
            for &member in group.vars() {
                self.groups.remove(member);
            }
            rows.extend_from_slice(group.shortest_rows());
        }
        rows
    }

    /// Adds rows over free variables, and returns the groups that they end up in.
    fn insert(&mut self, mut rows: Vec<LinExpr>) -> Result<Vec<Rc<Group>>, Empty> {
        rows.extend(self.take_rows(vars_of(&rows)));
        let lists = components(normalised(rows)?, |row| row).into_iter();
        let groups: Vec<_> = lists.map(|rows| Rc::new(Group::new(rows, &self.budget))).collect();
        for group in &groups {
            self.adopt(group);
        }
        Ok(groups)
    }

    /// Adds the equality, and returns the groups that it changed.
    fn solve(&mut self, expr: &LinExpr) -> Result<Vec<Rc<Group>>, Empty> {
        // With a unit pivot, the free variables being integers is all that there is to know.
        let rank = |var, a: i128| (a.abs() == 1, self.groups.get(var).is_none());
        let Some((pivot, row)) = self.equalities.add(expr, rank)? else { return Ok(Vec::new()) };
        let rows = self.take_rows([pivot]);
        self.insert(substituted(rows, pivot, &row))
    }

    fn entails_free(&self, row: &LinExpr) -> bool {
        let group = row.vars().next().and_then(|var| self.groups.get(var));
        group.is_some_and(|group| group.states(row))
            || self.free_maximum(row, -1).is_some_and(|maximum| maximum <= 0)
    }

    fn maximum_of(&self, reduced: &Reduced, sign: i128) -> Option<i128> {
        Some(quotient(self.free_maximum(&reduced.expr, sign)?, reduced.scale))
    }

    /// The groups are independent, so the maximum is the sum of the maximum in each.
    fn free_maximum(&self, expr: &LinExpr, sign: i128) -> Option<i128> {
        self.budget.spend(1);
        let mut parts = SmallVec::<[(&Rc<Group>, Terms); 2]>::new();
        for &(var, a) in expr.terms() {
            let group = self.groups.get(var)?;
            match parts.iter_mut().find(|part| Rc::ptr_eq(part.0, group)) {
                Some((_, terms)) => terms.push((var, sign * a)),
                None => parts.push((group, Terms::from_slice(&[(var, sign * a)]))),
            }
        }
        parts.into_iter().try_fold(sign * expr.offset(), |sum, (group, terms)| {
            sum.checked_add(group.maximum(terms, &self.budget)?)
        })
    }
}

/// `rows` without `var`, given that `definition` is zero.
fn substituted(rows: Vec<LinExpr>, var: Var, definition: &LinExpr) -> Vec<LinExpr> {
    let rewrite = |row: LinExpr| match row.coefficient(var) {
        0 => Some(row),
        _ => cancel(var, &row, definition),
    };
    rows.into_iter().filter_map(rewrite).collect()
}

impl fmt::Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let equalities = self.equalities.rows().map(|row| format!("{row} == 0"));
        f.debug_list().entries(equalities).entries(self.groups()).finish()
    }
}
