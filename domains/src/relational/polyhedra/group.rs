//! A set of inequalities that shares no variable with the rest of its polyhedron.

use std::cell::{OnceCell, RefCell, RefMut};
use std::fmt;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::rows::{irredundant, keep_simplest, vars_of};
use crate::integer::product;
use crate::relational::{Empty, Simplex};
use crate::{Budget, LinExpr, Var};

/// The most rows in a group. Each question about it costs at least their number squared.
pub(super) const MAX_ROWS: usize = 128;

pub(super) type Terms = SmallVec<[(Var, i128); 2]>;

/// Normalised rows. A group never changes, so states share it and all that it has worked out.
pub(super) struct Group {
    vars: Vec<Var>,
    rows: Vec<LinExpr>,
    facets: OnceCell<Vec<LinExpr>>,
    simplex: RefCell<Option<Simplex>>,
    maxima: RefCell<FxHashMap<Terms, Option<i128>>>,
}

impl Group {
    pub(super) fn new(mut rows: Vec<LinExpr>, budget: &Budget) -> Self {
        budget.spend(2 * rows.len() as u64);
        if rows.len() > MAX_ROWS {
            rows = irredundant(rows, budget);
            // The margin puts off the next such clearing.
            keep_simplest(&mut rows, MAX_ROWS * 3 / 4, budget);
        }
        Self {
            vars: vars_of(&rows),
            rows,
            facets: OnceCell::new(),
            simplex: RefCell::default(),
            maxima: RefCell::default(),
        }
    }

    pub(super) fn vars(&self) -> &[Var] {
        &self.vars
    }

    pub(super) fn rows(&self) -> &[LinExpr] {
        &self.rows
    }

    /// The rows that the others do not imply. They depend only on the set that the group
    /// describes, since that set has full dimension.
    pub(super) fn facets(&self, budget: &Budget) -> &[LinExpr] {
        if self.rows.len() <= 2 {
            return &self.rows;
        }
        self.facets.get_or_init(|| irredundant(self.rows.clone(), budget))
    }

    /// The facets if they are known already, or else all the rows.
    pub(super) fn shortest_rows(&self) -> &[LinExpr] {
        self.facets.get().unwrap_or(&self.rows)
    }

    /// Whether one of the rows is `row`, or a stronger parallel one.
    pub(super) fn states(&self, row: &LinExpr) -> bool {
        self.parallel(row.terms()).is_some_and(|own| own.offset() <= row.offset())
    }

    /// An upper bound on the sum of `terms`, whose variables are all in the group.
    pub(super) fn maximum(&self, terms: Terms, budget: &Budget) -> Option<i128> {
        if let (&[(var, a)], [_]) = (terms.as_slice(), self.vars.as_slice()) {
            return product(self.parallel(&[(var, -a.signum())])?.offset(), a.abs());
        }
        if let Some(&known) = self.maxima.borrow().get(&terms) {
            return known;
        }
        let stated = || {
            let opposite: Terms = terms.iter().map(|&(var, a)| (var, -a)).collect();
            self.parallel(&opposite).map(LinExpr::offset)
        };
        let solved = self.simplex(budget).and_then(|mut simplex| simplex.maximum(&terms));
        let maximum = solved.or_else(stated);
        self.maxima.borrow_mut().insert(terms, maximum);
        maximum
    }

    /// A row that is zero at every point, if the group is flat.
    pub(super) fn hidden_equality(&self, budget: &Budget) -> Result<Option<&LinExpr>, Empty> {
        if let [first, second] = self.rows.as_slice()
            && self.vars.len() == 1
        {
            let width = first.offset().saturating_add(second.offset());
            return if width < 0 { Err(Empty) } else { Ok((width == 0).then_some(first)) };
        }
        if self.rows.len() == 1 {
            return Ok(None);
        }
        let Some(mut simplex) = self.simplex(budget) else { return Ok(None) };
        if simplex.is_infeasible() {
            return Err(Empty);
        }
        Ok(self.rows.iter().find(|row| simplex.stays_within(row.terms(), -row.offset())))
    }

    fn parallel(&self, terms: &[(Var, i128)]) -> Option<&LinExpr> {
        self.rows.binary_search_by(|row| row.terms().cmp(terms)).ok().map(|i| &self.rows[i])
    }

    fn simplex(&self, budget: &Budget) -> Option<RefMut<'_, Simplex>> {
        let build = || Simplex::new(&self.rows, budget);
        (!budget.is_exhausted()).then(|| {
            RefMut::map(self.simplex.borrow_mut(), |cache| cache.get_or_insert_with(build))
        })
    }
}

impl PartialEq for Group {
    fn eq(&self, other: &Self) -> bool {
        self.rows == other.rows
    }
}

impl Eq for Group {}

impl fmt::Debug for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.rows.iter().map(|row| format!("{row} >= 0"))).finish()
    }
}
