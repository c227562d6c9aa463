//! How many checks went and stayed.

use std::collections::BTreeMap;

use fencepost::analysis::Status;

use super::{Check, Report};
use crate::terminal::{BAD, Cell, DOUBTFUL, FAINT, GOOD, PLAIN, STRONG, Table, counted, paint};

/// Each check is counted once, but for `hoisted`, which counts some kept checks again.
#[derive(Default)]
pub(crate) struct Totals {
    proved: usize,
    unreachable: usize,
    unknown: usize,
    fails: usize,
    hoisted: usize,
    trivial: usize,
}

impl Totals {
    pub(crate) fn of(report: &Report) -> Self {
        let mut totals = Self::default();
        report.checks.iter().for_each(|check| totals.count(check));
        totals
    }

    fn count(&mut self, check: &Check) {
        *match check.status {
            _ if check.is_trivial() => &mut self.trivial,
            Status::Proved => &mut self.proved,
            Status::Unreachable => &mut self.unreachable,
            Status::Fails => &mut self.fails,
            _ => &mut self.unknown,
        } += 1;
        self.hoisted += usize::from(check.hoisted.is_some());
    }

    /// Such as `9 of 12 checks removed, 3 kept (1 fails); 4 trivial checks removed besides`.
    pub(crate) fn sentence(&self) -> String {
        let (removed, kept) = (self.proved + self.unreachable, self.unknown + self.fails);
        let mut text = match (removed + kept, self.trivial) {
            (0, 0) => return "no checks".into(),
            (0, trivial) => return paint(GOOD, counted(trivial, "trivial check") + " removed"),
            (all, _) => {
                let style = if kept == 0 { GOOD } else { STRONG };
                paint(style, format_args!("{removed} of {} removed", counted(all, "check")))
            }
        };
        if kept > 0 {
            text += &format!(", {}", paint(DOUBTFUL, format_args!("{kept} kept")));
        }
        let fails = (self.fails > 0).then(|| paint(BAD, format_args!("{} failing", self.fails)));
        let hoisted = (self.hoisted > 0).then(|| format!("{} hoisted", self.hoisted));
        let details: Vec<String> = fails.into_iter().chain(hoisted).collect();
        if !details.is_empty() {
            text += &format!(" ({})", details.join(", "));
        }
        if self.trivial > 0 {
            text += &format!("; {} removed besides", counted(self.trivial, "trivial check"));
        }
        text
    }

    /// A row for each kind, or nothing if there is but one, of which the sentence says enough.
    pub(super) fn by_kind(report: &Report) -> Vec<String> {
        let mut kinds: BTreeMap<_, Self> = BTreeMap::new();
        for check in &report.checks {
            kinds.entry(check.kind).or_default().count(check);
        }
        if kinds.len() < 2 {
            return Vec::new();
        }
        let mut table = Table::default();
        let titles = ["proved", "unreachable", "unknown", "fails", "trivial"];
        let titles = titles.map(|title| Cell::right(STRONG, title));
        table.row([Cell::left(STRONG, "kind")].into_iter().chain(titles));
        for (kind, Self { proved, unreachable, unknown, fails, trivial, .. }) in kinds {
            let counts = [proved, unreachable, unknown, fails, trivial];
            let cells =
                counts.map(|count| Cell::right(if count == 0 { FAINT } else { PLAIN }, count));
            table.row([Cell::left(PLAIN, kind)].into_iter().chain(cells));
        }
        table.lines()
    }
}
