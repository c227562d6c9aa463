//! Linear facts about the operations that are not linear.
//!
//! Each rule is written as an implication above its code. Its condition is proved from the system,
//! which already holds what is to be refuted.

use fencepost_domains::{LinExpr, Operator};
use fencepost_ir::{Value, Wrap};

use super::Source;
use super::system::{Reasons, System};
use crate::arithmetic::var;
use crate::procedure::{Meaning, Procedure};

/// Adds the lemmas for those of `atoms` whose operands are among them, earliest first.
pub(super) fn add(system: &mut System, procedure: &Procedure, atoms: &[Value], round: usize) {
    let Procedure { shape, terms, .. } = procedure;
    let mut ordered = atoms.to_vec();
    ordered.retain(|&atom| {
        matches!(
            terms.meaning(atom),
            Meaning::Sum(..) | Meaning::Applied(..) | Meaning::Between(..)
        ) && terms.inputs(atom).iter().all(|input| atoms.contains(input))
    });
    ordered.sort_by_key(|&atom| shape.definitions.point(atom).map(|point| shape.rank(point)));
    for atom in ordered {
        let why = [system.cite(Source::Definition(atom))].into_iter().collect();
        let bits = shape.function.type_of(atom).bits();
        let mut lemma = Lemma { system, result: var(atom).into(), bits, why };
        match *terms.meaning(atom) {
            Meaning::Sum(ref sum, wrap) => lemma.reduced(sum, wrap),
            Meaning::Applied(operator, a, b, wrap) => {
                lemma.applied(operator, terms.term(a), terms.term(b), wrap)
            }
            Meaning::Between(least, greatest) if round == 0 => {
                lemma.order(least.map(|least| terms.term(least)), Some(terms.term(greatest)), &[]);
                None
            }
            _ => None,
        };
    }
}

/// One atom's lemmas. A rule gives up with `None` when its own arithmetic overflows.
struct Lemma<'a> {
    system: &'a mut System,
    result: LinExpr,
    bits: u32,
    why: Reasons,
}

impl Lemma<'_> {
    fn nonnegative(&mut self, expr: &LinExpr) -> Option<Reasons> {
        self.system.proof(expr, &self.why)
    }

    /// `least <= result <= greatest`.
    fn order(&mut self, least: Option<&LinExpr>, greatest: Option<&LinExpr>, reasons: &[usize]) {
        let reasons = super::system::both(reasons, &self.why);
        self.system.assume(least.and_then(|least| self.result.minus(least)), &reasons);
        self.system.assume(greatest.and_then(|greatest| greatest.minus(&self.result)), &reasons);
    }

    /// Wrapping changes a number by a multiple of 2ⁿ.
    fn reduced(&mut self, exact: &LinExpr, wrap: Wrap) -> Option<()> {
        match wrap {
            Wrap::Exact => self.system.assume_zero(self.result.minus(exact), &self.why),
            Wrap::Wraps => self.system.round(&self.result.minus(exact)?, 1 << self.bits, &self.why),
        }
        Some(())
    }

    fn applied(&mut self, operator: Operator, a: &LinExpr, b: &LinExpr, wrap: Wrap) -> Option<()> {
        let zero = LinExpr::default();
        match (operator, b.as_constant()) {
            (Operator::Mul, _) if wrap == Wrap::Exact => {
                self.system.define_product(self.result.as_var()?, a, b, &self.why)
            }
            (Operator::Mul, _) => {
                let (product, reasons) = self.system.product(a, b, &self.why)?;
                self.why = reasons;
                self.reduced(&product, wrap)?;
            }
            (Operator::Div | Operator::Rem, _) => self.divided(operator, a, b)?,
            // 2ⁿ·q <= a < 2ⁿ·q + 2ⁿ
            (Operator::Shr, Some(amount @ 0..64)) => {
                let rest = a.plus_scaled(&self.result, -(1 << amount))?;
                self.system.assume(rest.negated().shifted((1 << amount) - 1), &self.why);
                self.system.assume(Some(rest), &self.why);
                self.system.round(&self.result, 1, &[]);
            }
            // a >= 0  =>  0 <= a >> b <= a
            (Operator::Shr, _) => {
                let reasons = self.nonnegative(a)?;
                self.order(Some(&zero), Some(a), &reasons);
            }
            // a >= 0  =>  a << b >= a, unless it wraps
            (Operator::Shl, _) if wrap == Wrap::Exact => {
                let reasons = self.nonnegative(a)?;
                self.order(Some(a), None, &reasons);
            }
            (Operator::And, _) => {
                self.masked(a, b);
                self.masked(b, a);
            }
            // a >= 0 && b >= 0  =>  a ^ b <= a | b <= a + b  and  a | b >= a, b
            (Operator::Or | Operator::Xor, _) => {
                let first = self.nonnegative(a)?;
                let reasons = self.system.proof(b, &first)?;
                let keeps_bits = operator == Operator::Or;
                self.order(keeps_bits.then_some(a), Some(&a.plus(b)?), &reasons);
                self.order(keeps_bits.then_some(b), None, &reasons);
            }
            _ => {}
        }
        Some(())
    }

    fn masked(&mut self, a: &LinExpr, mask: &LinExpr) -> Option<()> {
        // Masking takes away at most the bits that the mask lacks, and never the sign if it has that.
        let lacking = mask.as_constant().map(|mask| !mask & ((1 << self.bits) - 1));
        let least = lacking.and_then(|lacking| a.shifted(-lacking));
        if mask.as_constant().is_some_and(|mask| mask < 0) {
            self.order(least.as_ref(), Some(a), &[]);
        } else {
            // a >= 0  =>  0 <= a & mask <= a
            let reasons = self.nonnegative(a)?;
            self.order(Some(&LinExpr::default()), Some(a), &reasons);
            self.order(
                least.filter(|_| lacking.is_some_and(|bits| bits < 1 << 16)).as_ref(),
                None,
                &reasons,
            );
        }
        Some(())
    }

    /// With `b >= 1`: `a == b·q + r` and `-b < r < b`, where `q` and `r` lie between zero and `a`.
    fn divided(&mut self, operator: Operator, a: &LinExpr, b: &LinExpr) -> Option<()> {
        let largest = b.shifted(-1)?;
        self.why = self.nonnegative(&largest)?;
        let rest = if operator == Operator::Div {
            self.system.monomials.note_quotient(a, b, self.result.as_var()?);
            let (product, reasons) = self.system.product(b, &self.result, &self.why)?;
            self.why = reasons;
            a.minus(&product)?
        } else {
            self.remainder(a, b);
            self.result.clone()
        };
        self.system.assume(largest.minus(&rest), &self.why);
        self.system.assume(largest.plus(&rest), &self.why);
        for sign in [1, -1] {
            if let Some(reasons) = self.nonnegative(&a.scaled(sign)?) {
                for part in [Some(rest.clone()), Some(self.result.clone()), a.minus(&self.result)] {
                    self.system.assume(part.and_then(|part| part.scaled(sign)), &reasons);
                }
            }
        }
        self.system.round(&self.result, 1, &[]);
        Some(())
    }

    fn remainder(&mut self, a: &LinExpr, b: &LinExpr) -> Option<()> {
        // 0 <= a < b  =>  a % b == a
        let small =
            self.nonnegative(a).and_then(|why| self.system.proof(&b.minus(a)?.shifted(-1)?, &why));
        if let Some(reasons) = small {
            self.order(Some(a), Some(a), &reasons);
        }
        // A product of unknowns is worth having only if the program has the quotient too.
        let quotient = match self.system.monomials.quotient(a, b) {
            Some(quotient) => quotient,
            None => b.as_constant().map(|_| self.system.fresh())?,
        };
        self.system.monomials.note_quotient(a, b, quotient);
        let mut why = self.why.clone();
        why.extend(
            crate::arithmetic::value(quotient)
                .map(|atom| self.system.cite(Source::Definition(atom))),
        );
        let (product, why) = self.system.product(b, &quotient.into(), &why)?;
        self.system.assume_zero(a.minus(&product)?.minus(&self.result), &why);
        self.system.round(&quotient.into(), 1, &[]);
        Some(())
    }
}
