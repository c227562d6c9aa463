//! Products of unknowns, as variables of the linear system.
//!
//! The product of two facts `f >= 0` and `g >= 0` is a fact that is linear in the monomials
//! (Handelman, 1988). `(h - i - 1)·w >= 0` is how `i·w + j < h·w` follows from `i < h` and `j < w`.

use std::collections::BTreeMap;

use fencepost_domains::{LinExpr, Var};
use smallvec::{SmallVec, smallvec};

use super::system::{Reasons, Row, System, both};
use crate::arithmetic::is_huge;

/// Enough for the index of a flat array with four dimensions.
const MAX_DEGREE: usize = 4;

/// Monomials and rows of one system, since its tableau is dense.
const MAX_MONOMIALS: usize = 24;
const MAX_ROWS: usize = 200;

/// Products that are assumed before the system is solved again.
const ROWS_AT_ONCE: usize = 3;

/// A relation with a larger factor comes from the corner of two ranges, and is not multiplied.
const MAX_FACTOR: i128 = 64;

/// The distance of a variable from its lower bound and from its upper bound.
type Slacks = [Option<Row>; 2];

/// Variables, in order, with repeats.
type Factors = SmallVec<[Var; MAX_DEGREE]>;

#[derive(Default)]
pub(super) struct Monomials {
    known: Vec<(Factors, Var)>,
    /// Atoms that are products, as sums of monomials.
    expansions: Vec<(Var, LinExpr, Reasons)>,
    quotients: Vec<(LinExpr, LinExpr, Var)>,
}

impl Monomials {
    fn factors(&self, var: Var) -> Factors {
        self.known
            .iter()
            .find(|known| known.1 == var)
            .map_or_else(|| smallvec![var], |known| known.0.clone())
    }

    fn find(&self, factors: &[Var]) -> Option<Var> {
        match *factors {
            [only] => Some(only),
            _ => self.known.iter().find(|known| known.0[..] == *factors).map(|known| known.1),
        }
    }

    /// Each way to take one variable out of a monomial, or out of what is then left, by degree.
    fn splits(&self) -> Vec<(Var, Factors)> {
        let mut splits: Vec<(Var, Factors)> = Vec::new();
        let mut pending: Vec<Factors> = self.known.iter().map(|known| known.0.clone()).collect();
        while let Some(factors) = pending.pop() {
            for place in 0..factors.len() {
                let mut rest = factors.clone();
                let split = (rest.remove(place), rest);
                if !splits.contains(&split) {
                    pending.extend((split.1.len() > 1).then(|| split.1.clone()));
                    splits.push(split);
                }
            }
        }
        splits.sort_by_key(|(_, rest)| rest.len());
        splits
    }

    pub(super) fn quotient(&self, a: &LinExpr, b: &LinExpr) -> Option<Var> {
        self.quotients.iter().find(|known| known.0 == *a && known.1 == *b).map(|known| known.2)
    }

    pub(super) fn note_quotient(&mut self, a: &LinExpr, b: &LinExpr, quotient: Var) {
        self.quotients.push((a.clone(), b.clone(), quotient));
    }
}

impl System {
    /// Adds `var == a·b`.
    pub(super) fn define_product(&mut self, var: Var, a: &LinExpr, b: &LinExpr, reasons: &[usize]) {
        if self.monomials.expansions.iter().all(|known| known.0 != var)
            && let Some((product, why)) = self.product(a, b, reasons)
        {
            self.assume_zero(product.minus(&var.into()), &why);
            self.monomials.expansions.push((var, product, why));
        }
    }

    pub(super) fn product(
        &mut self,
        a: &LinExpr,
        b: &LinExpr,
        reasons: &[usize],
    ) -> Option<(LinExpr, Reasons)> {
        self.multiply(a, b, reasons, MAX_MONOMIALS)
    }

    fn expanded(&self, expr: &LinExpr, reasons: &[usize]) -> Option<(LinExpr, Reasons)> {
        let (mut expr, mut reasons) = self.reduced(expr, reasons)?;
        for (var, product, why) in &self.monomials.expansions {
            if expr.coefficient(*var) != 0 {
                expr = expr.substituted(*var, product)?;
                reasons = both(&reasons, why);
            }
        }
        Some((expr, reasons))
    }

    /// `a·b`, if that takes at most `allowed` new monomials.
    fn multiply(
        &mut self,
        a: &LinExpr,
        b: &LinExpr,
        reasons: &[usize],
        allowed: usize,
    ) -> Option<(LinExpr, Reasons)> {
        if let Some(factor) = a.as_constant() {
            return Some((b.scaled(factor)?, reasons.into()));
        }
        let (a, reasons) = self.expanded(a, reasons)?;
        let (b, reasons) = self.expanded(b, &reasons)?;
        let mut crossed = Vec::new();
        for (&(x, p), &(y, q)) in
            a.terms().iter().flat_map(|x| b.terms().iter().map(move |y| (x, y)))
        {
            let mut factors = self.monomials.factors(x);
            factors.extend(self.monomials.factors(y));
            factors.sort_unstable();
            crossed.push((factors, p.checked_mul(q)?));
        }
        let new =
            crossed.iter().filter(|(factors, _)| self.monomials.find(factors).is_none()).count();
        if new > allowed.min(MAX_MONOMIALS.saturating_sub(self.monomials.known.len()))
            || crossed.iter().any(|(factors, _)| factors.len() > MAX_DEGREE)
        {
            return None;
        }
        let terms: Vec<_> =
            crossed.into_iter().map(|(factors, factor)| (self.monomial(factors), factor)).collect();
        let linear = b.scaled(a.offset())?.plus_scaled(&a.without_offset(), b.offset())?;
        Some((LinExpr::new(terms, 0)?.plus(&linear)?, reasons))
    }

    fn monomial(&mut self, factors: Factors) -> Var {
        self.monomials.find(&factors).unwrap_or_else(|| {
            let var = self.fresh();
            if matches!(factors[..], [x, y] if x == y) {
                self.assume(Some(var.into()), &[]);
            }
            self.monomials.known.push((factors, var));
            var
        })
    }

    /// For each monomial `x·c`, multiplies the facts about `x` by the bounds of `c`. Low degrees go
    /// first, since they bound the cofactors of the higher ones.
    pub(super) fn multiply_facts(&mut self) {
        let splits = self.monomials.splits();
        if splits.is_empty() {
            return;
        }
        let is_relation = |row: &LinExpr| {
            (2..=4).contains(&row.terms().len())
                && !is_huge(row.offset())
                && row.terms().iter().all(|&(var, factor)| {
                    factor.abs() <= MAX_FACTOR && self.monomials.factors(var).len() == 1
                })
        };
        let relations: Vec<Row> =
            self.rows.iter().filter(|row| is_relation(&row.0)).cloned().collect();
        let (mut slacks, mut candidates) = (BTreeMap::new(), Vec::new());
        for splits in splits.chunk_by(|a, b| a.1.len() == b.1.len()) {
            for (var, rest) in splits {
                let cofactor = self.monomial(rest.clone());
                let [own, other] = [*var, cofactor]
                    .map(|var| slacks.entry(var).or_insert_with(|| self.slacks(var)).clone());
                self.bound_product(&own, &other);
                for (slack, why) in other.iter().flatten() {
                    // A relation is scaled only by what has a known sign: `slack` then bounds it
                    // towards zero.
                    let is_scaled =
                        |row: &&Row| slack.offset() <= 0 && row.0.coefficient(*var) != 0;
                    for (fact, reasons) in
                        relations.iter().filter(is_scaled).chain(own.iter().flatten())
                    {
                        candidates.extend(self.multiply(fact, slack, &both(reasons, why), 1));
                    }
                }
            }
            if self.assume_as_needed(&mut candidates) {
                return;
            }
        }
    }

    /// `var - lo >= 0` and `hi - var >= 0`, where those bounds are small enough to help.
    fn slacks(&mut self, var: Var) -> Slacks {
        [LinExpr::from(var), LinExpr::from(var).negated()].map(|side| {
            let (bound, why) = self.least(&side).filter(|&(bound, _)| !is_huge(bound))?;
            Some((side.shifted(-bound)?, why))
        })
    }

    /// Gives a product of two numbers that are not negative the product of their ranges.
    fn bound_product(&mut self, a: &Slacks, b: &Slacks) -> Option<()> {
        let (a_lo, b_lo) = (a[0].as_ref()?, b[0].as_ref()?);
        if a_lo.0.offset() > 0 || b_lo.0.offset() > 0 {
            return None;
        }
        let signs = both(&a_lo.1, &b_lo.1);
        let (product, signs) =
            self.multiply(&a_lo.0.without_offset(), &b_lo.0.without_offset(), &signs, 1)?;
        self.assume(product.shifted(-a_lo.0.offset() * b_lo.0.offset()), &signs);
        let (a_hi, b_hi) = (a[1].as_ref()?, b[1].as_ref()?);
        let reasons = both(&signs, &both(&a_hi.1, &b_hi.1));
        self.assume(product.negated().shifted(a_hi.0.offset() * b_hi.0.offset()), &reasons);
        Some(())
    }

    /// Assumes the simplest of the `candidates` that the current solution breaks, until there is a
    /// contradiction, which it tells, or none is broken. Few of them are ever needed.
    fn assume_as_needed(&mut self, candidates: &mut Vec<Row>) -> bool {
        candidates.sort_by_cached_key(|(row, _)| {
            (row.terms().iter().map(|term| term.1.abs()).max(), row.clone())
        });
        candidates.dedup_by(|a, b| a.0 == b.0);
        while self.contradiction().is_none() {
            let is_broken = |row: &mut Row| self.cuts_off_solution(&row.0);
            let broken: Vec<Row> =
                candidates.extract_if(.., is_broken).take(ROWS_AT_ONCE).collect();
            if broken.is_empty() || self.len() >= MAX_ROWS {
                return false;
            }
            broken.into_iter().for_each(|(row, reasons)| self.assume(Some(row), &reasons));
        }
        true
    }
}
