//! The pivoting rules of the general simplex, over unknowns that have numbers and no names.
//!
//! Each row defines one *basic* unknown as a combination of the others, which are the columns.
//! The value of a column is an integer within its bounds, and decides those of the rows.

use std::cmp::Ordering;
use std::mem;

use super::number::{Fraction, Whole};
use super::row::Row;
use crate::Budget;

/// The steps of one search that take the most promising column. Later ones take the least unknown
/// (Bland's rule), which is slower and cannot cycle.
const GREEDY_STEPS: usize = 64;

/// A direction in which an unknown can move, and so the end of its range that stops it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Lower,
    Upper,
}

impl Side {
    pub(super) fn opposite(self) -> Self {
        match self {
            Self::Lower => Self::Upper,
            Self::Upper => Self::Lower,
        }
    }

    /// Whether the first of two numbers that compare so lies strictly further this way.
    pub(super) fn is_beyond(self, order: Ordering) -> bool {
        order == if self == Self::Upper { Ordering::Greater } else { Ordering::Less }
    }

    /// The way that an unknown must move for its multiple by a number of this sign to move this way.
    fn through(self, sign: Ordering) -> Option<Self> {
        sign.is_ne().then(|| if sign.is_gt() { self } else { self.opposite() })
    }
}

/// One end of an unknown's range, and the number of the assumption that set it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bound {
    pub(super) value: i128,
    pub(super) reason: usize,
}

#[derive(Clone, Copy, Debug)]
enum Place {
    Row(usize),
    Column(usize),
}

#[derive(Clone, Debug)]
struct Unknown {
    bounds: [Option<Bound>; 2],
    place: Place,
}

#[derive(Clone, Debug)]
struct Column {
    unknown: usize,
    value: i128,
}

/// How far a column can move before an unknown meets its bound.
struct Step {
    length: Fraction,
    stopper: usize,
    bound: i128,
}

/// Whether the bounds can all hold.
#[derive(Clone, Debug)]
pub(super) enum Feasibility {
    /// The current values satisfy them.
    Feasible,
    /// These assumptions contradict each other.
    Infeasible(Vec<usize>),
    /// The search has not run, or ran out of steps.
    Undecided,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Tableau {
    unknowns: Vec<Unknown>,
    rows: Vec<Row>,
    columns: Vec<Column>,
}

impl Tableau {
    pub(super) fn reserve(&mut self, columns: usize, rows: usize) {
        self.unknowns.reserve(columns + rows);
        self.columns.reserve(columns);
        self.rows.reserve(rows);
    }

    /// A new unknown with no bounds.
    pub(super) fn add_free(&mut self) -> usize {
        self.rows.iter_mut().for_each(Row::push_column);
        self.columns.push(Column { unknown: self.unknowns.len(), value: 0 });
        self.add_unknown(Place::Column(self.columns.len() - 1))
    }

    /// A new unknown that is this combination of distinct others.
    pub(super) fn add_sum(&mut self, terms: &[(usize, i128)], budget: &Budget) -> usize {
        let mut sum = Row::new(self.unknowns.len(), self.columns.len());
        for &(unknown, coefficient) in terms {
            if let Place::Column(column) = self.unknowns[unknown].place {
                sum.replace(column, coefficient.into(), self.columns[column].value);
            }
        }
        let mut steps = 2 + self.columns.len() as u64 / 16;
        for &(unknown, coefficient) in terms {
            if let Place::Row(row) = self.unknowns[unknown].place {
                steps += sum.add(&(&coefficient.into() * &sum.denominator), &self.rows[row]);
            }
        }
        budget.spend(steps);
        self.rows.push(sum);
        self.add_unknown(Place::Row(self.rows.len() - 1))
    }

    fn add_unknown(&mut self, place: Place) -> usize {
        self.unknowns.push(Unknown { bounds: [None, None], place });
        self.unknowns.len() - 1
    }

    /// Removes the last unknown, a sum that never had a bound and so is still the last row.
    pub(super) fn pop_sum(&mut self) {
        self.unknowns.pop();
        self.rows.pop();
    }

    pub(super) fn value(&self, unknown: usize) -> Fraction {
        match self.unknowns[unknown].place {
            Place::Row(row) => self.rows[row].value(),
            Place::Column(column) => Fraction(self.columns[column].value.into(), Whole::ONE),
        }
    }

    pub(super) fn bound(&self, unknown: usize, side: Side) -> Option<&Bound> {
        self.unknowns[unknown].bounds[side as usize].as_ref()
    }

    /// Replaces a bound, which must not cross the opposite one, and returns what it was.
    pub(super) fn set_bound(
        &mut self,
        unknown: usize,
        side: Side,
        bound: Option<Bound>,
    ) -> Option<Bound> {
        if let (Place::Column(column), Some(bound)) = (self.unknowns[unknown].place, bound)
            && side.is_beyond(self.columns[column].value.cmp(&bound.value))
        {
            self.shift(column, bound.value);
        }
        mem::replace(&mut self.unknowns[unknown].bounds[side as usize], bound)
    }

    /// Looks for values within all bounds.
    pub(super) fn solve(&mut self, budget: &Budget) -> Feasibility {
        for step in 0.. {
            let violated = (0..self.rows.len()).filter_map(|row| Some((row, self.violation(row)?)));
            let Some((row, (side, bound))) = violated.min_by_key(|&(row, _)| self.rows[row].basic)
            else {
                return Feasibility::Feasible;
            };
            let Some(column) = self.entering(row, side.opposite(), step) else {
                let mut reasons = self.blockers(row, side.opposite());
                reasons.push(bound.reason);
                return Feasibility::Infeasible(reasons);
            };
            if budget.is_exhausted() {
                break;
            }
            self.pivot(row, column, bound.value, budget);
        }
        Feasibility::Undecided
    }

    /// Raises the last unknown, a sum with no bounds, from feasible values to feasible values.
    /// Returns its peak; or nothing if it has none, or the steps run out, or the next step would
    /// take it to where `is_too_high`.
    pub(super) fn ascend(
        &mut self,
        is_too_high: impl Fn(&Fraction) -> bool,
        budget: &Budget,
    ) -> Option<Fraction> {
        let last = self.rows.len() - 1;
        if is_too_high(&self.rows[last].value()) {
            return None;
        }
        for step in 0.. {
            let objective = &self.rows[last];
            let Some(column) = self.entering(last, Side::Upper, step) else {
                return Some(objective.value());
            };
            let Step { length: Fraction(length, unit), stopper, bound } =
                self.longest_step(column, Side::Upper.through(objective.sign(column))?)?;
            let total = &(&objective.total * &unit) + &(&objective.cell(column).abs() * &length);
            let height = Fraction(total, &objective.denominator * &unit);
            if !budget.spend(2 + self.rows.len() as u64 / 8) || is_too_high(&height) {
                break;
            }
            match self.unknowns[stopper].place {
                Place::Row(row) => self.pivot(row, column, bound, budget),
                Place::Column(_) => self.shift(column, bound),
            }
        }
        None
    }

    /// The assumptions that hold the last unknown at its peak.
    pub(super) fn peak_reasons(&self) -> Vec<usize> {
        self.blockers(self.rows.len() - 1, Side::Upper)
    }

    /// The bound that the value of `row` is past.
    fn violation(&self, row: usize) -> Option<(Side, Bound)> {
        let row = &self.rows[row];
        [Side::Lower, Side::Upper].into_iter().find_map(|side| {
            let bound = self.bound(row.basic, side)?;
            side.opposite().is_beyond(row.gap_to(bound.value).sign()).then_some((side, *bound))
        })
    }

    /// Each column of `row`, with the bound that it moves towards as the row moves to `side`.
    fn levers(&self, row: usize, side: Side) -> impl Iterator<Item = (usize, Option<&Bound>)> {
        let row = &self.rows[row];
        self.columns.iter().enumerate().filter_map(move |(column, own)| {
            Some((column, self.bound(own.unknown, side.through(row.sign(column))?)))
        })
    }

    /// A column that can move `row` towards `side`, in this `step` of a search.
    fn entering(&self, row: usize, side: Side, step: usize) -> Option<usize> {
        let movable = self.levers(row, side).filter_map(|(column, bound)| {
            bound.is_none_or(|bound| bound.value != self.columns[column].value).then_some(column)
        });
        if step < GREEDY_STEPS {
            movable.max_by_key(|&column| self.rows[row].cell(column).abs().to_i128())
        } else {
            movable.min_by_key(|&column| self.columns[column].unknown)
        }
    }

    /// The reasons for the bounds that stop `row` from moving towards `side`.
    fn blockers(&self, row: usize, side: Side) -> Vec<usize> {
        self.levers(row, side).filter_map(|(_, bound)| Some(bound?.reason)).collect()
    }

    /// The shortest of the steps of `column` towards `side` that bring an unknown to a bound.
    fn longest_step(&self, column: usize, side: Side) -> Option<Step> {
        let Column { unknown, value } = self.columns[column];
        let own = self.bound(unknown, side).map(|bound| {
            let room = (&Whole::from(bound.value) - &value.into()).abs();
            Step { length: Fraction(room, Whole::ONE), stopper: unknown, bound: bound.value }
        });
        let others = self.rows.iter().filter_map(|row| {
            let bound = self.bound(row.basic, side.through(row.sign(column))?)?.value;
            let length = Fraction(row.gap_to(bound).abs(), row.cell(column).abs());
            Some(Step { length, stopper: row.basic, bound })
        });
        let order =
            |a: &Step, b: &Step| a.length.compare(&b.length).then(a.stopper.cmp(&b.stopper));
        own.into_iter().chain(others).min_by(order)
    }

    /// Changes the value of a column, and so of the rows that depend on it.
    fn shift(&mut self, column: usize, value: i128) {
        let change =
            &Whole::from(value) - &mem::replace(&mut self.columns[column].value, value).into();
        for row in self.rows.iter_mut().filter(|row| row.sign(column).is_ne()) {
            row.total = &row.total + &(&row.cell(column) * &change);
        }
    }

    /// Makes the unknown of `row` a column with this `value`, in exchange for that of `column`.
    fn pivot(&mut self, row: usize, column: usize, value: i128, budget: &Budget) {
        let mut steps = 4 + self.rows.len() as u64 / 4;
        let (before, rest) = self.rows.split_at_mut(row);
        let Some((solved, after)) = rest.split_first_mut() else { return };
        let old_value = mem::replace(&mut self.columns[column].value, value);
        solved.exchange(column, old_value, value);
        for other in before.iter_mut().chain(after).filter(|other| other.sign(column).is_ne()) {
            let factor = other.replace(column, Whole::ZERO, old_value);
            steps += other.add(&factor, solved);
        }
        budget.spend(steps);
        mem::swap(&mut solved.basic, &mut self.columns[column].unknown);
        self.unknowns[solved.basic].place = Place::Row(row);
        self.unknowns[self.columns[column].unknown].place = Place::Column(column);
    }
}
