//! The facts at each point of the source, as text and as JSON.

use std::collections::BTreeMap;

use fencepost::analysis::{Analysis, Invariant, Step};
use fencepost::ir::Position;
use serde::Serialize;

use super::{Sources, VERSION};
use crate::terminal::{FACT, FAINT, Listing, paint};

#[derive(Serialize)]
pub(crate) struct Invariants {
    version: u32,
    #[serde(rename = "invariants")]
    pub(crate) points: Vec<Point>,
    pub(crate) lost_precision: bool,
}

#[derive(Serialize)]
pub(crate) struct Point {
    #[serde(skip)]
    position: Position,
    file: String,
    line: u32,
    column: u32,
    function: String,
    loop_head: bool,
    variables: Vec<String>,
    /// All the facts of some case hold. With no case, no execution gets here.
    cases: Vec<Vec<String>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    trace: Vec<Iterate>,
}

#[derive(Serialize)]
struct Iterate {
    domain: String,
    step: &'static str,
    cases: Vec<Vec<String>>,
}

impl Invariants {
    pub(crate) fn new(sources: &Sources<'_>, analysis: &Analysis) -> Self {
        let mut traces: BTreeMap<Position, Vec<Iterate>> = BTreeMap::new();
        for iterate in analysis.trace() {
            let (domain, step) = (iterate.domain.clone(), name_of(iterate.step));
            let trace = traces.entry(iterate.state.position).or_default();
            trace.push(Iterate { domain, step, cases: iterate.state.facts() });
        }
        let point = |invariant: &Invariant| {
            let Invariant { position, is_loop_head, .. } = *invariant;
            Point {
                position,
                file: sources.module.files[position.file].clone(),
                line: position.line,
                column: position.column,
                function: invariant.function.clone(),
                loop_head: is_loop_head,
                variables: invariant.variables.clone(),
                cases: invariant.facts(),
                trace: is_loop_head.then(|| traces.remove(&position)).flatten().unwrap_or_default(),
            }
        };
        let mut points: Vec<Point> = analysis.invariants().iter().map(point).collect();
        points.sort_by_key(|point| point.position);
        Self { version: VERSION, points, lost_precision: analysis.lost_precision() }
    }

    /// The source, with the facts that hold before each statement.
    pub(crate) fn render(&self, sources: &Sources<'_>) -> Vec<String> {
        let files = self.points.chunk_by(|a, b| a.position.file == b.position.file);
        files.map(|points| render_file(sources, points)).collect::<Vec<_>>().join(&String::new())
    }
}

fn render_file(sources: &Sources<'_>, points: &[Point]) -> Vec<String> {
    let Some(last) = points.last() else { return Vec::new() };
    let mut numbered = (1..).zip(sources.lines(last.position.file)).peekable();
    let last_line = numbered.clone().last().map_or(last.line, |(number, _)| number);
    let mut listing = Listing::new(last_line);
    listing.place(&last.file);
    for line in points.chunk_by(|a, b| a.line == b.line) {
        while let Some((number, text)) = numbered.next_if(|&(number, _)| number < line[0].line) {
            listing.source(number, text);
        }
        render_line(&mut listing, numbered.next().map_or("", |(_, text)| text), line);
    }
    numbered.for_each(|(number, text)| listing.source(number, text));
    listing.into_lines()
}

/// The facts before a line go above it. Those of its loops and its later statements go below.
fn render_line(listing: &mut Listing, text: &str, points: &[Point]) {
    let first = points.iter().find(|point| !point.loop_head);
    listing.indent_as(text);
    if let Some(first) = first.filter(|first| !first.cases.iter().any(Vec::is_empty)) {
        labelled("", &first.cases).iter().for_each(|line| listing.remark(&paint(FACT, line)));
    }
    listing.source(points[0].line, text);
    let mut previous = first.map(|first| &first.cases);
    for point in points {
        let lines = if point.loop_head {
            loop_lines(point)
        } else if previous.replace(&point.cases) != Some(&point.cases) {
            labelled("", &point.cases).iter().map(|line| paint(FACT, line)).collect()
        } else {
            continue;
        };
        listing.point(text, point.column, &lines);
    }
}

/// The iterates, and then the invariant.
fn loop_lines(head: &Point) -> Vec<String> {
    let is_mixed = head.trace.windows(2).any(|pair| pair[0].domain != pair[1].domain);
    let label = |Iterate { domain, step, .. }: &Iterate| {
        if is_mixed { format!("{domain} {step}") } else { step.to_string() }
    };
    let iterates = head.trace.iter().map(|iterate| (label(iterate), &iterate.cases, FAINT));
    let rows: Vec<_> = iterates.chain([("invariant".into(), &head.cases, FACT.bold())]).collect();
    let width = rows.iter().map(|(label, ..)| label.len()).max().unwrap_or(0);
    let lines = rows.into_iter().flat_map(|(label, cases, style)| {
        labelled(&format!("{label:width$} "), cases).into_iter().map(move |line| paint(style, line))
    });
    lines.collect()
}

/// `label { a, b } or { c }`, on as many lines as it takes.
fn labelled(label: &str, cases: &[Vec<String>]) -> Vec<String> {
    const WIDTH: usize = 80;
    if cases.is_empty() {
        return vec![format!("{label}{{ unreachable }}")];
    }
    let margin = " ".repeat(label.len());
    let mut lines = Vec::new();
    for facts in cases {
        let mut line =
            if lines.is_empty() { format!("{label}{{") } else { format!("{margin}or {{") };
        for fact in chained(facts) {
            if line.len() + fact.len() > WIDTH && line.ends_with(',') {
                lines.push(std::mem::replace(&mut line, format!("{margin} ")));
            }
            line += &format!(" {fact},");
        }
        let rest = if facts.is_empty() { " anything }" } else { " }" };
        lines.push(line.trim_end_matches(',').to_owned() + rest);
    }
    lines
}

/// Writes `0 <= i` and a following `i < n` as `0 <= i < n`.
fn chained(facts: &[String]) -> Vec<String> {
    let mut chains: Vec<String> = Vec::new();
    for fact in facts {
        let ends_at = |name: &str, chain: &str| {
            let (before, last) = chain.rsplit_once(' ').unwrap_or_default();
            last == name && (before.ends_with(" <=") || before.ends_with(" <"))
        };
        match fact.split_once(" <").zip(chains.last_mut()) {
            Some(((name, bound), chain)) if ends_at(name, chain) => chain.extend([" <", bound]),
            _ => chains.push(fact.clone()),
        }
    }
    chains
}

fn name_of(step: Step) -> &'static str {
    match step {
        Step::Entry => "entry",
        Step::Unrolled => "unrolled",
        Step::Join => "join",
        Step::Widening => "widening",
        Step::Narrowing => "narrowing",
        _ => "step",
    }
}
