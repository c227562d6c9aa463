//! An exact, incremental simplex with bounded variables (Dutertre and de Moura, 2006).
//!
//! It solves over the rationals. Since variables are integers, each assumption is divided by the
//! common divisor of its coefficients and each answer is rounded inwards.

mod number;
mod row;
mod tableau;

use smallvec::SmallVec;

use self::number::{Fraction, Whole};
use self::tableau::{Bound, Feasibility, Side, Tableau};
use crate::integer::{common_divisor, product, quotient};
use crate::{Budget, Interval, LinExpr, Var};

/// A conjunction of linear inequalities, which answers each question from where the last one ended.
///
/// Assumptions are numbered from zero in the order given. When the budget runs out, the answers
/// become weaker and stay true.
///
/// ```
/// use fencepost_domains::{Budget, Interval, LinExpr, Simplex, Var};
///
/// let (i, n) = (Var(0), Var(1));
/// let row = |terms: &[(Var, i128)], constant| LinExpr::new(terms.to_vec(), constant).unwrap();
/// let facts = [row(&[(i, 1)], 0), row(&[(n, 1), (i, -2)], -1), row(&[(n, -1)], 10)];
/// let mut simplex = Simplex::new(&facts, &Budget::default());
/// assert_eq!(simplex.bounds(&i.into()), Some(Interval::between(0, 4)));
/// assert_eq!(simplex.proof(&row(&[(n, 1)], -1)), Some(vec![0, 1]));
/// ```
#[derive(Clone, Debug)]
pub struct Simplex {
    tableau: Tableau,
    /// The unknown that stands for each variable, sorted by variable.
    unknowns: Vec<(Var, usize)>,
    assumptions: Vec<Effect>,
    feasibility: Feasibility,
    budget: Budget,
}

/// What an assumption did to the tableau.
#[derive(Clone, Debug)]
enum Effect {
    /// Nothing: it is trivial, or no stronger than an earlier bound.
    Implied,
    /// Nothing: it is false alone, or together with the assumption of this number.
    Clashed(Option<usize>),
    /// It set a bound.
    Bounded { unknown: usize, side: Side },
}

type Terms = SmallVec<[(usize, i128); 8]>;

impl Simplex {
    /// The system in which each of `rows` is at least zero.
    pub fn new<'a>(rows: impl IntoIterator<Item = &'a LinExpr>, budget: &Budget) -> Self {
        let mut simplex = Self {
            tableau: Tableau::default(),
            unknowns: Vec::new(),
            assumptions: Vec::new(),
            feasibility: Feasibility::Feasible,
            budget: budget.clone(),
        };
        let rows: Vec<_> = rows.into_iter().collect();
        simplex.assumptions.reserve(rows.len());
        simplex
            .tableau
            .reserve(rows.len() / 2, 1 + rows.iter().filter(|row| row.terms().len() > 1).count());
        // Columns come first, so that no row has to grow.
        for var in rows.iter().flat_map(|row| row.vars()) {
            simplex.intern(var);
        }
        for row in rows {
            simplex.assume(row);
        }
        simplex
    }

    /// Adds `row >= 0`, and returns its number.
    pub fn assume(&mut self, row: &LinExpr) -> usize {
        self.budget.spend(1);
        let number = self.assumptions.len();
        let effect = self.impose(row, number);
        self.assumptions.push(effect);
        self.feasibility = Feasibility::Undecided;
        number
    }

    /// The numbers, in order, of some assumptions that no integers satisfy together.
    pub fn contradiction(&mut self) -> Option<Vec<usize>> {
        match self.solve() {
            Feasibility::Infeasible(reasons) => Some(in_order(reasons.clone())),
            Feasibility::Feasible | Feasibility::Undecided => None,
        }
    }

    /// The numbers, in order, of some assumptions that imply `goal >= 0`.
    pub fn proof(&mut self, goal: &LinExpr) -> Option<Vec<usize>> {
        if goal.as_constant().is_some_and(|value| value >= 0) {
            return Some(Vec::new());
        }
        self.contradiction().or_else(|| {
            let limit = Some(goal.offset());
            let (_, reasons) = self.climb(goal.negated().terms(), limit, Tableau::peak_reasons)?;
            Some(in_order(reasons))
        })
    }

    /// A lower bound on `expr`, and the numbers, in order, of some assumptions that imply it.
    /// There is none if there is a contradiction.
    pub fn least(&mut self, expr: &LinExpr) -> Option<(i128, Vec<usize>)> {
        let (peak, reasons) = self.climb(expr.negated().terms(), None, Tableau::peak_reasons)?;
        Some((expr.offset().checked_sub(peak)?, in_order(reasons)))
    }

    /// Bounds on `expr`; `None` only if there is a contradiction.
    pub fn bounds(&mut self, expr: &LinExpr) -> Option<Interval> {
        if self.is_infeasible() {
            return None;
        }
        let lo = self.maximum(expr.negated().terms()).and_then(|m| expr.offset().checked_sub(m));
        let hi = self.maximum(expr.terms()).and_then(|m| expr.offset().checked_add(m));
        Interval::new(lo, hi)
    }

    /// Whether `row >= 0` is false at the solution found last, where unmentioned variables are zero.
    ///
    /// Assuming only such rows, until there are none, finds any contradiction that a large set of
    /// rows has, with a small tableau.
    pub fn cuts_off_solution(&self, row: &LinExpr) -> bool {
        self.budget.spend(1 + row.terms().len() as u64 / 2);
        let known = row.terms().iter().filter_map(|&(var, a)| Some((self.unknown(var)?, a)));
        let value = known.fold(Fraction(row.offset().into(), Whole::ONE), |sum, (unknown, a)| {
            sum.plus_scaled(&self.tableau.value(unknown), a)
        });
        value.0.sign().is_lt()
    }

    pub(super) fn is_infeasible(&mut self) -> bool {
        matches!(self.solve(), Feasibility::Infeasible(_))
    }

    /// An upper bound on the sum of `terms`.
    pub(super) fn maximum(&mut self, terms: &[(Var, i128)]) -> Option<i128> {
        self.climb(terms, None, |_| ()).map(|(peak, ())| peak)
    }

    /// Whether the sum of `terms` is known to be at most `limit` at every rational solution.
    /// Quicker than [`Self::maximum`], because the search ends at the first sign of more.
    pub(super) fn stays_within(&mut self, terms: &[(Var, i128)], limit: i128) -> bool {
        let terms: Option<Terms> =
            terms.iter().map(|&(var, a)| Some((self.unknown(var)?, a))).collect();
        let limit = Fraction(limit.into(), Whole::ONE);
        let is_too_high = |height: &Fraction| height.compare(&limit).is_gt();
        terms.is_some_and(|terms| self.ascend(&terms, is_too_high, |_| ()).is_some())
    }

    /// Drops the assumption `row`, numbered `number`, if the others imply it over the rationals,
    /// and tells whether it did.
    pub(super) fn drop_if_redundant(&mut self, number: usize, row: &LinExpr) -> bool {
        let Effect::Bounded { unknown, side } = self.assumptions[number] else { return false };
        if !matches!(self.solve(), Feasibility::Feasible) {
            return false;
        }
        let bound = self.tableau.set_bound(unknown, side, None);
        let is_redundant = self.stays_within(row.negated().terms(), row.offset());
        if !is_redundant {
            self.tableau.set_bound(unknown, side, bound);
        }
        is_redundant
    }

    /// The rounded maximum of the sum of `terms`, unless it is above `limit`, and what `inspect`
    /// sees of the tableau there.
    fn climb<T>(
        &mut self,
        terms: &[(Var, i128)],
        limit: Option<i128>,
        inspect: impl FnOnce(&Tableau) -> T,
    ) -> Option<(i128, T)> {
        let divisor = common_divisor(terms.iter().map(|term| term.1)).max(1);
        let term = |&(var, a): &(Var, i128)| Some((self.unknown(var)?, quotient(a, divisor)));
        let terms: Terms = terms.iter().map(term).collect::<Option<_>>()?;
        let excess = limit.map(|limit| {
            Fraction(&Whole::from(quotient(limit, divisor)) + &Whole::ONE, Whole::ONE)
        });
        let is_too_high = |height: &Fraction| excess.iter().any(|e| height.compare(e).is_ge());
        let (peak, seen) = self.ascend(&terms, is_too_high, inspect)?;
        Some((product(peak.floor()?, divisor)?, seen))
    }

    /// The exact maximum of the sum of `terms`, if it has one that is not too high.
    fn ascend<T>(
        &mut self,
        terms: &Terms,
        is_too_high: impl Fn(&Fraction) -> bool,
        inspect: impl FnOnce(&Tableau) -> T,
    ) -> Option<(Fraction, T)> {
        if !matches!(self.solve(), Feasibility::Feasible) {
            return None;
        }
        self.tableau.add_sum(terms, &self.budget);
        let peak = self.tableau.ascend(is_too_high, &self.budget);
        let result = peak.map(|peak| (peak, inspect(&self.tableau)));
        self.tableau.pop_sum();
        result
    }

    fn solve(&mut self) -> &Feasibility {
        if matches!(self.feasibility, Feasibility::Undecided) {
            let clash = self.assumptions.iter().enumerate().find_map(|(number, effect)| {
                let Effect::Clashed(other) = effect else { return None };
                Some(other.iter().copied().chain([number]).collect())
            });
            self.feasibility =
                clash.map_or_else(|| self.tableau.solve(&self.budget), Feasibility::Infeasible);
        }
        &self.feasibility
    }

    /// Turns `row >= 0` into a bound on a variable, or on a new unknown for its terms.
    fn impose(&mut self, row: &LinExpr, reason: usize) -> Effect {
        let divisor = row.content();
        if divisor == 0 {
            return if row.offset() >= 0 { Effect::Implied } else { Effect::Clashed(None) };
        }
        let offset = quotient(row.offset(), divisor);
        let terms: Terms =
            row.terms().iter().map(|&(var, a)| (self.intern(var), quotient(a, divisor))).collect();
        let (unknown, side, value) = match *terms {
            [(unknown, 1)] => (unknown, Side::Lower, -offset),
            [(unknown, _)] => (unknown, Side::Upper, offset),
            _ => (self.tableau.add_sum(&terms, &self.budget), Side::Lower, -offset),
        };
        let bound = |side| self.tableau.bound(unknown, side);
        if bound(side).is_some_and(|old| !side.is_beyond(old.value.cmp(&value))) {
            return Effect::Implied;
        }
        if let Some(other) = bound(side.opposite())
            && side.is_beyond(other.value.cmp(&value))
        {
            return Effect::Clashed(Some(other.reason));
        }
        self.tableau.set_bound(unknown, side, Some(Bound { value, reason }));
        Effect::Bounded { unknown, side }
    }

    fn unknown(&self, var: Var) -> Option<usize> {
        let position = self.unknowns.binary_search_by_key(&var, |entry| entry.0).ok()?;
        Some(self.unknowns[position].1)
    }

    fn intern(&mut self, var: Var) -> usize {
        let position = self.unknowns.partition_point(|entry| entry.0 < var);
        if self.unknowns.get(position).is_none_or(|entry| entry.0 != var) {
            self.unknowns.insert(position, (var, self.tableau.add_free()));
        }
        self.unknowns[position].1
    }
}

fn in_order(mut numbers: Vec<usize>) -> Vec<usize> {
    numbers.sort_unstable();
    numbers
}
