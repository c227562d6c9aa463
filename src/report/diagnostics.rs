//! The text of `check`: a diagnostic for each kept check, real failures first.

use fencepost::analysis::Status;

use super::listing::{Note, table};
use super::{Check, Report, Sources, Totals};
use crate::terminal::{BAD, DOUBTFUL, Listing, STRONG, paint};

/// The kept checks in the order in which a reader should see them.
pub(super) fn by_urgency(report: &Report, is_denied: impl Fn(&Check) -> bool) -> Vec<&Check> {
    let mut kept: Vec<&Check> = report.kept().collect();
    kept.sort_by_key(|check| (check.status != Status::Fails, !is_denied(check)));
    kept
}

/// A check is an error if it fails the run, and otherwise a warning.
pub(crate) fn render(
    report: &Report,
    sources: &Sources<'_>,
    is_denied: impl Fn(&Check) -> bool,
) -> Vec<String> {
    let mut lines = Vec::new();
    for check in by_urgency(report, &is_denied) {
        let (style, level) = if is_denied(check) { (BAD, "error") } else { (DOUBTFUL, "warning") };
        let heading = paint(style, format_args!("{level}[{}]", check.kind));
        lines.push(format!("{heading}: {}", paint(STRONG, check.headline())));
        let place = &check.place;
        let mut listing = Listing::new(place.line);
        listing.place(format_args!("{place}, in {}", place.function));
        let label = if check.status == Status::Fails { "fails" } else { "not proved" };
        Note { place, style, label: label.into() }.quote(sources, &mut listing);
        table(&check.remarks()).iter().for_each(|remark| listing.footnote(remark));
        lines.extend(listing.into_lines());
        lines.push(String::new());
    }
    lines.push(Totals::of(report).sentence());
    lines
}
