//! Why a check or a branch has its verdict, in words.

use fencepost::analysis::{self, Explanation, Origin};
use fencepost::ir::{Module, Position};
use serde::Serialize;

use super::Check;

#[derive(Default, Serialize)]
pub(crate) struct Reason {
    /// What has to hold.
    #[serde(rename = "reason")]
    pub(super) condition: String,
    pub(crate) trivial: bool,
    pub(super) contexts: Vec<Context>,
}

/// What is known in one calling context.
#[derive(Serialize)]
pub(super) struct Context {
    condition: String,
    callers: Vec<String>,
    facts: Vec<Fact>,
    unproved: Vec<String>,
    would_suffice: Option<String>,
    domain: Option<String>,
}

#[derive(Serialize)]
struct Fact {
    fact: String,
    origin: &'static str,
    /// The origin in words.
    why: String,
    file: Option<String>,
    line: Option<u32>,
}

/// One line of a reason, such as `since | j < i | tested at line 4`.
pub(super) struct Remark {
    /// Empty if the line continues a list.
    pub(super) label: &'static str,
    pub(super) text: String,
    pub(super) aside: String,
}

impl Remark {
    fn new(label: &'static str, text: impl Into<String>) -> Self {
        Self { label, text: text.into(), aside: String::new() }
    }
}

impl Reason {
    /// The reason for what is written `at` a position.
    pub(super) fn new(module: &Module, at: Position, explanation: Option<&Explanation>) -> Self {
        let Some(explanation) = explanation else { return Self::default() };
        let context = |argument: &analysis::Argument| Context {
            condition: argument.condition.clone(),
            callers: argument.callers.clone(),
            facts: argument.grounds.iter().map(|ground| Fact::new(module, at, ground)).collect(),
            unproved: argument.unproved.clone(),
            would_suffice: argument.would_suffice.clone(),
            domain: argument.domain.clone(),
        };
        Self {
            condition: explanation.condition.clone(),
            trivial: explanation.trivial,
            contexts: explanation.arguments.iter().map(context).collect(),
        }
    }

    /// `, by zone`, or nothing if no domain is credited.
    pub(super) fn credit(&self) -> String {
        let mut domains: Vec<&str> =
            self.contexts.iter().filter_map(|it| it.domain.as_deref()).collect();
        domains.sort_unstable();
        domains.dedup();
        if domains.is_empty() { String::new() } else { format!(", by {}", domains.join(" and ")) }
    }

    pub(super) fn remarks(&self) -> Vec<Remark> {
        if self.contexts.is_empty() && !self.condition.is_empty() {
            return vec![Remark::new("needs", &self.condition)];
        }
        let callers_differ =
            self.contexts.windows(2).any(|pair| pair[0].callers != pair[1].callers);
        self.contexts.iter().flat_map(|context| context.remarks(callers_differ)).collect()
    }
}

impl Context {
    fn remarks(&self, names_callers: bool) -> Vec<Remark> {
        let mut remarks = Vec::new();
        if names_callers && !self.callers.is_empty() {
            remarks.push(Remark::new("called by", self.callers.join(" > ")));
        }
        remarks.push(Remark::new("needs", &self.condition));
        let unproved = self.unproved.join(" && ");
        if !unproved.is_empty() && unproved != self.condition {
            remarks.push(Remark::new("unproved", unproved));
        }
        let mut label = if self.unproved.is_empty() { "since" } else { "known" };
        for Fact { fact, why, .. } in &self.facts {
            remarks.push(Remark {
                aside: why.clone(),
                ..Remark::new(std::mem::take(&mut label), fact)
            });
        }
        remarks
    }
}

impl Check {
    /// The reason, and then what a reader can do about a kept check.
    pub(super) fn remarks(&self) -> Vec<Remark> {
        let mut remarks = self.reason.remarks();
        if let Some(input) = &self.input {
            let is_plain = input.trim() == input && !input.contains(|c: char| c.is_control());
            remarks.push(match input.as_str() {
                "" => Remark::new("fails on", "empty input"),
                _ if is_plain => Remark::new("fails on", format!("input {input}")),
                _ => Remark::new("fails on", format!("input {input:?}")),
            });
        } else if let Some(enough) =
            self.reason.contexts.iter().find_map(|it| it.would_suffice.as_ref())
        {
            remarks.push(Remark::new("proved if", enough));
        }
        remarks.extend(self.hoisted.iter().map(|condition| Remark {
            aside: "tested before the loop".into(),
            ..Remark::new("skipped if", condition)
        }));
        remarks
    }
}

impl Fact {
    fn new(module: &Module, at: Position, ground: &analysis::Ground) -> Self {
        let (origin, phrase) = match &ground.origin {
            Origin::Type => ("type", "by its type".into()),
            Origin::Definition => ("definition", "as computed".into()),
            Origin::Guard => ("guard", "tested".into()),
            Origin::Check => ("check", "checked".into()),
            Origin::Assumption => ("assumption", "assumed".into()),
            Origin::Loop => ("loop", "invariant of the loop".into()),
            Origin::Paths if ground.position.is_none() => ("paths", "on each path to here".into()),
            Origin::Paths => ("paths", "on each path from the test".into()),
            Origin::Arguments(function) => ("arguments", format!("in each call of {function}")),
            Origin::Results(function) => ("results", format!("of each result of {function}")),
            Origin::Memory => ("memory", "of all that is stored there".into()),
            _ => ("other", "inferred".into()),
        };
        let file = ground.position.map(|position| module.files[position.file].clone());
        let why = match ground.position.zip(file.as_ref()) {
            Some((place, _)) if place.file == at.file => format!("{phrase} at line {}", place.line),
            Some((place, file)) => format!("{phrase} at {file}:{}", place.line),
            None => phrase,
        };
        let line = ground.position.map(|position| position.line);
        Self { fact: ground.fact.clone(), origin, why, file, line }
    }
}
