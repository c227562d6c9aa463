//! What has been established about a function. It only grows, so a later domain that proves less
//! loses nothing.

use std::rc::Rc;

use fencepost_domains::{Constraint, Interval};
use fencepost_ir::{LoopId, Point, SecondaryMap, Value};
use rustc_hash::FxHashMap;

use super::Shape;
use crate::arithmetic::limits;

/// Everything here holds on executions that have passed every check so far.
pub(crate) struct Knowledge {
    /// The range of each value where it is defined; `None` if it never is.
    ranges: SecondaryMap<Value, Option<Interval>>,
    /// The wrapping operations that never wrap.
    exact: SecondaryMap<Value, bool>,
    /// By the number of each edge.
    pub(crate) dead_edges: Vec<bool>,
    /// By the number of each check.
    pub(crate) outcomes: Vec<Outcome>,
    /// The most times that each loop goes round, where that is known.
    pub(crate) trips: SecondaryMap<LoopId, Option<i128>>,
    /// Facts that do not follow from the guards and definitions before their point.
    pub(crate) inferences: Vec<Inference>,
    /// Where each constraint has been inferred.
    inferred_at: FxHashMap<Constraint, Vec<Point>>,
    /// Facts with several cases, which only the evidence uses.
    pub(crate) alternatives: Vec<(Point, Vec<Vec<Constraint>>)>,
    /// Whether terms and conditions may now be read more precisely.
    pub(super) is_news: bool,
    /// Whether an operation has been found exact since this was last cleared.
    pub(crate) has_new_sums: bool,
}

/// A constraint that holds at a point, and so wherever that point dominates.
pub(crate) struct Inference {
    pub(crate) point: Point,
    pub(crate) constraint: Constraint,
}

/// What is known of one check instruction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Open {
        /// Bit `n` is set once way `n` of failing has been ruled out.
        refuted: u8,
        /// Whether it fails whenever it is reached. It may yet turn out not to be.
        fails: bool,
    },
    /// With the name of what completed the proof.
    Proved(Rc<str>),
    Unreachable,
}

impl Outcome {
    pub(crate) fn is_open(&self) -> bool {
        matches!(self, Self::Open { .. })
    }

    pub(crate) fn rules_out(&self, violation: usize) -> bool {
        match self {
            Self::Open { refuted, .. } => refuted >> violation & 1 == 1,
            Self::Proved(_) | Self::Unreachable => true,
        }
    }

    /// Adds the violations in the set `refuted`, out of `count`.
    pub(crate) fn rule_out(&mut self, refuted: u8, count: usize, by: &Rc<str>) {
        if let Self::Open { refuted: earlier, fails } = self {
            let safe = if *fails { Self::Unreachable } else { Self::Proved(Rc::clone(by)) };
            *earlier |= refuted;
            if (0..count).all(|violation| self.rules_out(violation)) {
                *self = safe;
            }
        }
    }
}

impl Knowledge {
    pub(super) fn new(shape: &Shape) -> Self {
        let mut ranges = SecondaryMap::with_capacity(shape.function.values.len());
        for (value, data) in &shape.function.values {
            ranges[value] = limits(data.ty).filter(|_| shape.definitions.point(value).is_some());
        }
        Self {
            ranges,
            exact: SecondaryMap::new(),
            dead_edges: vec![false; shape.edge_count()],
            outcomes: vec![Outcome::Open { refuted: 0, fails: false }; shape.checks.len()],
            trips: SecondaryMap::new(),
            inferences: Vec::new(),
            inferred_at: FxHashMap::default(),
            alternatives: Vec::new(),
            is_news: true,
            has_new_sums: false,
        }
    }

    pub(crate) fn range(&self, value: Value) -> Interval {
        self.ranges[value].unwrap_or(Interval::ALL)
    }

    /// Whether the value is a number that some execution may define.
    pub(crate) fn is_defined(&self, value: Value) -> bool {
        self.ranges[value].is_some()
    }

    pub(crate) fn is_exact(&self, value: Value) -> bool {
        self.exact[value]
    }

    /// Notes that `value` is within `range`, or with `None` that it is never defined.
    pub(crate) fn narrow(&mut self, value: Value, range: Option<Interval>) {
        let narrowed = self.ranges[value].zip(range).and_then(|(old, new)| old.intersection(new));
        self.is_news |= narrowed != self.ranges[value];
        self.ranges[value] = narrowed;
    }

    pub(crate) fn note_exact(&mut self, value: Value) {
        (self.exact[value], self.is_news, self.has_new_sums) = (true, true, true);
    }

    pub(crate) fn note_dead(&mut self, edge: usize) {
        self.is_news |= !std::mem::replace(&mut self.dead_edges[edge], true);
    }

    /// Notes a constraint on values in scope at `point`, unless it is known there already.
    pub(crate) fn infer(&mut self, shape: &Shape, point: Point, constraint: Constraint) {
        const RECENT: usize = 8;
        let earlier = self.inferred_at.entry(constraint.clone()).or_default();
        if !earlier.iter().rev().take(RECENT).any(|&above| shape.dominates(above, point)) {
            earlier.push(point);
            self.inferences.push(Inference { point, constraint });
        }
    }
}
