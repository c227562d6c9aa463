//! One row of a tableau, as integers over a common denominator.
//!
//! Adding one row to another then takes a single search for a common divisor, and none at all
//! while the denominator is 1, where fractions would take one in every cell.

use std::cmp::Ordering;

use smallvec::{SmallVec, smallvec};

use super::number::{Fraction, Whole};
use crate::integer::gcd;

/// `denominator · basic = Σ cell · column`.
#[derive(Clone, Debug)]
pub(super) struct Row {
    /// The unknown that the row defines.
    pub(super) basic: usize,
    /// Positive.
    pub(super) denominator: Whole,
    /// The right side at the current values of the columns.
    pub(super) total: Whole,
    cells: Cells,
}

#[derive(Clone, Debug)]
enum Cells {
    /// With a number that has at least as many bits as any cell's magnitude.
    Narrow(SmallVec<[i64; 12]>, u64),
    Wide(Vec<Whole>),
}

impl Row {
    /// `basic = 0`.
    pub(super) fn new(basic: usize, columns: usize) -> Self {
        let cells = Cells::Narrow(smallvec![0; columns], 0);
        Self { basic, denominator: Whole::ONE, total: Whole::ZERO, cells }
    }

    /// The current value of the basic unknown.
    #[inline]
    pub(super) fn value(&self) -> Fraction {
        Fraction(self.total.clone(), self.denominator.clone())
    }

    /// What the total must gain for the basic unknown to be `target`.
    #[inline]
    pub(super) fn gap_to(&self, target: i128) -> Whole {
        &(&target.into() * &self.denominator) - &self.total
    }

    #[inline]
    pub(super) fn sign(&self, column: usize) -> Ordering {
        match &self.cells {
            Cells::Narrow(cells, _) => cells[column].cmp(&0),
            Cells::Wide(cells) => cells[column].sign(),
        }
    }

    #[inline]
    pub(super) fn cell(&self, column: usize) -> Whole {
        match &self.cells {
            Cells::Narrow(cells, _) => i128::from(cells[column]).into(),
            Cells::Wide(cells) => cells[column].clone(),
        }
    }

    pub(super) fn push_column(&mut self) {
        match &mut self.cells {
            Cells::Narrow(cells, _) => cells.push(0),
            Cells::Wide(cells) => cells.push(Whole::ZERO),
        }
    }

    /// Replaces the cell of a column whose current value is `value`, and returns what it was.
    pub(super) fn replace(&mut self, column: usize, cell: Whole, value: i128) -> Whole {
        let old = self.cell(column);
        self.total = &self.total + &(&(&cell - &old) * &value.into());
        if let (Cells::Narrow(cells, extent), Some(narrow)) = (&mut self.cells, cell.to_i64()) {
            cells[column] = narrow;
            *extent |= narrow.unsigned_abs();
        } else {
            let mut cells = self.cells.widened();
            cells[column] = cell;
            self.cells = Cells::Wide(cells);
        }
        old
    }

    /// Solves for the unknown of `column`, whose current value is `old_value`. That column then
    /// stands for the basic unknown, at `new_value`.
    pub(super) fn exchange(&mut self, column: usize, old_value: i128, new_value: i128) {
        let pivot = self.replace(column, Whole::ZERO, old_value);
        self.replace(column, -&self.denominator, new_value);
        if pivot.sign().is_gt() {
            self.total = -&self.total;
            self.cells.negate();
        }
        self.denominator = pivot.abs();
    }

    /// Adds `factor` times the basic unknown of `other` to the right side. Returns the steps taken.
    pub(super) fn add(&mut self, factor: &Whole, other: &Self) -> u64 {
        let shared = factor.common_divisor(&other.denominator);
        let (s, t) = (other.denominator.over(&shared), factor.over(&shared));
        self.denominator = &s * &self.denominator;
        self.total = &(&s * &self.total) + &(&t * &other.total);
        let (divisor, steps) = (self.cells.combine_narrow(&s, &t, &other.cells, &self.denominator))
            .unwrap_or_else(|| self.cells.combine_wide(&s, &t, &other.cells, &self.denominator));
        if divisor != Whole::ONE {
            self.denominator = self.denominator.over(&divisor);
            self.total = self.total.over(&divisor);
        }
        steps
    }
}

impl Cells {
    fn widened(&self) -> Vec<Whole> {
        match self {
            Self::Narrow(cells, _) => cells.iter().map(|&cell| i128::from(cell).into()).collect(),
            Self::Wide(cells) => cells.clone(),
        }
    }

    fn negate(&mut self) {
        match self {
            Self::Narrow(cells, extent) if *extent < 1 << 63 => {
                cells.iter_mut().for_each(|cell| *cell = -*cell);
            }
            _ => *self = Self::Wide(self.widened().iter().map(|cell| -cell).collect()),
        }
    }

    /// `self = (s·self + t·other) / divisor`, for the greatest divisor of that and `denominator`.
    /// Returns it and the steps taken, or does nothing if a cell might not fit a word.
    #[inline]
    fn combine_narrow(
        &mut self,
        s: &Whole,
        t: &Whole,
        other: &Self,
        denominator: &Whole,
    ) -> Option<(Whole, u64)> {
        let (Self::Narrow(cells, extent), Self::Narrow(others, other_extent)) = (self, other)
        else {
            return None;
        };
        let (s, t, mut divisor) = (s.to_i64()?, t.to_i64()?, denominator.to_i64()?);
        let fits = |factor: i64, extent: u64| {
            factor.unsigned_abs().leading_zeros() + extent.leading_zeros() >= u64::BITS + 2
        };
        if !fits(s, *extent) || !fits(t, *other_extent) {
            return None;
        }
        let steps = 1 + cells.len() as u64 / if divisor == 1 { 32 } else { 12 };
        let mut bits = 0;
        for (cell, &other) in cells.iter_mut().zip(others) {
            *cell = s * *cell + t * other;
            bits |= cell.unsigned_abs();
        }
        for &cell in cells.iter() {
            if divisor == 1 {
                break;
            } else if cell != 0 && cell % divisor != 0 {
                divisor = gcd(divisor.into(), (cell % divisor).into()) as i64;
            }
        }
        if divisor > 1 {
            cells.iter_mut().filter(|cell| **cell != 0).for_each(|cell| *cell /= divisor);
        }
        *extent = bits >> divisor.ilog2();
        Some((i128::from(divisor).into(), steps))
    }

    /// The same for any numbers.
    #[cold]
    fn combine_wide(
        &mut self,
        s: &Whole,
        t: &Whole,
        other: &Self,
        denominator: &Whole,
    ) -> (Whole, u64) {
        /// The steps for a cell in `i128`, and for one that is allocated.
        const CELL_STEPS: [u64; 2] = [2, 40];
        let pairs = self.widened().into_iter().zip(other.widened());
        let mut cells: Vec<Whole> = pairs.map(|(a, b)| &(s * &a) + &(t * &b)).collect();
        let steps =
            cells.iter().map(|cell| CELL_STEPS[usize::from(cell.to_i128().is_none())]).sum();
        let divisor = cells.iter().fold(denominator.clone(), |d, cell| d.common_divisor(cell));
        cells.iter_mut().for_each(|cell| *cell = cell.over(&divisor));
        *self = match cells.iter().map(Whole::to_i64).collect::<Option<SmallVec<_>>>() {
            Some(narrow) => {
                let extent = narrow.iter().fold(0, |bits, cell: &i64| bits | cell.unsigned_abs());
                Self::Narrow(narrow, extent)
            }
            None => Self::Wide(cells),
        };
        (divisor, steps)
    }
}
