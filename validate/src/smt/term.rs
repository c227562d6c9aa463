//! Mathematical integers in either of two theories.
//!
//! Over bit-vectors a term is signed, and each operation widens its operands so that it cannot
//! overflow. In both theories, then, only [`Theory::wrap`] wraps.

use fencepost_ir::Type;

/// How numbers are written for the solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Theory {
    Integers,
    BitVectors,
}

/// An expression with an integer value.
#[derive(Clone, Debug)]
pub(super) struct Term {
    pub(super) text: String,
    /// Its width as a bit-vector.
    bits: u32,
    pub(super) constant: Option<i128>,
}

impl Term {
    fn new(text: String, bits: u32) -> Self {
        Self { text, bits, constant: None }
    }

    /// The bit-vector at another width. A narrower one has the low bits.
    fn resized(&self, bits: u32) -> String {
        match bits.cmp(&self.bits) {
            std::cmp::Ordering::Equal => self.text.clone(),
            std::cmp::Ordering::Less => format!("((_ extract {} 0) {})", bits - 1, self.text),
            _ => format!("((_ sign_extend {}) {})", bits - self.bits, self.text),
        }
    }
}

/// The least and greatest number that stands for a value of `ty`. A `ptr` is 0 or 1.
pub(super) fn limits(ty: Type) -> (i128, i128) {
    ty.limits().unwrap_or((0, 1))
}

fn width(ty: Type) -> u32 {
    if limits(ty) == (0, 1) { 1 } else { ty.bits() }
}

pub(super) fn all(formulas: impl IntoIterator<Item = String>) -> String {
    connect("and", "true", formulas)
}

pub(super) fn any(formulas: impl IntoIterator<Item = String>) -> String {
    connect("or", "false", formulas)
}

pub(super) fn not(formula: &str) -> String {
    format!("(not {formula})")
}

fn connect(connective: &str, unit: &str, formulas: impl IntoIterator<Item = String>) -> String {
    let formulas: Vec<String> = formulas.into_iter().filter(|formula| formula != unit).collect();
    match &formulas[..] {
        [] => unit.to_owned(),
        [only] => only.clone(),
        _ => format!("({connective} {})", formulas.join(" ")),
    }
}

impl Theory {
    /// The sort in which a value of `ty` is stored.
    pub(super) fn sort(self, ty: Type) -> String {
        match self {
            Self::Integers => "Int".into(),
            Self::BitVectors => format!("(_ BitVec {})", width(ty)),
        }
    }

    /// The number that `stored`, of that sort, stands for.
    pub(super) fn load(self, stored: String, ty: Type) -> Term {
        if self == Self::Integers || ty.is_signed() {
            return Term::new(stored, width(ty));
        }
        Term::new(format!("((_ zero_extend 1) {stored})"), width(ty) + 1)
    }

    /// `term`, which is known to fit, in the sort of `ty`.
    pub(super) fn store(self, term: &Term, ty: Type) -> String {
        if self == Self::Integers { term.text.clone() } else { term.resized(width(ty)) }
    }

    /// The value of `ty` that has the low bits of `term`.
    pub(super) fn wrap(self, term: &Term, ty: Type) -> Term {
        let (least, greatest) = limits(ty);
        let count = greatest - least + 1;
        if let Some(value) = term.constant {
            return self.constant((value - least).rem_euclid(count) + least);
        } else if self == Self::BitVectors {
            return self.load(self.store(term, ty), ty);
        }
        let (x, lo) = (&term.text, self.constant(least).text);
        let wrapped = format!("(+ (mod (- {x} {lo}) {count}) {lo})");
        Term::new(format!("(ite {} {x} {wrapped})", self.fits(term, ty)), 0)
    }

    pub(super) fn constant(self, value: i128) -> Term {
        let bits = 129 - if value < 0 { value.leading_ones() } else { value.leading_zeros() };
        let text = match self {
            Self::Integers if value < 0 => format!("(- {})", value.unsigned_abs()),
            Self::Integers => value.to_string(),
            Self::BitVectors => {
                format!("(_ bv{} {bits})", value as u128 & u128::MAX >> (128 - bits))
            }
        };
        Term { text, bits, constant: Some(value) }
    }

    fn apply(self, (integer, vector): (&str, &str), a: &Term, b: &Term, bits: u32) -> Term {
        let text = match self {
            Self::Integers => format!("({integer} {} {})", a.text, b.text),
            Self::BitVectors => format!("({vector} {} {})", a.resized(bits), b.resized(bits)),
        };
        Term::new(text, bits)
    }

    pub(super) fn add(self, a: &Term, b: &Term) -> Term {
        self.apply(("+", "bvadd"), a, b, a.bits.max(b.bits) + 1)
    }

    pub(super) fn subtract(self, a: &Term, b: &Term) -> Term {
        self.apply(("-", "bvsub"), a, b, a.bits.max(b.bits) + 1)
    }

    pub(super) fn multiply(self, a: &Term, b: &Term) -> Term {
        self.apply(("*", "bvmul"), a, b, a.bits + b.bits)
    }

    pub(super) fn quotient(self, a: &Term, b: &Term) -> Term {
        self.truncating(("div", "bvsdiv"), a, b)
    }

    pub(super) fn remainder(self, a: &Term, b: &Term) -> Term {
        self.truncating(("mod", "bvsrem"), a, b)
    }

    /// The integers' division truncates only if the dividend is not negative.
    fn truncating(self, names: (&str, &str), a: &Term, b: &Term) -> Term {
        let direct = self.apply(names, a, b, a.bits.max(b.bits) + 1);
        if self == Self::BitVectors {
            return direct;
        }
        let (name, a, b) = (names.0, &a.text, &b.text);
        Term::new(format!("(ite (>= {a} 0) {} (- ({name} (- {a}) {b})))", direct.text), 0)
    }

    /// `a` times two to the power of `amount`, which is in `0..width`.
    pub(super) fn shift_left(self, a: &Term, amount: &Term, width: u32) -> Term {
        self.shift(("*", "bvshl"), a, amount, width)
    }

    /// `a` over two to the power of `amount`, rounded down.
    pub(super) fn shift_right(self, a: &Term, amount: &Term, width: u32) -> Term {
        self.shift(("div", "bvashr"), a, amount, width)
    }

    fn shift(self, names: (&str, &str), a: &Term, amount: &Term, width: u32) -> Term {
        if self == Self::BitVectors {
            return self.apply(names, a, amount, a.bits + width);
        }
        let by = |places: i128| self.apply(names, a, &self.constant(1 << places), 0);
        if let Some(places) = amount.constant {
            return by(places.clamp(0, width.into()));
        }
        (1..width.into()).fold(by(0), |otherwise, places| {
            self.select(&self.equal(amount, &self.constant(places)), &by(places), &otherwise)
        })
    }

    /// `a & b` in two's complement. The integers can say it only if one is a constant.
    pub(super) fn and(self, a: &Term, b: &Term) -> Option<Term> {
        match (self, a.constant, b.constant) {
            (Self::BitVectors, ..) => Some(self.apply(("", "bvand"), a, b, a.bits.max(b.bits))),
            (_, Some(mask), _) => Some(self.masked(b, mask)),
            (_, _, mask) => Some(self.masked(a, mask?)),
        }
    }

    /// The sum, over the runs of ones in `mask`, of what `a` has there.
    fn masked(self, a: &Term, mask: i128) -> Term {
        if mask < 0 {
            return self.subtract(a, &self.masked(a, !mask));
        }
        let (mut sum, mut rest) = (self.constant(0), mask as u128);
        while rest != 0 {
            let low = 1 << rest.trailing_zeros();
            let high = 1u128 << (rest + low).trailing_zeros();
            let run = format!("(- (mod {0} {high}) (mod {0} {low}))", a.text);
            sum = self.add(&sum, &Term::new(run, 0));
            rest -= high - low;
        }
        sum
    }

    pub(super) fn select(self, condition: &str, a: &Term, b: &Term) -> Term {
        let name = format!("ite {condition}");
        self.apply((&name, &name), a, b, a.bits.max(b.bits))
    }

    /// 1 if `formula` holds, and otherwise 0.
    pub(super) fn truth(self, formula: &str) -> Term {
        self.select(formula, &self.constant(1), &self.constant(0))
    }

    pub(super) fn equal(self, a: &Term, b: &Term) -> String {
        self.apply(("=", "="), a, b, a.bits.max(b.bits)).text
    }

    pub(super) fn at_most(self, a: &Term, b: &Term) -> String {
        self.apply(("<=", "bvsle"), a, b, a.bits.max(b.bits)).text
    }

    pub(super) fn below(self, a: &Term, b: &Term) -> String {
        not(&self.at_most(b, a))
    }

    pub(super) fn is(self, a: &Term, value: i128) -> String {
        self.equal(a, &self.constant(value))
    }

    pub(super) fn within(self, a: &Term, (least, greatest): (i128, i128)) -> String {
        all([self.at_most(&self.constant(least), a), self.at_most(a, &self.constant(greatest))])
    }

    pub(super) fn fits(self, a: &Term, ty: Type) -> String {
        self.within(a, limits(ty))
    }

    pub(super) fn is_multiple(self, a: &Term, modulus: i128) -> String {
        let modulus = self.constant(modulus);
        self.is(&self.apply(("mod", "bvsrem"), a, &modulus, a.bits.max(modulus.bits)), 0)
    }
}
