//! Operations on plain lists of *rows*: expressions that are not negative.

use std::collections::BTreeMap;

use crate::relational::scaling::{cancel, tightened};
use crate::relational::{Empty, Simplex};
use crate::{Budget, LinExpr, Var};

/// The most upper bounds, and the most lower bounds, that eliminating one variable combines.
const MAX_COMBINED: usize = 16;

/// The variables of `rows`, in order.
pub(super) fn vars_of<'a>(rows: impl IntoIterator<Item = &'a LinExpr>) -> Vec<Var> {
    let mut vars: Vec<Var> = rows.into_iter().flat_map(LinExpr::vars).collect();
    vars.sort_unstable();
    vars.dedup();
    vars
}

/// The rows tightened and sorted, without the trivial ones and the weaker of parallel ones.
pub(super) fn normalised(rows: Vec<LinExpr>) -> Result<Vec<LinExpr>, Empty> {
    if rows.iter().any(|row| row.as_constant().is_some_and(|value| value < 0)) {
        return Err(Empty);
    }
    let mut rows: Vec<_> =
        rows.into_iter().filter(|row| !row.terms().is_empty()).map(tightened).collect();
    rows.sort_unstable();
    rows.dedup_by(|weaker, stronger| weaker.terms() == stronger.terms());
    Ok(rows)
}

/// Normalised `rows` without those that the others imply.
pub(super) fn irredundant(mut rows: Vec<LinExpr>, budget: &Budget) -> Vec<LinExpr> {
    if rows.len() <= 2 || budget.is_exhausted() {
        return rows;
    }
    let mut simplex = Simplex::new(&rows, budget);
    let mut numbers = 0..;
    rows.retain(|row| !numbers.next().is_some_and(|number| simplex.drop_if_redundant(number, row)));
    rows
}

/// Keeps the `limit` rows with the smallest coefficients, in their order, and notes any loss.
pub(super) fn keep_simplest(rows: &mut Vec<LinExpr>, limit: usize, budget: &Budget) {
    if rows.len() > limit {
        budget.note_lost_precision();
        rows.sort_by_cached_key(weight);
        rows.truncate(limit);
        rows.sort_unstable();
    }
}

/// The sum of the magnitudes of the coefficients.
pub(super) fn weight(row: &LinExpr) -> u128 {
    row.terms().iter().fold(0, |sum, term| sum.saturating_add(term.1.unsigned_abs()))
}

/// What `rows` say without `vars`, by Fourier and Motzkin's elimination.
pub(super) fn eliminate(
    mut rows: Vec<LinExpr>,
    vars: &[Var],
    budget: &Budget,
) -> Result<Vec<LinExpr>, Empty> {
    let mut pending = vars_of(&rows);
    pending.retain(|var| vars.contains(var));
    while let Some(position) = (0..pending.len()).min_by_key(|&i| growth(&rows, pending[i])) {
        let var = pending.swap_remove(position);
        let before = rows.len();
        let [mut lower, mut upper] = [1, -1].map(|sign| {
            rows.extract_if(.., |row| row.coefficient(var).signum() == sign).collect::<Vec<_>>()
        });
        let affordable = budget.spend((before + 4 * lower.len() * upper.len()) as u64);
        if lower.len().min(upper.len()) > 1 {
            let limit = if affordable { MAX_COMBINED } else { 2 };
            keep_simplest(&mut lower, limit, budget);
            keep_simplest(&mut upper, limit, budget);
        }
        for below in &lower {
            rows.extend(upper.iter().filter_map(|above| cancel(var, below, above)));
        }
        if rows.len() > before {
            rows = irredundant(normalised(rows)?, budget);
            keep_simplest(&mut rows, before.max(super::group::MAX_ROWS), budget);
        }
    }
    Ok(rows)
}

/// How many more rows there would be after eliminating `var`.
fn growth(rows: &[LinExpr], var: Var) -> isize {
    let count = |sign| rows.iter().filter(|row| row.coefficient(var).signum() == sign).count();
    let (lower, upper) = (count(1) as isize, count(-1) as isize);
    lower * upper - lower - upper
}

/// Splits `items` into the smallest lists whose rows share no variable, keeping their order.
pub(super) fn components<T>(items: Vec<T>, row: impl Fn(&T) -> &LinExpr) -> Vec<Vec<T>> {
    let vars = vars_of(items.iter().map(&row));
    let index = |var| vars.partition_point(|&other| other < var);
    let mut parents: Vec<usize> = (0..vars.len()).collect();
    for item in &items {
        for pair in row(item).terms().windows(2) {
            let [a, b] = [pair[0].0, pair[1].0].map(|var| root(&mut parents, index(var)));
            parents[a.max(b)] = a.min(b);
        }
    }
    if (0..vars.len()).all(|node| root(&mut parents, node) == 0) {
        return if items.is_empty() { Vec::new() } else { vec![items] };
    }
    let mut lists = BTreeMap::<_, Vec<T>>::new();
    for item in items {
        let key = row(&item).vars().next().map(|var| root(&mut parents, index(var)));
        lists.entry(key).or_default().push(item);
    }
    lists.into_values().collect()
}

fn root(parents: &mut [usize], mut node: usize) -> usize {
    while parents[node] != node {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    node
}
