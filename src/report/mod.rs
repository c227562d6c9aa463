//! What became of each check and branch, in the one form from which text, JSON, SARIF and the page
//! are made. The fields are those of the JSON, which `docs/commands.md` describes.

pub(crate) mod comparison;
pub(crate) mod diagnostics;
mod filter;
pub(crate) mod invariants;
pub(crate) mod listing;
mod reasons;
pub(crate) mod sarif;
mod sources;
mod totals;

use std::collections::BTreeMap;
use std::fmt::Display;

use anstyle::Style;
use fencepost::analysis::{Analysis, Status};
use fencepost::ir::{BranchId, CheckKind, Position, SiteId};
use serde::{Serialize, Serializer};

pub(crate) use filter::Filter;
use reasons::Reason;
pub(crate) use sources::Sources;
pub(crate) use totals::Totals;

use crate::terminal::{BAD, DOUBTFUL, GOOD, Mark};

/// The version of every JSON document. Adding a field does not change it.
const VERSION: u32 = 1;

#[derive(Serialize)]
pub(crate) struct Report {
    version: u32,
    pub(crate) checks: Vec<Check>,
    pub(crate) branches: Vec<Branch>,
    pub(crate) lost_precision: bool,
}

/// An operation or a condition of the source.
#[derive(Serialize)]
pub(crate) struct Place {
    #[serde(skip)]
    pub(crate) position: Position,
    file: String,
    pub(crate) line: u32,
    pub(crate) column: u32,
    /// The column after it, or after as much of it as is on the line.
    end_column: u32,
    function: String,
    pub(crate) text: String,
}

#[derive(Serialize)]
pub(crate) struct Check {
    #[serde(skip)]
    pub(crate) site: SiteId,
    #[serde(flatten)]
    pub(crate) place: Place,
    #[serde(serialize_with = "as_text")]
    pub(crate) kind: CheckKind,
    #[serde(serialize_with = "as_text")]
    pub(crate) status: Status,
    #[serde(flatten)]
    pub(crate) reason: Reason,
    /// A standard input on which the check fails.
    #[serde(skip_serializing_if = "Option::is_none")]
    input: Option<String>,
    /// The condition that is tested before a loop, in place of the check.
    #[serde(skip_serializing_if = "Option::is_none")]
    hoisted: Option<String>,
}

/// A condition that goes one way only.
#[derive(Serialize)]
pub(crate) struct Branch {
    #[serde(flatten)]
    place: Place,
    always: bool,
    #[serde(flatten)]
    reason: Reason,
}

impl Report {
    /// The checks and the decided branches, in the order of the source.
    pub(crate) fn new(sources: &Sources<'_>, analysis: &Analysis) -> Self {
        let module = sources.module;
        let sites = module.sites.iter().filter(|(_, site)| site.kind != CheckKind::Assume);
        let checks = sites.map(|(id, site)| Check {
            site: id,
            place: Place::new(sources, site.position, &site.function, &site.text),
            kind: site.kind,
            status: analysis.status(id),
            reason: Reason::new(module, site.position, analysis.explanation(id)),
            input: None,
            hoisted: None,
        });
        let branch = |id: BranchId| {
            let (always, site) = (analysis.decided(id)?, &module.branches[id]);
            let place = Place::new(sources, site.position, &site.function, &site.text);
            Some(Branch {
                place,
                always,
                reason: Reason::new(module, site.position, analysis.branch_explanation(id)),
            })
        };
        let mut report = Self {
            version: VERSION,
            checks: checks.collect(),
            branches: module.branches.keys().filter_map(branch).collect(),
            lost_precision: analysis.lost_precision(),
        };
        report.checks.sort_by_key(|check| check.place.position);
        report.branches.sort_by_key(|branch| branch.place.position);
        report
    }

    /// Records, for some kept checks, a standard input on which they fail.
    pub(crate) fn mark_failing(&mut self, witnesses: &BTreeMap<SiteId, Vec<u8>>) {
        for check in &mut self.checks {
            if let Some(input) = witnesses.get(&check.site) {
                check.status = Status::Fails;
                check.input = Some(String::from_utf8_lossy(input).into_owned());
            }
        }
    }

    pub(crate) fn mark_hoisted(&mut self, hoisted: &BTreeMap<SiteId, String>) {
        for check in self.checks.iter_mut().filter(|check| check.is_kept()) {
            check.hoisted = hoisted.get(&check.site).cloned();
        }
    }

    pub(crate) fn kept(&self) -> impl Iterator<Item = &Check> {
        self.checks.iter().filter(|check| check.is_kept())
    }
}

impl Place {
    fn new(sources: &Sources<'_>, position: Position, function: &str, text: &str) -> Self {
        Self {
            position,
            file: sources.module.files[position.file].clone(),
            line: position.line,
            column: position.column,
            end_column: position.column.saturating_add(sources.width(position, text)),
            function: function.to_owned(),
            text: text.to_owned(),
        }
    }

    fn mark(&self) -> Mark {
        Mark { column: self.column, width: (self.end_column - self.column) as usize }
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl Check {
    pub(crate) fn is_kept(&self) -> bool {
        !self.status.is_safe()
    }

    /// Whether it is removed for a reason that no reader needs to see.
    pub(crate) fn is_trivial(&self) -> bool {
        self.reason.trivial && !self.is_kept()
    }

    /// One sentence on a kept check.
    fn headline(&self) -> String {
        let text = &self.place.text;
        let (certain, possible) = match self.kind {
            CheckKind::Bounds => ("is out of bounds", "may be out of bounds"),
            CheckKind::Overflow => ("overflows", "may overflow"),
            CheckKind::Division => ("divides by zero", "may divide by zero"),
            CheckKind::Shift => ("shifts by an invalid amount", "may shift by an invalid amount"),
            _ => ("fails", "may fail"),
        };
        match (self.status, &self.input) {
            (Status::Fails, Some(_)) => format!("`{text}` {certain} on a known input"),
            (Status::Fails, None) => format!("`{text}` {certain} whenever it is reached"),
            _ => format!("`{text}` {possible}"),
        }
    }
}

pub(crate) fn style_of(status: Status) -> Style {
    match status {
        Status::Proved | Status::Unreachable => GOOD,
        Status::Fails => BAD,
        _ => DOUBTFUL,
    }
}

fn as_text<S: Serializer>(value: &impl Display, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(value)
}
