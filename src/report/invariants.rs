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

    /// The source, with the facts that hold before each statement above its line.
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
        let text = sources.line(line[0].position);
        listing.indent_as(text.unwrap_or_default());
        render_line(line, text.is_none()).iter().for_each(|remark| listing.remark(remark));
    }
    numbered.for_each(|(number, text)| listing.source(number, text));
    listing.into_lines()
}

/// The points of one line. Those after the first say where they are, unless nothing has changed.
fn render_line(points: &[Point], needs_line: bool) -> Vec<String> {
    let mut lines = Vec::new();
    let mut previous = None;
    for point in points {
        for Iterate { domain, step, cases } in &point.trace {
            let is_mixed = point.trace.iter().any(|other| other.domain != *domain);
            let label = if is_mixed { format!("{domain} {step}:") } else { format!("{step}:") };
            lines.push(paint(FAINT, format_args!("{label} {}", braces(cases))));
        }
        let label = match previous.replace(&point.cases) {
            _ if point.loop_head => "loop:".to_owned(),
            Some(cases) if *cases == point.cases => continue,
            Some(_) => format!("column {}:", point.column),
            None if point.cases.iter().any(Vec::is_empty) => continue,
            None => String::new(),
        };
        let line = if needs_line { format!("line {}: ", point.line) } else { String::new() };
        let style = if point.loop_head { FACT.bold() } else { FACT };
        let text = format!("{line}{label} {}", braces(&point.cases));
        lines.push(paint(style, text.trim_start()));
    }
    lines
}

fn braces(cases: &[Vec<String>]) -> String {
    let case = |facts: &Vec<String>| match facts[..] {
        [] => "{ anything }".to_owned(),
        _ => format!("{{ {} }}", facts.join(", ")),
    };
    match cases {
        [] => "{ unreachable }".to_owned(),
        _ => cases.iter().map(case).collect::<Vec<_>>().join(" or "),
    }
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
