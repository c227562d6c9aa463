//! Code that tests conditions on mathematical integers, in 64-bit arithmetic.
//!
//! Where a sum could overflow, the guard also tests that its terms are small enough. So it may
//! fail although the conditions hold, but never the other way round.

use std::collections::BTreeMap;

use fencepost_analysis::domains::{Interval, LinExpr, Var};
use fencepost_ir::{BinaryOp, Block, Comparison, Type, Value};

use crate::body::Body;
use crate::linear::{Atom, Atoms, Test, emit_sum};

/// The most that the terms of an expression may sum to. Its constant may be as large again.
const MAX_SUM: i128 = (1 << 62) - 1;

/// The most that each factor of a product may be, where their ranges do not keep it in 64 bits.
const MAX_FACTOR: i128 = 1 << 31;

/// Appends to `block` some `bool` values that are all true only if every one of `tests` holds.
pub(super) fn emit(body: &mut Body, block: Block, atoms: &Atoms, tests: &[Test]) -> Vec<Value> {
    let mut guard = Guard { block, atoms, magnitudes: BTreeMap::new() };
    let mut passes: Vec<_> = tests.iter().filter_map(|test| guard.test(body, test)).collect();
    for (expr, (value, most)) in guard.magnitudes {
        // A large `u64` must not pass for a small negative number.
        let least = if atoms.range(body, &expr).lo() >= Some(0) { 0 } else { -most };
        let above_least = body.binary_with(block, BinaryOp::Sub, value, least);
        let above_least = body.convert(block, above_least, Type::U64);
        let span = body.int(Type::U64, most - least);
        passes.push(body.compare(block, Comparison::Le, above_least, span));
    }
    passes
}

struct Guard<'a> {
    block: Block,
    atoms: &'a Atoms,
    /// The expressions that must be small, each with its low bits and its greatest magnitude.
    magnitudes: BTreeMap<LinExpr, (Value, i128)>,
}

impl Guard<'_> {
    /// Whether `test` holds; `None` if it does whenever its terms are small enough.
    fn test(&mut self, body: &mut Body, test: &Test) -> Option<Value> {
        let (expr, comparison) = match test {
            Test::NonNegative(expr) => (expr, Comparison::Ge),
            Test::NonZero(expr) => (expr, Comparison::Ne),
        };
        // Two atoms are compared as they are, however large.
        if let (&[(a, 1), (b, -1)] | &[(b, -1), (a, 1)], -1..=0, Comparison::Ge) =
            (expr.terms(), expr.offset(), comparison)
            && [a, b].iter().all(|&var| self.fits(body, &var.into()))
        {
            let [a, b] = [a, b].map(|var| self.atom(body, var));
            let comparison = if expr.offset() == 0 { Comparison::Ge } else { Comparison::Gt };
            return Some(body.compare(self.block, comparison, a, b));
        }
        let sum = self.exactly(body, &expr.without_offset());
        // The sum is far from the ends of `i64`, so clamping keeps the outcome.
        let bound = body.int(Type::I64, (-expr.offset()).clamp(i64::MIN.into(), i64::MAX.into()));
        (expr.offset() <= MAX_SUM).then(|| body.compare(self.block, comparison, sum, bound))
    }

    /// `expr` as an `i64`.
    fn exactly(&mut self, body: &mut Body, expr: &LinExpr) -> Value {
        if expr.offset().abs() > MAX_SUM {
            let offset = body.int(Type::I64, i64::MAX.into());
            self.confine(body, expr, offset, 0);
        }
        let share = MAX_SUM / expr.terms().len().max(1) as i128;
        emit_sum(body, self.block, expr, |body, var| {
            let atom = self.atom(body, var);
            self.confine(body, &var.into(), atom, share / expr.coefficient(var).abs());
            atom
        })
    }

    /// The low 64 bits of an atom.
    fn atom(&mut self, body: &mut Body, var: Var) -> Value {
        match self.atoms.get(var) {
            Atom::Value(value) => body.convert(self.block, value, Type::I64),
            Atom::Product(a, b) => {
                let fits = self.fits(body, &var.into());
                let [a, b] = [a, b].map(|factor| {
                    let value = self.exactly(body, &factor);
                    if !fits {
                        self.confine(body, &factor, value, MAX_FACTOR);
                    }
                    value
                });
                body.binary(self.block, BinaryOp::Mul, a, b)
            }
            Atom::Quotient(dividend, divisor) => {
                let dividend = self.exactly(body, &dividend);
                // No dividend reaches the largest divisor, so larger ones give zero as well.
                body.binary_with(self.block, BinaryOp::Div, dividend, divisor.min(i64::MAX.into()))
            }
        }
    }

    fn fits(&self, body: &Body, expr: &LinExpr) -> bool {
        self.atoms.range(body, expr).is_within(Interval::between(i64::MIN.into(), i64::MAX.into()))
    }

    /// Requires that `expr`, whose low bits are `value`, is at most `most` in magnitude.
    fn confine(&mut self, body: &Body, expr: &LinExpr, value: Value, most: i128) {
        if !self.atoms.range(body, expr).is_within(Interval::between(-most, most)) {
            let (_, strictest) = self.magnitudes.entry(expr.clone()).or_insert((value, most));
            *strictest = most.min(*strictest);
        }
    }
}
