//! What a domain is told about the program before it starts, and the work that it may do.

use std::cell::Cell;
use std::rc::Rc;

use crate::{LinExpr, Var};

/// Hints from the program. They steer precision; soundness never depends on them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Context {
    /// Expressions that the program tests, most useful first: the rows of a template.
    pub rows: Vec<LinExpr>,
    /// Disjoint groups of variables that meet in an assignment or a test.
    pub packs: Vec<Vec<Var>>,
    /// Variables whose sign or flag value is worth a separate state, most useful first.
    pub flags: Vec<Var>,
    /// The work that all states made from this context may do together.
    pub budget: Budget,
}

/// A shared count of steps, so that limits give the same result on every machine.
///
/// A step is about one operation on a short row of numbers: some tens of nanoseconds.
#[derive(Clone, Debug)]
pub struct Budget(Rc<Account>);

#[derive(Debug)]
struct Account {
    limit: u64,
    spent: Cell<u64>,
    lost_precision: Cell<bool>,
}

impl Budget {
    /// A budget of `limit` steps.
    pub fn new(limit: u64) -> Self {
        Self(Rc::new(Account { limit, spent: Cell::new(0), lost_precision: Cell::new(false) }))
    }

    /// Counts `steps`, and tells whether they were within the limit. If not, the caller takes
    /// a cheaper and coarser way.
    pub fn spend(&self, steps: u64) -> bool {
        self.0.spent.set(self.spent().saturating_add(steps));
        !self.is_exhausted()
    }

    /// The steps counted so far.
    pub fn spent(&self) -> u64 {
        self.0.spent.get()
    }

    /// Whether more steps were counted than the limit allows.
    pub fn is_exhausted(&self) -> bool {
        self.spent() > self.0.limit
    }

    /// Records that a domain dropped facts to keep a state small or an operation short.
    pub fn note_lost_precision(&self) {
        self.0.lost_precision.set(true);
    }

    /// Whether any limit has cost precision.
    pub fn lost_precision(&self) -> bool {
        self.0.lost_precision.get() || self.is_exhausted()
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(u64::MAX)
    }
}

/// Where widening may stop before it gives up a bound.
#[derive(Clone, Debug, Default)]
pub struct Thresholds {
    values: Vec<i128>,
    constraints: Vec<LinExpr>,
}

impl Thresholds {
    /// Stops at these `values` for any bound, and at these `constraints`, each meaning `e >= 0`.
    pub fn new(mut values: Vec<i128>, constraints: Vec<LinExpr>) -> Self {
        values.sort_unstable();
        values.dedup();
        Self { values, constraints }
    }

    /// The values, in order.
    pub fn values(&self) -> &[i128] {
        &self.values
    }

    /// Expressions that stay non-negative through a widening, if both operands say that they are.
    pub fn constraints(&self) -> &[LinExpr] {
        &self.constraints
    }

    /// The least value that is at least `bound`.
    pub fn at_or_above(&self, bound: i128) -> Option<i128> {
        self.values.get(self.values.partition_point(|&value| value < bound)).copied()
    }

    /// The greatest value that is at most `bound`.
    pub fn at_or_below(&self, bound: i128) -> Option<i128> {
        self.values[..self.values.partition_point(|&value| value <= bound)].last().copied()
    }
}
