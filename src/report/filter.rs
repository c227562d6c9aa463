//! The options that choose which checks and branches to show.

use std::ops::RangeInclusive;

use anyhow::{Result, bail};
use clap::{Args, ValueEnum};
use fencepost::analysis::Status;
use fencepost::ir::CheckKind;

use super::{Branch, Check, Place, Report, Sources};

#[derive(Args)]
#[command(next_help_heading = "Filters")]
pub(crate) struct Filter {
    /// Show only these lines, such as `12` or `10-20,35`
    #[arg(long = "line", value_name = "N", value_delimiter = ',', value_parser = line_range)]
    lines: Vec<RangeInclusive<u32>>,

    /// Show only these functions
    #[arg(long = "function", value_name = "NAME", value_delimiter = ',')]
    functions: Vec<String>,

    /// Show only these kinds
    #[arg(long = "kind", value_name = "KIND", value_delimiter = ',')]
    kinds: Vec<Kind>,

    /// Show only what has one of these statuses
    #[arg(long = "status", value_name = "STATUS", value_delimiter = ',')]
    statuses: Vec<Outcome>,

    /// Also show what constants and types alone decide, such as a division by 2
    #[arg(long)]
    trivial: bool,
}

/// A kind of check, or a decided branch.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
    Bounds,
    Overflow,
    Division,
    Shift,
    Assert,
    Branch,
}

impl Kind {
    fn check(self) -> Option<CheckKind> {
        match self {
            Self::Bounds => Some(CheckKind::Bounds),
            Self::Overflow => Some(CheckKind::Overflow),
            Self::Division => Some(CheckKind::Division),
            Self::Shift => Some(CheckKind::Shift),
            Self::Assert => Some(CheckKind::Assert),
            Self::Branch => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Outcome {
    Proved,
    Unreachable,
    Unknown,
    Fails,
    Hoisted,
    Removed,
    Kept,
}

impl Outcome {
    fn describes(self, check: &Check) -> bool {
        match self {
            Self::Proved => check.status == Status::Proved,
            Self::Unreachable => check.status == Status::Unreachable,
            Self::Unknown => check.status == Status::Unknown,
            Self::Fails => check.status == Status::Fails,
            Self::Hoisted => check.hoisted.is_some(),
            Self::Removed => !check.is_kept(),
            Self::Kept => check.is_kept(),
        }
    }
}

impl Filter {
    /// Whether the user asked for less than everything.
    pub(crate) fn narrows(&self) -> bool {
        self.lines.len() + self.functions.len() + self.kinds.len() + self.statuses.len() > 0
    }

    /// Whether to show a check or branch that is trivial or not.
    pub(crate) fn unfolds(&self, is_trivial: bool) -> bool {
        self.trivial || !is_trivial
    }

    /// Refuses a misspelled function, which would otherwise seem to have no checks.
    pub(crate) fn check_names(&self, sources: &Sources<'_>) -> Result<()> {
        let module = sources.module;
        let defined = module.functions.values().filter(|function| function.is_defined());
        let in_sites = module.sites.values().map(|site| &site.function);
        let names = defined.map(|function| &function.name).chain(in_sites);
        match self.functions.iter().find(|&wanted| names.clone().all(|name| name != wanted)) {
            Some(name) => bail!("the program has no function `{name}`"),
            None => Ok(()),
        }
    }

    /// Drops what was not asked for. What is trivial stays, to be counted.
    pub(crate) fn apply(&self, report: &mut Report) {
        report.checks.retain(|check| {
            self.covers(&check.place)
                && admits(&self.kinds, |kind| kind.check() == Some(check.kind))
                && admits(&self.statuses, |outcome| outcome.describes(check))
        });
        report.branches.retain(|Branch { place, .. }| {
            self.covers(place)
                && admits(&self.kinds, |&kind| kind == Kind::Branch)
                && admits(&self.statuses, |status| {
                    matches!(status, Outcome::Proved | Outcome::Removed)
                })
        });
    }

    fn covers(&self, place: &Place) -> bool {
        admits(&self.lines, |lines| lines.contains(&place.line))
            && admits(&self.functions, |name| *name == place.function)
    }
}

fn admits<T>(choices: &[T], matches: impl Fn(&T) -> bool) -> bool {
    choices.is_empty() || choices.iter().any(matches)
}

fn line_range(text: &str) -> Result<RangeInclusive<u32>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first @ 1..), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("expected a line such as `12`, or a range such as `10-20`"),
    }
}
