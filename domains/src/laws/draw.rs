//! Random numbers, expressions and constraints for the laws.

use crate::{Constraint, Context, Interval, LinExpr, Operator, Thresholds, Var};

/// Few enough to enumerate their points, and far apart to catch a table indexed by number.
pub(super) const VARS: [Var; 4] = [Var(0), Var(1), Var(77), Var(4_000_000_000)];

/// A value for each of [`VARS`].
pub(super) type Point = [i128; VARS.len()];

/// The numbers that a trial uses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scale {
    Small,
    /// Small numbers, and those near the ends of the machine types and of `i128`.
    Extreme,
}

pub(super) struct Draw {
    rng: fastrand::Rng,
    scale: Scale,
}

impl Draw {
    pub(super) fn new(seed: u64, scale: Scale) -> Self {
        Self { rng: fastrand::Rng::with_seed(seed), scale }
    }

    pub(super) fn below(&mut self, limit: u32) -> u32 {
        self.rng.u32(..limit)
    }

    pub(super) fn small(&mut self) -> i128 {
        self.rng.i128(-4..=4)
    }

    pub(super) fn number(&mut self) -> i128 {
        if self.scale == Scale::Small || self.rng.bool() {
            return self.small();
        }
        let end = i128::MAX >> self.pick(&[0, 1, 63, 64, 64, 95, 96]);
        let near = end.saturating_add(self.rng.i128(-1..=2));
        if self.rng.bool() { near } else { -near }
    }

    pub(super) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// Keeps a random `count` of `points`.
    pub(super) fn thin(&mut self, points: &mut Vec<Point>, count: usize) {
        points.sort_unstable();
        points.dedup();
        self.rng.shuffle(points);
        points.truncate(count);
    }

    pub(super) fn var(&mut self) -> Var {
        self.pick(&VARS)
    }

    pub(super) fn operator(&mut self) -> Operator {
        self.pick(&Operator::ALL)
    }

    pub(super) fn range(&mut self) -> Interval {
        Interval::between(self.number(), self.number())
    }

    /// Mostly the short expressions with unit coefficients that weak domains can represent.
    pub(super) fn expr(&mut self) -> LinExpr {
        let length = self.pick(&[0, 1, 1, 1, 2, 2, 2, 3]);
        let unit = self.below(3) > 0;
        let mut term = || (self.var(), if unit { self.pick(&[-1, 1]) } else { self.number() });
        let terms: Vec<_> = (0..length).map(|_| term()).collect();
        LinExpr::new(terms, self.number()).unwrap_or_default()
    }

    pub(super) fn constraint(&mut self) -> Constraint {
        match self.below(12) {
            0..6 => Constraint::NonNegative(self.expr()),
            6..8 => Constraint::Zero(self.expr()),
            8 => Constraint::NonZero(self.expr()),
            9 => Constraint::Multiple(self.expr(), self.number().abs().max(2)),
            10 => Constraint::OneOf(self.var(), (0..4).map(|_| self.number()).collect()),
            _ => {
                let mask = self.number();
                Constraint::Bits { var: self.var(), mask, value: self.number() & mask }
            }
        }
    }

    pub(super) fn thresholds(&mut self) -> Thresholds {
        let values = (0..self.below(4)).map(|_| self.number()).collect();
        Thresholds::new(values, (0..self.below(3)).map(|_| self.expr()).collect())
    }

    pub(super) fn context(&mut self) -> Context {
        let mut vars = VARS;
        self.rng.shuffle(&mut vars);
        Context {
            rows: (0..4).map(|_| self.expr()).collect(),
            packs: vars[1..].chunks(self.rng.usize(2..=3)).map(<[Var]>::to_vec).collect(),
            flags: (0..self.below(3)).map(|_| self.var()).collect(),
            ..Context::default()
        }
    }
}
