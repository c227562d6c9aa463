//! Which cases a join merges, and which one a widening grows.

use std::collections::BTreeMap;

use super::{Case, Disjunction, LONGEST_LABEL, Label, MOST_CASES, Policy};
use crate::{Constraint, Domain, Interval, Var};

/// A widening adds unlabelled cases up to this many. Each costs an iteration of the loop, and
/// nested loops multiply them.
const MOST_CASES_WIDENED: usize = 4;

/// A flag's values from zero to this are told apart; the others only by their sign.
const LARGEST_FLAG_VALUE: i128 = 7;

impl<D: Domain> Disjunction<D> {
    /// A label for each of `cases`; `None` under a policy that has none.
    fn labels(&self, cases: &[Case<D>]) -> Option<Vec<Label>> {
        let mut labels = match self.setup.policy {
            Policy::Powerset => return None,
            Policy::Paths => return Some(cases.iter().map(|case| case.path.clone()).collect()),
            Policy::States => vec![Label::new(); cases.len()],
        };
        self.charge(self.setup.flags.len() * cases.len());
        let classes = |&flag: &Var| cases.iter().map(|case| class(&case.state, flag)).collect();
        let columns = self.setup.flags.iter().map(classes);
        let telling = columns.filter(|column: &Vec<_>| column.iter().any(|c| *c != column[0]));
        for column in telling.take(LONGEST_LABEL) {
            labels.iter_mut().zip(column).for_each(|(label, class)| label.push(class));
        }
        Some(labels)
    }

    /// A state that holds `cases`, merged as the policy says and the room requires.
    pub(super) fn gathered(&self, cases: impl IntoIterator<Item = Case<D>>) -> Self {
        let mut kept = self.with(Vec::new());
        for case in cases {
            if !case.state.is_bottom() && !kept.covers(&case.state) {
                kept.cases.retain(|earlier| !earlier.state.leq(&case.state));
                kept.cases.push(case);
            }
        }
        match self.labels(&kept.cases) {
            Some(labels) => kept.merge_by_label(&labels),
            None => kept.merge_the_most_alike(),
        }
        kept
    }

    /// Merges cases whose labels agree, on the longest prefix that leaves few enough.
    fn merge_by_label(&mut self, labels: &[Label]) {
        let grouped = |length: usize| {
            let mut groups: BTreeMap<&[(i64, i64)], Vec<&Case<D>>> = BTreeMap::new();
            for (label, case) in labels.iter().zip(&self.cases) {
                groups.entry(&label[..length.min(label.len())]).or_default().push(case);
            }
            groups
        };
        let longest = labels.iter().map(Vec::len).max().unwrap_or(0);
        let fitting = (0..=longest).rev().map(grouped).find(|groups| groups.len() <= self.room());
        let merge = |group: Vec<&Case<D>>| group.into_iter().cloned().reduce(|a, b| a.joined(&b));
        self.cases =
            fitting.into_iter().flat_map(BTreeMap::into_values).filter_map(merge).collect();
    }

    fn merge_the_most_alike(&mut self) {
        if self.cases.len() <= self.room() {
            return;
        }
        let mut outlines: Vec<_> = self.states_of_cases().map(|s| self.outline(s)).collect();
        while self.cases.len() > self.room() {
            let pairs = (0..outlines.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
            let closest = pairs.rev().min_by_key(|&(i, j)| distance(&outlines[i], &outlines[j]));
            let Some((i, j)) = closest else { return };
            let absorbed = self.cases.remove(j);
            self.cases[i] = self.cases[i].joined(&absorbed);
            outlines.remove(j);
            outlines[i] = self.outline(&self.cases[i].state);
        }
    }

    /// The sorted constraints of `state`, by which cases are compared while the budget lasts.
    fn outline(&self, state: &D) -> Vec<Constraint> {
        if self.setup.budget.is_exhausted() {
            return Vec::new();
        }
        let mut constraints = state.constraints();
        self.charge(constraints.len());
        constraints.sort_unstable();
        constraints
    }

    /// The case that a widening grows to hold `new`, or `None` to add it as a case of its own.
    pub(super) fn case_to_widen(&self, new: &Case<D>) -> Option<usize> {
        let labels = self.labels(&[self.cases.as_slice(), std::slice::from_ref(new)].concat());
        let twin = labels.and_then(|labels| {
            let (label, existing) = labels.split_last()?;
            existing.iter().rposition(|other| other == label)
        });
        let most =
            if self.setup.policy == Policy::States { MOST_CASES } else { MOST_CASES_WIDENED };
        if twin.is_some() || self.cases.len() < most.min(self.room()) {
            return twin;
        }
        let outline = self.outline(&new.state);
        let distance_to = |&i: &usize| distance(&outline, &self.outline(&self.cases[i].state));
        (0..self.cases.len()).rev().min_by_key(distance_to)
    }
}

/// The value of `flag` if it is one small number, and otherwise the signs of its bounds.
fn class(state: &impl Domain, flag: Var) -> (i64, i64) {
    let range = state.bounds(&flag.into()).unwrap_or(Interval::ALL);
    match range.as_point() {
        Some(value @ 0..=LARGEST_FLAG_VALUE) => (value as i64, 0),
        _ => (
            -2 + range.lo().map_or(-1, i128::signum) as i64,
            range.hi().map_or(1, i128::signum) as i64,
        ),
    }
}

/// How many constraints only one of two outlines has.
fn distance(a: &[Constraint], b: &[Constraint]) -> usize {
    let shared = a.iter().filter(|constraint| b.binary_search(constraint).is_ok()).count();
    (a.len() + b.len()).saturating_sub(2 * shared)
}
