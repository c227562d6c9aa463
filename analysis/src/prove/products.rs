//! Products of unknowns, as variables of the linear system.
//!
//! The product of two facts `f >= 0` and `g >= 0` is a fact that is linear in the monomials
//! (Handelman, 1988). `(h - i - 1)·w >= 0` is how `i·w + j < h·w` follows from `i < h` and `j < w`.

use fencepost_domains::{LinExpr, Var};
use smallvec::{SmallVec, smallvec};

use super::system::{Reasons, System, both};
use crate::arithmetic::is_huge;

/// Enough for the index of a flat array with four dimensions.
const MAX_DEGREE: usize = 4;

/// Monomials and rows of one system, since its tableau is dense.
const MAX_MONOMIALS: usize = 24;
const MAX_ROWS: usize = 260;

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

    /// For each monomial `x·c`, multiplies the facts about `x` by the bounds of `c`.
    pub(super) fn multiply_facts(&mut self) {
        let mut splits: Vec<(Var, Factors)> = Vec::new();
        let mut pending: Vec<Factors> =
            self.monomials.known.iter().map(|known| known.0.clone()).collect();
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
        for (var, rest) in splits {
            let cofactor = self.monomial(rest);
            self.multiply_by_bounds(var, cofactor);
        }
    }

    /// `var - lo >= 0` and `hi - var >= 0`, where those bounds are small enough to help.
    fn slacks(&mut self, var: Var) -> Vec<(LinExpr, Reasons)> {
        let sides = [LinExpr::from(var), LinExpr::from(var).negated()];
        let slack = |side: LinExpr| {
            let (bound, why) = self.least(&side).filter(|&(bound, _)| !is_huge(bound))?;
            Some((side.shifted(-bound)?, why))
        };
        sides.into_iter().filter_map(slack).collect()
    }

    fn multiply_by_bounds(&mut self, var: Var, cofactor: Var) {
        let is_plain = |row: &LinExpr| {
            row.vars().all(|v| self.monomials.factors(v).len() == 1) && !is_huge(row.offset())
        };
        let is_relation =
            |row: &LinExpr| (2..=4).contains(&row.terms().len()) && row.coefficient(var) != 0;
        let relations: Vec<_> = self
            .rows
            .iter()
            .filter(|(row, _)| is_relation(row) && is_plain(row))
            .cloned()
            .collect();
        let bounds = self.slacks(var);
        for (slack, why) in self.slacks(cofactor) {
            // A relation is scaled only by what has a known sign: `slack` then bounds it towards zero.
            let scaled = relations.iter().filter(|_| slack.offset() <= 0);
            for (fact, reasons) in bounds.iter().chain(scaled) {
                if self.len() < MAX_ROWS
                    && let Some((product, reasons)) =
                        self.multiply(fact, &slack, &both(reasons, &why), 1)
                {
                    self.assume(Some(product), &reasons);
                }
            }
        }
    }
}
