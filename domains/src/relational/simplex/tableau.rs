//! The pivoting rules of the general simplex, over unknowns that have numbers and no names.
//!
//! Each row defines one *basic* unknown as a combination of the others, which are the columns.
//! The current values always satisfy the rows, and those of the columns are within their bounds.
//! Every choice takes the least unknown (Bland's rule), so pivoting cannot cycle.

use std::mem;

use smallvec::SmallVec;

use super::rational::Rational;
use crate::Budget;

/// A direction in which an unknown can move, and so the end of its range that stops it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Lower,
    Upper,
}

impl Side {
    /// The way that an unknown must move for its multiple by `coefficient` to move this way.
    fn through(self, coefficient: &Rational) -> Self {
        if coefficient.is_positive() { self } else { self.opposite() }
    }

    pub(super) fn opposite(self) -> Self {
        match self {
            Self::Lower => Self::Upper,
            Self::Upper => Self::Lower,
        }
    }

    /// Whether `a` lies strictly further this way than `b`.
    pub(super) fn is_beyond(self, a: &Rational, b: &Rational) -> bool {
        match self {
            Self::Lower => a < b,
            Self::Upper => a > b,
        }
    }
}

/// One end of an unknown's range, and the number of the assumption that set it.
#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub(super) value: Rational,
    pub(super) reason: usize,
}

#[derive(Clone, Copy, Debug)]
enum Place {
    Row(usize),
    Column(usize),
}

#[derive(Clone, Debug)]
struct Unknown {
    value: Rational,
    bounds: [Option<Bound>; 2],
    place: Place,
}

impl Unknown {
    fn bound(&self, side: Side) -> Option<&Bound> {
        self.bounds[side as usize].as_ref()
    }

    fn can_move(&self, side: Side) -> bool {
        self.bound(side).is_none_or(|bound| bound.value != self.value)
    }

    fn violation(&self) -> Option<(Side, &Bound)> {
        [Side::Lower, Side::Upper].into_iter().find_map(|side| {
            let bound = self.bound(side)?;
            side.is_beyond(&self.value, &bound.value).then_some((side, bound))
        })
    }
}

#[derive(Clone, Debug)]
struct Row {
    basic: usize,
    cells: Vec<Rational>,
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
    /// The unknown of each column.
    columns: Vec<usize>,
}

impl Tableau {
    /// A new unknown with no bounds.
    pub(super) fn add_free(&mut self) -> usize {
        for row in &mut self.rows {
            row.cells.push(Rational::ZERO);
        }
        self.columns.push(self.unknowns.len());
        self.add_unknown(Rational::ZERO, Place::Column(self.columns.len() - 1))
    }

    /// A new unknown that is this combination of others.
    pub(super) fn add_sum(&mut self, terms: &[(usize, i128)]) -> usize {
        let mut cells = vec![Rational::ZERO; self.columns.len()];
        let mut value = Rational::ZERO;
        for &(unknown, coefficient) in terms {
            let (unknown, coefficient) = (&self.unknowns[unknown], Rational::from(coefficient));
            value = &value + &(&coefficient * &unknown.value);
            match unknown.place {
                Place::Column(column) => cells[column] = &cells[column] + &coefficient,
                Place::Row(row) => {
                    let pairs = cells.iter_mut().zip(&self.rows[row].cells);
                    for (cell, source) in pairs.filter(|(_, source)| !source.is_zero()) {
                        *cell = &*cell + &(&coefficient * source);
                    }
                }
            }
        }
        self.rows.push(Row { basic: self.unknowns.len(), cells });
        self.add_unknown(value, Place::Row(self.rows.len() - 1))
    }

    fn add_unknown(&mut self, value: Rational, place: Place) -> usize {
        self.unknowns.push(Unknown { value, bounds: [None, None], place });
        self.unknowns.len() - 1
    }

    /// Removes the last unknown, a sum that never had a bound and so is still the last row.
    pub(super) fn pop_sum(&mut self) {
        self.unknowns.pop();
        self.rows.pop();
    }

    pub(super) fn bound(&self, unknown: usize, side: Side) -> Option<&Bound> {
        self.unknowns[unknown].bound(side)
    }

    /// Replaces a bound, which must not cross the opposite one, and returns what it was.
    pub(super) fn set_bound(
        &mut self,
        unknown: usize,
        side: Side,
        bound: Option<Bound>,
    ) -> Option<Bound> {
        let unknown = &mut self.unknowns[unknown];
        let previous = mem::replace(&mut unknown.bounds[side as usize], bound);
        if let (Place::Column(column), Some((_, bound))) = (unknown.place, unknown.violation()) {
            let change = &bound.value - &unknown.value;
            self.shift(column, &change);
        }
        previous
    }

    /// Looks for values within all bounds.
    pub(super) fn solve(&mut self, budget: &Budget) -> Feasibility {
        loop {
            let violated = self.unknowns.iter().find_map(|unknown| match unknown.place {
                Place::Row(row) => Some((row, unknown, unknown.violation()?)),
                Place::Column(_) => None,
            });
            let Some((row, basic, (side, bound))) = violated else {
                return Feasibility::Feasible;
            };
            let Some(column) = self.entering(row, side.opposite()) else {
                let mut reasons = self.blockers(row, side.opposite());
                reasons.push(bound.reason);
                return Feasibility::Infeasible(reasons);
            };
            if !budget.spend(self.pivot_cost()) {
                return Feasibility::Undecided;
            }
            let rate = &self.rows[row].cells[column];
            let change = &(&bound.value - &basic.value) * &rate.reciprocal();
            self.shift(column, &change);
            self.pivot(row, column);
        }
    }

    /// Raises the last unknown, a sum with no bounds, from feasible values to feasible values.
    /// Returns its peak; or nothing if it has none, or the steps run out, or the next step would
    /// take it above `goal`.
    pub(super) fn ascend(&mut self, goal: Option<&Rational>, budget: &Budget) -> Option<Rational> {
        let objective = self.rows.len() - 1;
        loop {
            let height = &self.unknowns[self.rows[objective].basic].value;
            if goal.is_some_and(|goal| height > goal) {
                return None;
            }
            let Some(column) = self.entering(objective, Side::Upper) else {
                return Some(height.clone());
            };
            let rate = &self.rows[objective].cells[column];
            let (change, leaving) = self.longest_step(column, Side::Upper.through(rate))?;
            let passes_goal = goal.is_some_and(|goal| &(height + &(rate * &change)) > goal);
            if passes_goal || !budget.spend(self.pivot_cost()) {
                return None;
            }
            self.shift(column, &change);
            if let Place::Row(row) = self.unknowns[leaving].place {
                self.pivot(row, column);
            }
        }
    }

    /// The assumptions that hold the last unknown at its peak.
    pub(super) fn peak_reasons(&self) -> Vec<usize> {
        self.blockers(self.rows.len() - 1, Side::Upper)
    }

    fn pivot_cost(&self) -> u64 {
        (self.rows.len() * (1 + self.columns.len() / 16)) as u64
    }

    /// Each column of `row`, its unknown, and the way to move it so that the row moves to `side`.
    fn levers(&self, row: usize, side: Side) -> impl Iterator<Item = (usize, &Unknown, Side)> {
        let cells = self.rows[row].cells.iter().enumerate().filter(|(_, cell)| !cell.is_zero());
        cells.map(move |(column, cell)| {
            (column, &self.unknowns[self.columns[column]], side.through(cell))
        })
    }

    /// A column that can move `row` towards `side`.
    fn entering(&self, row: usize, side: Side) -> Option<usize> {
        let movable = self.levers(row, side).filter(|(_, unknown, way)| unknown.can_move(*way));
        movable.map(|(column, ..)| column).min_by_key(|&column| self.columns[column])
    }

    /// The reasons for the bounds that stop `row` from moving towards `side`.
    fn blockers(&self, row: usize, side: Side) -> Vec<usize> {
        let bounds = self.levers(row, side).filter_map(|(_, unknown, way)| unknown.bound(way));
        bounds.map(|bound| bound.reason).collect()
    }

    /// How much `column` can change towards `side`, and the unknown that then meets its bound.
    fn longest_step(&self, column: usize, side: Side) -> Option<(Rational, usize)> {
        let room = |unknown: usize, way| {
            let unknown = &self.unknowns[unknown];
            unknown.bound(way).map(|bound| &bound.value - &unknown.value)
        };
        let own = self.columns[column];
        let mut best = room(own, side).map(|change| (change, own));
        for row in self.rows.iter().filter(|row| !row.cells[column].is_zero()) {
            let rate = &row.cells[column];
            let Some(room) = room(row.basic, side.through(rate)) else { continue };
            let change = &room * &rate.reciprocal();
            let is_shorter = |(step, unknown): &(Rational, usize)| {
                side.is_beyond(step, &change) || (*step == change && row.basic < *unknown)
            };
            if best.as_ref().is_none_or(is_shorter) {
                best = Some((change, row.basic));
            }
        }
        best
    }

    /// Changes the value of a column, and of the rows that depend on it.
    fn shift(&mut self, column: usize, change: &Rational) {
        if change.is_zero() {
            return;
        }
        let value = &mut self.unknowns[self.columns[column]].value;
        *value = &*value + change;
        for row in self.rows.iter().filter(|row| !row.cells[column].is_zero()) {
            let value = &mut self.unknowns[row.basic].value;
            *value = &*value + &(&row.cells[column] * change);
        }
    }

    /// Solves `row` for the unknown of `column`, and substitutes it in the other rows.
    fn pivot(&mut self, row: usize, column: usize) {
        let mut solved = mem::take(&mut self.rows[row].cells);
        let scale = -&mem::replace(&mut solved[column], Rational::from(-1)).reciprocal();
        let mut occupied = SmallVec::<[usize; 16]>::new();
        for (position, cell) in solved.iter_mut().enumerate().filter(|(_, cell)| !cell.is_zero()) {
            *cell = &*cell * &scale;
            occupied.push(position);
        }
        for Row { cells, .. } in &mut self.rows {
            if cells.get(column).is_some_and(|cell| !cell.is_zero()) {
                let factor = mem::replace(&mut cells[column], Rational::ZERO);
                for &position in &occupied {
                    cells[position] = &cells[position] + &(&factor * &solved[position]);
                }
            }
        }
        self.rows[row].cells = solved;
        mem::swap(&mut self.rows[row].basic, &mut self.columns[column]);
        self.unknowns[self.rows[row].basic].place = Place::Row(row);
        self.unknowns[self.columns[column]].place = Place::Column(column);
    }
}
