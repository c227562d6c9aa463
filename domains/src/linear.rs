//! Variables and linear expressions with integer coefficients.

use std::fmt;

use smallvec::SmallVec;

use crate::integer::common_divisor;

/// A variable. Numbers may be large and far apart, so a domain does not index tables by them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

impl fmt::Display for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "v{}", self.0)
    }
}

/// `a₁·x₁ + … + aₙ·xₙ + c`.
///
/// Terms are sorted by variable and no coefficient is zero. No number is `i128::MIN`, so negation
/// is always safe. Operations that would overflow return `None`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinExpr {
    terms: SmallVec<[(Var, i128); 2]>,
    constant: i128,
}

fn negatable(number: Option<i128>) -> Option<i128> {
    number.filter(|&number| number != i128::MIN)
}

impl LinExpr {
    /// The sum of `terms` and `constant`. A variable may occur more than once.
    pub fn new(terms: impl IntoIterator<Item = (Var, i128)>, constant: i128) -> Option<Self> {
        let mut sorted: SmallVec<[(Var, i128); 8]> = terms.into_iter().collect();
        sorted.sort_by_key(|&(var, _)| var);
        let mut sum = Self { terms: SmallVec::new(), constant: negatable(Some(constant))? };
        for run in sorted.chunk_by(|a, b| a.0 == b.0) {
            let total = negatable(run.iter().try_fold(0i128, |total, t| total.checked_add(t.1)))?;
            if total != 0 {
                sum.terms.push((run[0].0, total));
            }
        }
        Some(sum)
    }

    /// A constant expression; `None` for `i128::MIN`.
    pub fn constant(value: i128) -> Option<Self> {
        Self::new([], value)
    }

    /// The variables with their coefficients, sorted by variable.
    #[inline]
    pub fn terms(&self) -> &[(Var, i128)] {
        &self.terms
    }

    /// The variables, in order.
    #[inline]
    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.terms.iter().map(|&(var, _)| var)
    }

    /// The constant term.
    pub fn offset(&self) -> i128 {
        self.constant
    }

    /// The coefficient of `var`, which is zero if it does not occur.
    #[inline]
    pub fn coefficient(&self, var: Var) -> i128 {
        self.terms.iter().find(|term| term.0 == var).map_or(0, |term| term.1)
    }

    /// The value, if there is no variable.
    #[inline]
    pub fn as_constant(&self) -> Option<i128> {
        self.terms.is_empty().then_some(self.constant)
    }

    /// The variable, if that is the whole expression.
    #[inline]
    pub fn as_var(&self) -> Option<Var> {
        match (self.terms.as_slice(), self.constant) {
            (&[(var, 1)], 0) => Some(var),
            _ => None,
        }
    }

    /// The expression without its constant term.
    pub fn without_offset(&self) -> Self {
        Self { terms: self.terms.clone(), constant: 0 }
    }

    /// The expression without its term in `var`.
    pub fn without(&self, var: Var) -> Self {
        let terms = self.terms.iter().copied().filter(|term| term.0 != var).collect();
        Self { terms, constant: self.constant }
    }

    /// `-self`.
    pub fn negated(&self) -> Self {
        Self { terms: self.terms.iter().map(|&(v, a)| (v, -a)).collect(), constant: -self.constant }
    }

    /// `self + amount`.
    pub fn shifted(&self, amount: i128) -> Option<Self> {
        let constant = negatable(self.constant.checked_add(amount))?;
        Some(Self { terms: self.terms.clone(), constant })
    }

    /// `factor · self`.
    pub fn scaled(&self, factor: i128) -> Option<Self> {
        Self::default().plus_scaled(self, factor)
    }

    /// `self + other`.
    pub fn plus(&self, other: &Self) -> Option<Self> {
        self.plus_scaled(other, 1)
    }

    /// `self - other`.
    pub fn minus(&self, other: &Self) -> Option<Self> {
        self.plus_scaled(other, -1)
    }

    /// `self + factor · other`.
    pub fn plus_scaled(&self, other: &Self, factor: i128) -> Option<Self> {
        let constant = negatable(other.constant.checked_mul(factor)?.checked_add(self.constant))?;
        let mut terms = SmallVec::new();
        let mut own = self.terms.iter().copied().peekable();
        for &(var, coefficient) in &other.terms {
            while let Some(term) = own.next_if(|term| term.0 < var) {
                terms.push(term);
            }
            let existing = own.next_if(|term| term.0 == var).map_or(0, |term| term.1);
            let total = negatable(coefficient.checked_mul(factor)?.checked_add(existing))?;
            if total != 0 {
                terms.push((var, total));
            }
        }
        terms.extend(own);
        Some(Self { terms, constant })
    }

    /// The expression with `replacement` in the place of `var`.
    pub fn substituted(&self, var: Var, replacement: &Self) -> Option<Self> {
        self.without(var).plus_scaled(replacement, self.coefficient(var))
    }

    /// The greatest common divisor of the coefficients; zero for a constant.
    pub fn content(&self) -> i128 {
        common_divisor(self.terms.iter().map(|term| term.1))
    }

    /// The value at a point, or `None` if it overflows.
    pub fn evaluate(&self, mut value_of: impl FnMut(Var) -> i128) -> Option<i128> {
        self.terms.iter().try_fold(self.constant, |sum, &(var, a)| {
            sum.checked_add(a.checked_mul(value_of(var))?)
        })
    }
}

impl From<Var> for LinExpr {
    fn from(var: Var) -> Self {
        Self { terms: smallvec::smallvec![(var, 1)], constant: 0 }
    }
}

impl From<i64> for LinExpr {
    fn from(value: i64) -> Self {
        Self { terms: SmallVec::new(), constant: value.into() }
    }
}

impl fmt::Display for LinExpr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.terms.is_empty() {
            return write!(f, "{}", self.constant);
        }
        for (position, &(var, coefficient)) in self.terms.iter().enumerate() {
            f.write_str(match (position, coefficient < 0) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            })?;
            match coefficient.abs() {
                1 => write!(f, "{var}")?,
                magnitude => write!(f, "{magnitude}*{var}")?,
            }
        }
        match self.constant {
            0 => Ok(()),
            c if c < 0 => write!(f, " - {}", -c),
            c => write!(f, " + {c}"),
        }
    }
}
