//! The text of `explain`: the source, with each check and decided branch under its line.

use std::collections::BTreeMap;

use anstyle::Style;
use fencepost::analysis::Status;
use fencepost::ir::FileId;

use super::reasons::Remark;
use super::{Branch, Check, Filter, Place, Report, Sources, Totals, style_of};
use crate::terminal::{
    Cell, FACT, FAINT, GOOD, Listing, Mark, PLAIN, STRONG, Table, counted, paint,
};

/// What is said under one part of a line.
pub(super) struct Note<'a> {
    pub(super) place: &'a Place,
    pub(super) style: Style,
    pub(super) label: String,
}

pub(crate) fn render(report: &Report, sources: &Sources<'_>, filter: &Filter) -> Vec<String> {
    let checks = report.checks.iter().filter(|check| filter.unfolds(check.is_trivial()));
    let branches = report.branches.iter().filter(|branch| filter.unfolds(branch.reason.trivial));
    let mut files: BTreeMap<FileId, Vec<(Note<'_>, Vec<Remark>)>> = BTreeMap::new();
    for entry in checks.map(check_entry).chain(branches.map(branch_entry)) {
        files.entry(entry.0.place.position.file).or_default().push(entry);
    }
    let mut lines = Vec::new();
    for (file, mut entries) in files {
        entries.sort_by_key(|(note, _)| note.place.position);
        lines.extend(render_file(sources, file, &entries, !filter.narrows()));
        lines.push(String::new());
    }
    lines.extend(summary(report, filter));
    lines
}

fn check_entry(check: &Check) -> (Note<'_>, Vec<Remark>) {
    let verdict = match check.status {
        Status::Proved if check.reason.trivial => "removed: trivial".into(),
        Status::Proved => format!("removed: proved{}", check.reason.credit()),
        Status::Unreachable => "removed: unreachable".into(),
        Status::Fails if check.input.is_none() => "kept: fails whenever it is reached".into(),
        status if check.hoisted.is_some() => format!("hoisted: {status}"),
        status => format!("kept: {status}"),
    };
    let label = format!("{} check {verdict}", check.kind);
    (Note { place: &check.place, style: style_of(check.status), label }, check.remarks())
}

fn branch_entry(branch: &Branch) -> (Note<'_>, Vec<Remark>) {
    let label = format!("branch removed: always {}{}", branch.always, branch.reason.credit());
    (Note { place: &branch.place, style: GOOD, label }, branch.reason.remarks())
}

/// With `whole`, the lines without a note are shown too.
fn render_file(
    sources: &Sources<'_>,
    file: FileId,
    entries: &[(Note<'_>, Vec<Remark>)],
    whole: bool,
) -> Vec<String> {
    let mut numbered = (1..).zip(sources.lines(file)).filter(|_| whole).peekable();
    let last_noted = entries.last().map_or(1, |(note, _)| note.place.line);
    let last_shown = numbered.clone().last().map_or(last_noted, |(number, _)| number);
    let mut listing = Listing::new(last_noted.max(last_shown));
    listing.place(&sources.module.files[file]);
    for line in entries.chunk_by(|(a, _), (b, _)| a.place.line == b.place.line) {
        let noted = line[0].0.place.line;
        while let Some((number, text)) = numbered.next_if(|&(number, _)| number <= noted) {
            if number < noted {
                listing.source(number, text);
            }
        }
        for (note, remarks) in line {
            note.quote(sources, &mut listing);
            table(remarks).iter().for_each(|remark| listing.remark(remark));
            listing.space();
        }
    }
    numbered.for_each(|(number, text)| listing.source(number, text));
    listing.into_lines()
}

impl Note<'_> {
    /// Shows the line with the operation marked, or the operation alone if there is no source.
    pub(super) fn quote(&self, sources: &Sources<'_>, listing: &mut Listing) {
        let Self { place, style, label } = self;
        let (text, mark) = match sources.line(place.position) {
            Some(line) => (line, place.mark()),
            None => (&*place.text, Mark { column: 1, ..place.mark() }),
        };
        listing.quote(place.line, text, mark, *style, label);
    }
}

pub(super) fn table(remarks: &[Remark]) -> Vec<String> {
    let mut table = Table::default();
    for Remark { label, text, aside } in remarks {
        let style = if *label == "called by" { PLAIN } else { FACT };
        table.row([Cell::left(STRONG, label), Cell::left(style, text), Cell::left(FAINT, aside)]);
    }
    table.lines()
}

fn summary(report: &Report, filter: &Filter) -> Vec<String> {
    if filter.narrows() && report.checks.is_empty() && report.branches.is_empty() {
        return vec!["no check or decided branch matches".into()];
    }
    let mut lines = if filter.narrows() { Vec::new() } else { Totals::by_kind(report) };
    lines.extend((!lines.is_empty()).then(String::new));
    let shown =
        report.branches.iter().filter(|branch| filter.unfolds(branch.reason.trivial)).count();
    if shown == 0 || !report.checks.is_empty() {
        lines.push(Totals::of(report).sentence());
    }
    if shown > 0 {
        lines.push(paint(GOOD, counted(shown, "branch") + " removed"));
    }
    lines
}
