//! Linear inequalities over integers, each of which remembers the premises that it came from.

use fencepost_domains::{Budget, Constraint, LinExpr, Simplex, Var};
use smallvec::SmallVec;

use super::products::Monomials;
use super::{Premise, Source};
use crate::arithmetic::Auxiliary;

/// Places in the list of premises.
pub(super) type Reasons = SmallVec<[usize; 6]>;

/// An expression that is at least zero, and why.
pub(super) type Row = (LinExpr, Reasons);

pub(super) fn both(a: &[usize], b: &[usize]) -> Reasons {
    let mut all: Reasons = a.iter().chain(b).copied().collect();
    all.sort_unstable();
    all.dedup();
    all
}

pub(super) struct System {
    premises: Vec<Premise>,
    simplex: Simplex,
    /// The simplex numbers them the same way.
    pub(super) rows: Vec<Row>,
    /// Variables that are replaced wherever they occur, so that rounding sees common divisors.
    solved: Vec<(Var, LinExpr, Reasons)>,
    disequalities: Vec<(LinExpr, Reasons)>,
    pub(super) monomials: Monomials,
    fresh: usize,
}

impl System {
    pub(super) fn new(premises: Vec<Premise>, solves: bool, budget: &Budget) -> Self {
        let mut system = Self {
            premises: Vec::new(),
            simplex: Simplex::new([], budget),
            rows: Vec::new(),
            solved: Vec::new(),
            disequalities: Vec::new(),
            monomials: Monomials::default(),
            fresh: 0,
        };
        let mut rows = Vec::new();
        for (place, premise) in premises.iter().enumerate() {
            let zero = match &premise.constraint {
                Some(Constraint::NonNegative(e)) => {
                    rows.push((e.clone(), place));
                    None
                }
                Some(Constraint::NonZero(e)) => {
                    system.disequalities.push((e.clone(), both(&[place], &[])));
                    None
                }
                Some(Constraint::Zero(e)) => Some(e.clone()),
                Some(Constraint::Multiple(e, modulus)) if solves => {
                    e.plus_scaled(&system.fresh().into(), -modulus)
                }
                _ => None,
            };
            if let Some(zero) = zero.filter(|zero| !(solves && system.solve(zero, place))) {
                rows.extend([(zero.negated(), place), (zero, place)]);
            }
        }
        system.rows =
            rows.into_iter().filter_map(|(row, place)| system.reduced(&row, &[place])).collect();
        system.simplex = Simplex::new(system.rows.iter().map(|row| &row.0), budget);
        system.premises = premises;
        system
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn fresh(&mut self) -> Var {
        self.fresh += 1;
        Auxiliary::Lemma.var(self.fresh)
    }

    /// The place of a premise that is no constraint.
    pub(super) fn cite(&mut self, source: Source) -> usize {
        self.premises.iter().position(|premise| premise.source == source).unwrap_or_else(|| {
            self.premises.push(Premise { constraint: None, source });
            self.premises.len() - 1
        })
    }

    pub(super) fn into_premises(self, reasons: &[usize]) -> Vec<Premise> {
        reasons.iter().map(|&place| self.premises[place].clone()).collect()
    }

    /// Solves `zero == 0` for a variable whose coefficient is ±1, if it has one.
    fn solve(&mut self, zero: &LinExpr, place: usize) -> bool {
        let solution = self.reduced(zero, &[place]).and_then(|(zero, reasons)| {
            let &(var, sign) = zero.terms().iter().rev().find(|term| term.1.abs() == 1)?;
            Some((var, zero.without(var).scaled(-sign)?, reasons))
        });
        solution.map(|solution| self.solved.push(solution)).is_some()
    }

    /// No solution mentions a variable that was solved before it, so one pass replaces them all.
    pub(super) fn reduced(&self, expr: &LinExpr, reasons: &[usize]) -> Option<(LinExpr, Reasons)> {
        let (mut expr, mut reasons) = (expr.clone(), Reasons::from(reasons));
        for (var, solution, why) in &self.solved {
            if expr.coefficient(*var) != 0 {
                expr = expr.substituted(*var, solution)?;
                reasons = both(&reasons, why);
            }
        }
        Some((expr, reasons))
    }

    /// Adds `expr >= 0`. An expression that overflowed is left out.
    pub(super) fn assume(&mut self, expr: Option<LinExpr>, reasons: &[usize]) {
        if let Some(row) = expr.and_then(|expr| self.reduced(&expr, reasons))
            && self.rows.iter().all(|known| known.0 != row.0)
        {
            self.simplex.assume(&row.0);
            self.rows.push(row);
        }
    }

    pub(super) fn assume_zero(&mut self, expr: Option<LinExpr>, reasons: &[usize]) {
        self.assume(expr.as_ref().map(LinExpr::negated), reasons);
        self.assume(expr, reasons);
    }

    fn reasons_of(&self, rows: Vec<usize>, more: &[usize]) -> Reasons {
        rows.into_iter().fold(more.into(), |all, row| both(&all, &self.rows[row].1))
    }

    pub(super) fn contradiction(&mut self) -> Option<Reasons> {
        let rows = self.simplex.contradiction()?;
        Some(self.reasons_of(rows, &[]))
    }

    /// Whether `row`, in which no variable is solved, is negative at the last solution found.
    pub(super) fn cuts_off_solution(&self, row: &LinExpr) -> bool {
        self.simplex.cuts_off_solution(row)
    }

    /// Why `expr >= 0`, together with `more`, if that follows.
    pub(super) fn proof(&mut self, expr: &LinExpr, more: &[usize]) -> Option<Reasons> {
        let (expr, reasons) = self.reduced(expr, more)?;
        let rows = self.simplex.proof(&expr)?;
        Some(self.reasons_of(rows, &reasons))
    }

    /// The greatest `bound` for which `expr >= bound` follows, and why.
    pub(super) fn least(&mut self, expr: &LinExpr) -> Option<(i128, Reasons)> {
        let (expr, reasons) = self.reduced(expr, &[])?;
        let (bound, rows) = self.simplex.least(&expr)?;
        Some((bound, self.reasons_of(rows, &reasons)))
    }

    /// Moves the bounds of `expr`, which is a multiple of `modulus`, in to the nearest multiples.
    pub(super) fn round(&mut self, expr: &LinExpr, modulus: i128, reasons: &[usize]) {
        for side in [expr.clone(), expr.negated()] {
            if let Some((bound, why)) = self.least(&side) {
                let rounded = bound.checked_add((-bound).rem_euclid(modulus));
                self.assume(
                    rounded.and_then(|rounded| side.shifted(-rounded)),
                    &both(&why, reasons),
                );
            }
        }
    }

    /// A number that is not zero and not negative is at least 1.
    pub(super) fn use_disequalities(&mut self) {
        for (expr, reasons) in std::mem::take(&mut self.disequalities) {
            let signed = [expr.clone(), expr.negated()]
                .into_iter()
                .find_map(|e| Some((self.proof(&e, &reasons)?, e)));
            match signed {
                Some((why, side)) => self.assume(side.shifted(-1), &why),
                None => self.disequalities.push((expr, reasons)),
            }
        }
    }
}
