//! Systems of linear equalities in solved form: the state of Karr's domain, and the flat part of a
//! polyhedron.

use std::rc::Rc;

use super::Empty;
use super::scaling::{cancel, combination, primitive};
use super::sorted_map::SortedMap;
use crate::integer::{cancelling_factors, product};
use crate::{Congruence, LinExpr, Var};

/// Rows that equal zero. Each defines its *pivot*, which is in no other row; the other variables
/// are *free*. A row whose numbers would overflow is dropped.
#[derive(Clone, Debug, Default)]
pub(super) struct Equalities {
    rows: SortedMap<Var, Rc<LinExpr>>,
}

/// An expression over free variables that equals `scale` times another; `scale` is positive.
pub(super) struct Reduced {
    pub(super) expr: LinExpr,
    pub(super) scale: i128,
}

impl Equalities {
    pub(super) fn len(&self) -> usize {
        self.rows.entries().len()
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &LinExpr> {
        self.rows.entries().iter().map(|(_, row)| &**row)
    }

    /// The rows that `other` does not have in the same form.
    pub(super) fn rows_not_in<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a LinExpr> {
        let entries = if self.rows.is_shared_with(&other.rows) { &[] } else { self.rows.entries() };
        let differing = entries.iter().filter(|(pivot, row)| other.rows.get(*pivot) != Some(row));
        differing.map(|(_, row)| &**row)
    }

    pub(super) fn is_pivot(&self, var: Var) -> bool {
        self.rows.get(var).is_some()
    }

    pub(super) fn mentions(&self, var: Var) -> bool {
        self.rows().any(|row| row.coefficient(var) != 0)
    }

    /// `expr` with each pivot replaced by its definition.
    pub(super) fn reduce(&self, expr: &LinExpr) -> Option<Reduced> {
        let mut reduced = Reduced { expr: expr.clone(), scale: 1 };
        for (var, row) in expr.vars().filter_map(|var| Some((var, self.rows.get(var)?))) {
            let (s, t) = cancelling_factors(reduced.expr.coefficient(var), row.coefficient(var));
            reduced.expr = combination(s, &reduced.expr, t, row)?;
            reduced.scale = product(reduced.scale, s)?;
        }
        Some(reduced)
    }

    pub(super) fn implies_zero(&self, expr: &LinExpr) -> bool {
        self.reduce(expr).is_some_and(|reduced| reduced.expr.as_constant() == Some(0))
    }

    /// The class of `expr`, given only that the free variables are integers.
    pub(super) fn congruence(&self, expr: &LinExpr) -> Congruence {
        let class = |expr: &LinExpr| Congruence::new(expr.content(), expr.offset());
        match self.reduce(expr) {
            Some(Reduced { expr, scale: 1 }) => class(&expr),
            _ => class(expr),
        }
    }

    /// Adds `expr == 0`. If that is news, solves it for the variable of highest `rank`, which
    /// sees each variable with its coefficient, and returns that pivot and its row.
    pub(super) fn add<R: Ord>(
        &mut self,
        expr: &LinExpr,
        rank: impl Fn(Var, i128) -> R,
    ) -> Result<Option<(Var, Rc<LinExpr>)>, Empty> {
        let Some(reduced) = self.reduce(expr) else { return Ok(None) };
        let row = Rc::new(solvable(primitive(reduced.expr))?);
        let Some(&(pivot, _)) = row.terms().iter().max_by_key(|&&(var, a)| rank(var, a)) else {
            return Ok(None);
        };
        let consistent = self.substitute(pivot, &row);
        self.rows.insert(pivot, row.clone());
        consistent.map(|()| Some((pivot, row)))
    }

    /// Adds `var == value`, where neither the system nor `value` mentions `var`.
    pub(super) fn define(&mut self, var: Var, value: &LinExpr) {
        let row = LinExpr::from(var).minus(value).and_then(|row| self.reduce(&row));
        if let Some(row) = row {
            self.rows.insert(var, Rc::new(primitive(row.expr)));
        }
    }

    /// Projects `vars` away. Returns, in order, each free one that was solved for, and its row.
    pub(super) fn forget(&mut self, vars: &[Var]) -> Result<Vec<(Var, Rc<LinExpr>)>, Empty> {
        let free: Vec<Var> =
            vars.iter().copied().filter(|&var| self.rows.remove(var).is_none()).collect();
        let mut solved = Vec::new();
        for var in free {
            let users = self.rows.entries().iter().filter(|(_, row)| row.coefficient(var) != 0);
            let simplest =
                users.min_by_key(|(_, row)| (row.coefficient(var).abs(), row.terms().len()));
            if let Some((pivot, row)) = simplest.cloned() {
                self.rows.remove(pivot);
                self.substitute(var, &row)?;
                solved.push((var, row));
            }
        }
        Ok(solved)
    }

    /// The equalities that hold in both systems. Its pivots are among those of `self`.
    ///
    /// A combination of our rows holds in `other` exactly if `other` reduces it to zero, so
    /// Gaussian elimination on what is left of each row finds them all.
    pub(super) fn join(&self, other: &Self) -> Self {
        let mut joined = self.clone();
        let mut residues: Vec<Residue> = Vec::new();
        let mut combinations = Vec::new();
        for (pivot, row) in self.rows.entries() {
            if other.rows.get(*pivot) == Some(row) || other.implies_zero(row) {
                continue;
            }
            joined.rows.remove(*pivot);
            let residue = Residue::of(row, other)
                .and_then(|residue| residues.iter().try_fold(residue, Residue::eliminate));
            match residue {
                Some(Residue { left, row }) if left.as_constant() == Some(0) => {
                    combinations.push(row);
                }
                other => residues.extend(other),
            }
        }
        for row in combinations {
            let before = joined.clone();
            // A contradiction means that neither side has integer points, so any result will do.
            if joined.add(&row, |var, a| (self.is_pivot(var), a.abs() == 1)).is_err() {
                joined = before;
            }
        }
        joined
    }

    /// Cancels `var` in every row, by means of `definition`.
    fn substitute(&mut self, var: Var, definition: &LinExpr) -> Result<(), Empty> {
        let users = self.rows.entries().iter().filter(|(_, row)| row.coefficient(var) != 0);
        let updates: Vec<_> =
            users.map(|(pivot, row)| (*pivot, cancel(var, row, definition))).collect();
        for (pivot, row) in updates {
            match row {
                Some(row) => self.rows.insert(pivot, Rc::new(solvable(primitive(row))?)),
                None => drop(self.rows.remove(pivot)),
            }
        }
        Ok(())
    }
}

/// A primitive row, if it can be zero at an integer point.
fn solvable(row: LinExpr) -> Result<LinExpr, Empty> {
    if row.content() == 1 || row.offset() == 0 { Ok(row) } else { Err(Empty) }
}

/// A row of one system, and what is left of it once another system has reduced it.
struct Residue {
    row: LinExpr,
    left: LinExpr,
}

impl Residue {
    fn of(row: &LinExpr, system: &Equalities) -> Option<Self> {
        let Reduced { expr, scale } = system.reduce(row)?;
        Some(Self { row: row.scaled(scale)?, left: expr })
    }

    /// Cancels the leading term of `earlier`, which is its constant if it has no variable.
    fn eliminate(self, earlier: &Self) -> Option<Self> {
        let (own, leading) = match earlier.left.terms().first() {
            Some(&(var, a)) => (self.left.coefficient(var), a),
            None => (self.left.offset(), earlier.left.offset()),
        };
        if own == 0 {
            return Some(self);
        }
        let (s, t) = cancelling_factors(own, leading);
        let left = combination(s, &self.left, t, &earlier.left)?;
        Some(Self { row: combination(s, &self.row, t, &earlier.row)?, left })
    }
}
