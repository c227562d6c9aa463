//! The table of `explain --compare`: which domain proves which check, and at what cost.

use std::time::{Duration, Instant};

use fencepost::analysis::{self, Options};

use super::{Filter, Report, Sources, style_of};
use crate::terminal::{Cell, FAINT, PLAIN, STRONG, Table, split_after};

/// As much of an operation as leaves room for the domains.
const OPERATION_WIDTH: usize = 32;

/// One column: the analysis under one domain.
pub(crate) struct Run {
    name: String,
    report: Report,
    steps: u64,
    time: Duration,
}

impl Run {
    pub(crate) fn new(
        name: &str,
        sources: &Sources<'_>,
        mut options: Options,
        filter: &Filter,
    ) -> Self {
        // The cost is that of the verdicts alone, but it takes an explanation to know what is trivial.
        let start = Instant::now();
        let steps = analysis::analyze(sources.module, &options).steps();
        let time = start.elapsed();
        options.explain = true;
        let mut report = Report::new(sources, &analysis::analyze(sources.module, &options));
        filter.apply(&mut report);
        Self { name: name.to_owned(), report, steps, time }
    }
}

/// The runs have the same checks, in the same order.
pub(crate) fn render(runs: &[Run], filter: &Filter) -> Vec<String> {
    let Some(first) = runs.first() else { return Vec::new() };
    let is_trivial = |&row: &usize| runs.iter().all(|run| run.report.checks[row].is_trivial());
    let rows: Vec<usize> =
        (0..first.report.checks.len()).filter(|row| filter.unfolds(is_trivial(row))).collect();
    let one_file =
        first.report.checks.windows(2).all(|pair| pair[0].place.file == pair[1].place.file);
    let mut table = Table::default();
    let mut add = |head: [String; 3], style, cell: &dyn Fn(&Run) -> Cell| {
        table
            .row(head.map(|text| Cell::left(style, text)).into_iter().chain(runs.iter().map(cell)));
    };
    add(["line", "kind", "operation"].map(Into::into), STRONG, &|run| {
        Cell::left(STRONG, &run.name)
    });
    for &row in &rows {
        let check = &first.report.checks[row];
        let place = if one_file { check.place.line.to_string() } else { check.place.to_string() };
        let (text, rest) = split_after(&check.place.text, OPERATION_WIDTH);
        let text = format!("{text}{}", if rest.is_empty() { "" } else { "…" });
        add([place, check.kind.to_string(), text], PLAIN, &|run| {
            let status = run.report.checks[row].status;
            Cell::left(style_of(status), status)
        });
    }
    let mut total = |title: &str, style, text: &dyn Fn(&Run) -> String| {
        add(["", "", title].map(Into::into), style, &|run| Cell::left(style, text(run)));
    };
    total("", PLAIN, &|_| String::new());
    total("checks removed", STRONG, &|run| {
        let removed = rows.iter().filter(|&&row| !run.report.checks[row].is_kept());
        format!("{} of {}", removed.count(), rows.len())
    });
    total("branches decided", PLAIN, &|run| {
        let branches = run.report.branches.iter();
        branches.filter(|branch| filter.unfolds(branch.reason.trivial)).count().to_string()
    });
    total("steps", PLAIN, &|run| {
        format!("{}{}", run.steps, if run.report.lost_precision { " (cut short)" } else { "" })
    });
    total("time", FAINT, &|run| format!("{:.1} ms", run.time.as_secs_f64() * 1000.0));
    table.lines()
}
