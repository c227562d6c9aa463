//! The construction that turns a value domain into a domain of states.

use smallvec::SmallVec;

use crate::var_map::VarMap;
use crate::{
    Congruence, Constraint, Context, Domain, Interval, KnownBits, LinExpr, Operator, Thresholds,
    ValueDomain, Var,
};

/// How often an equality is applied again. Rounding to integers can make a second pass useful, and
/// can also shave one value off a range in each of billions.
const LOCAL_ITERATIONS: usize = 3;

/// Refining each term of an equality by all the others is quadratic, so longer ones use ranges.
const MOST_TERMS_SOLVED: usize = 4;

/// A set of values for each variable, with no relation between them.
///
/// `Lifted::<Interval>::default()` is the top of the interval domain. A clone takes constant time,
/// a transfer function is logarithmic, and `join`, `widen` and `leq` visit only the variables at
/// which two states with a common past differ.
#[derive(Clone, Debug)]
pub struct Lifted<V> {
    /// `None` is the empty state. A variable that may have any value has no entry.
    values: Option<VarMap<V>>,
}

impl<V> Default for Lifted<V> {
    fn default() -> Self {
        Self { values: Some(VarMap::default()) }
    }
}

impl<V: ValueDomain> Lifted<V> {
    /// The values of `var`; `None` if the state is empty.
    pub fn get(&self, var: Var) -> Option<V> {
        Some(self.values.as_ref()?.get(var).cloned().unwrap_or_else(V::all))
    }

    fn set(&mut self, var: Var, value: Option<V>) {
        match (&mut self.values, value) {
            (Some(values), Some(value)) if value == V::all() => values.remove(var),
            (Some(values), Some(value)) => values.insert(var, value),
            _ => self.values = None,
        }
    }

    /// Narrows the values of `var`, and tells whether they changed. If not, no node is copied.
    fn refine(&mut self, var: Var, narrow: impl FnOnce(&V) -> Option<V>) -> bool {
        let Some(old) = self.get(var) else { return false };
        let new = narrow(&old);
        let changed = new.as_ref() != Some(&old);
        if changed {
            self.set(var, new);
        }
        changed
    }

    fn evaluate(&self, expr: &LinExpr) -> Option<V> {
        let offset = expr.offset();
        let Some((&(first, factor), rest)) = expr.terms().split_first() else {
            let constant = V::enclosing(Interval::point(offset), Congruence::point(offset));
            return self.values.is_some().then_some(constant);
        };
        // The offset goes with a term, since a domain may not be able to represent it alone.
        rest.iter().try_fold(self.get(first)?.affine(factor, offset), |sum, &(var, factor)| {
            Some(sum.sum(&self.get(var)?.affine(factor, 0)))
        })
    }

    /// Refines each variable of `expr` backwards, given that `expr` is within `target`: a term is
    /// the whole less the other terms. Tells whether anything changed.
    fn refine_ranges(&mut self, expr: &LinExpr, target: Interval) -> bool {
        let range_of = |state: &Self, var| state.get(var).map_or(Interval::ALL, |v| v.range());
        // What is left of the target without the offset and the terms after each one.
        let mut left = target.plus(Interval::point(-expr.offset()));
        let mut without_later: SmallVec<[Interval; 4]> = SmallVec::new();
        for &(var, factor) in expr.terms().iter().rev() {
            without_later.push(left);
            left = left.plus(range_of(self, var).scaled(-factor));
        }
        if !left.contains(0) {
            self.values = None;
            return false;
        }
        let (mut less_earlier, mut changed) = (Interval::point(0), false);
        for (&(var, factor), left) in expr.terms().iter().zip(without_later.iter().rev()) {
            let allowed = left.plus(less_earlier).unscaled(factor);
            changed |= self.refine(var, |value| value.restricted(allowed?, Congruence::ALL));
            less_earlier = less_earlier.plus(range_of(self, var).scaled(-factor));
        }
        changed
    }

    /// Refines each variable of `expr`, given that `expr` is a multiple of `modulus`.
    fn refine_congruences(&mut self, expr: &LinExpr, modulus: i128) {
        let multiples = Congruence::new(modulus, 0);
        if self.congruence(expr).meet(multiples).is_none() {
            self.values = None;
        }
        for &(var, factor) in solvable_terms(expr) {
            let term = multiples.plus(self.congruence(&expr.without(var)).scaled(-1));
            self.refine(var, |value| value.restricted(Interval::ALL, term.unscaled(factor)?));
        }
    }

    fn assume_zero(&mut self, expr: &LinExpr) {
        // Solving for a variable carries over what ranges cannot, such as bits and gaps.
        for &(var, factor) in solvable_terms(expr).iter().filter(|term| term.1.abs() == 1) {
            let rest = expr.without(var);
            let solution = self.evaluate(&if factor == 1 { rest.negated() } else { rest });
            self.refine(var, |value| value.common(&solution?));
        }
        self.refine_congruences(expr, 0);
        for _ in 0..LOCAL_ITERATIONS {
            if !self.refine_ranges(expr, Interval::point(0)) {
                break;
            }
        }
    }

    fn assume_non_zero(&mut self, expr: &LinExpr) {
        let Some(range) = self.bounds(expr) else { return };
        if range.lo() == Some(0) {
            self.refine_ranges(expr, Interval::at_least(1));
        } else if range.hi() == Some(0) {
            self.refine_ranges(expr, Interval::at_most(-1));
        }
        for &(var, factor) in solvable_terms(expr) {
            let rest = self.bounds(&expr.without(var)).filter(|rest| rest.as_point().is_some());
            let root = rest.and_then(|rest| rest.unscaled(-factor)?.as_point());
            if let Some(root) = root {
                self.refine(var, |value| value.without(root));
            }
        }
    }

    fn merged(&self, other: &Self, combine: impl Fn(&V, &V) -> V) -> Self {
        let (Some(a), Some(b)) = (&self.values, &other.values) else {
            return if self.is_bottom() { other.clone() } else { self.clone() };
        };
        let values = a.intersection(b, |x, y| Some(combine(x, y)).filter(|v| *v != V::all()));
        Self { values: Some(values) }
    }
}

fn solvable_terms(expr: &LinExpr) -> &[(Var, i128)] {
    Some(expr.terms()).filter(|terms| terms.len() <= MOST_TERMS_SOLVED).unwrap_or_default()
}

impl<V: ValueDomain> Domain for Lifted<V> {
    fn top(&self, _: &Context) -> Self {
        Self::default()
    }

    fn is_bottom(&self) -> bool {
        self.values.is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        let within = |a: &VarMap<V>, b| a.refines(b, |x, y| x.union(y) == *y);
        self.values.as_ref().is_none_or(|a| other.values.as_ref().is_some_and(|b| within(a, b)))
    }

    fn join(&self, other: &Self) -> Self {
        self.merged(other, V::union)
    }

    fn meet(&self, other: &Self) -> Self {
        let both = self.values.as_ref().zip(other.values.as_ref());
        Self { values: both.and_then(|(a, b)| a.union(b, V::common)) }
    }

    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        let mut widened = self.merged(next, |x, y| x.widened(y, thresholds));
        for bound in thresholds.constraints().iter().filter(|expr| expr.terms().len() == 1) {
            let bound = Constraint::NonNegative(bound.clone());
            if self.entails(&bound) && next.entails(&bound) {
                widened.assume(&bound);
            }
        }
        widened
    }

    fn assume(&mut self, constraint: &Constraint) {
        match constraint {
            Constraint::NonNegative(expr) => self.assume_within(expr, Interval::at_least(0)),
            Constraint::Zero(expr) => self.assume_zero(expr),
            Constraint::NonZero(expr) => self.assume_non_zero(expr),
            Constraint::Multiple(expr, modulus) => self.refine_congruences(expr, *modulus),
            Constraint::OneOf(var, choices) => {
                self.refine(*var, |value| {
                    let only = |&n| value.restricted(Interval::point(n), Congruence::ALL);
                    choices.iter().filter_map(only).reduce(|a, b| a.union(&b))
                });
            }
            &Constraint::Bits { var, mask, value: bits } => {
                self.refine(var, |value| value.with_bits(KnownBits::new(mask, bits)));
            }
        }
    }

    fn assume_within(&mut self, expr: &LinExpr, range: Interval) {
        match expr.as_var() {
            Some(var) => self.assume_limits(var, range),
            None => _ = self.refine_ranges(expr, range),
        }
    }

    fn assume_limits(&mut self, var: Var, limits: Interval) {
        self.refine(var, |value| value.restricted(limits, Congruence::ALL));
    }

    fn assign(&mut self, var: Var, value: &LinExpr) {
        self.set(var, self.evaluate(value));
    }

    fn apply(&mut self, var: Var, operator: Operator, lhs: &LinExpr, rhs: &LinExpr) {
        let operands = self.evaluate(lhs).zip(self.evaluate(rhs));
        let result = operands.and_then(|(x, y)| {
            let result = x.results(operator, &y)?;
            // The domain may have no way to represent a constant operand, as parity has none for 2.
            let is_exact = |expr: &LinExpr, value: &V| {
                expr.as_constant().is_none() || value.range().as_point().is_some()
            };
            if is_exact(lhs, &x) && is_exact(rhs, &y) {
                return Some(result);
            }
            let range = self.bounds(lhs)?.apply(operator, self.bounds(rhs)?)?;
            result.restricted(range, self.congruence(lhs).apply(operator, self.congruence(rhs))?)
        });
        self.set(var, result);
    }

    fn forget(&mut self, vars: &[Var]) {
        if let Some(values) = &mut self.values {
            vars.iter().for_each(|&var| values.remove(var));
        }
    }

    fn bounds(&self, expr: &LinExpr) -> Option<Interval> {
        let values = self.values.as_ref()?;
        let range = |var| values.get(var).map_or(Interval::ALL, V::range);
        let terms = expr.terms().iter().map(|&(var, factor)| range(var).scaled(factor));
        Some(terms.fold(Interval::point(expr.offset()), Interval::plus))
    }

    fn congruence(&self, expr: &LinExpr) -> Congruence {
        let of = |var| self.values.as_ref()?.get(var).map(V::congruence);
        expr.terms().iter().fold(Congruence::point(expr.offset()), |sum, &(var, factor)| {
            sum.plus(of(var).unwrap_or(Congruence::ALL).scaled(factor))
        })
    }

    fn constraints(&self) -> Vec<Constraint> {
        let Some(values) = &self.values else { return vec![Constraint::never()] };
        let mut constraints = Vec::new();
        for (var, value) in values.iter() {
            let (expr, range) = (var.into(), value.range());
            constraints.extend(Constraint::within(&expr, range));
            if range.as_point().is_none() {
                let congruent = || Constraint::congruent(&expr, value.congruence());
                constraints.extend(value.detail(var).or_else(congruent));
            }
        }
        constraints
    }

    fn exports(&self, var: Var) -> Vec<Constraint> {
        let value = self.values.as_ref().and_then(|values| values.get(var));
        value.and_then(|value| value.detail(var)).into_iter().collect()
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        match constraint {
            Constraint::NonNegative(expr) => {
                self.bounds(expr).is_none_or(|range| range.lo() >= Some(0))
            }
            Constraint::Zero(expr) => self.bounds(expr).is_none_or(|r| r.as_point() == Some(0)),
            Constraint::NonZero(expr) => {
                let mut rest = self.clone();
                rest.assume_zero(expr);
                rest.is_bottom()
            }
            Constraint::Multiple(expr, modulus) => {
                self.is_bottom() || self.congruence(expr).is_within(Congruence::new(*modulus, 0))
            }
            Constraint::OneOf(var, choices) => {
                let mut choices = choices.clone();
                choices.sort_unstable();
                self.get(*var)
                    .and_then(|v| choices.iter().try_fold(v, |v, &n| v.without(n)))
                    .is_none()
            }
            // No member has the other value at any one of the bits.
            &Constraint::Bits { var, mask, value } => self.get(var).is_none_or(|own| {
                let bounded = own.range().lo().zip(own.range().hi()).is_some();
                let mut bits = (0..128).map(|position| 1 << position).filter(|bit| mask & bit != 0);
                let fixed = |bit: i128| own.with_bits(KnownBits::new(bit, !value)).is_none();
                value & !mask == 0 && (bounded || mask >= 0) && bits.all(fixed)
            }),
        }
    }
}
