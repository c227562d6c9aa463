//! The page of `explain --html`: one file that holds its data, its style and its scripts.
//!
//! All that comes from the program is in one JSON value, which the scripts show only as text.

mod function;
mod invariant;

use fencepost::analysis::{Analysis, Invariant};
use fencepost::frontend::harmless;
use fencepost::ir::EntityRef;
use serde::Serialize;

use self::function::Function;
pub(crate) use self::function::Stages;
use self::invariant::Point;
use crate::report::{Report, Sources};

const TEMPLATE: &str = include_str!("assets/page.html");
const STYLE: &str = include_str!("assets/style.css");

/// The scripts share one scope, in this order.
const SCRIPTS: [&str; 10] = [
    include_str!("assets/dom.js"),
    include_str!("assets/model.js"),
    include_str!("assets/source.js"),
    include_str!("assets/projection.js"),
    include_str!("assets/plot.js"),
    include_str!("assets/details.js"),
    include_str!("assets/totals.js"),
    include_str!("assets/ssa.js"),
    include_str!("assets/graph.js"),
    include_str!("assets/main.js"),
];

#[derive(Serialize)]
pub(crate) struct Page<'a> {
    files: Vec<File<'a>>,
    report: &'a Report,
    /// The numbers by which the SSA names the checks that are not proved.
    kept_sites: Vec<usize>,
    points: Vec<Point<'a>>,
    functions: Vec<Function<'a>>,
}

#[derive(Serialize)]
struct File<'a> {
    name: &'a str,
    lines: &'a [&'a str],
}

impl<'a> Page<'a> {
    pub(crate) fn new(
        sources: &'a Sources<'a>,
        report: &'a Report,
        analysis: &Analysis,
        stages: &Stages,
        invariants: &'a [Invariant],
    ) -> Self {
        let module = sources.module;
        let files = module.files.iter().map(|(id, name)| File { name, lines: sources.lines(id) });
        Self {
            files: files.collect(),
            report,
            kept_sites: module
                .sites
                .keys()
                .filter(|&site| !analysis.status(site).is_safe())
                .map(EntityRef::index)
                .collect(),
            points: invariants.iter().map(|invariant| Point::new(module, invariant)).collect(),
            functions: function::all(module, analysis, stages),
        }
    }

    pub(crate) fn render(&self) -> serde_json::Result<String> {
        // Without `<`, no source text can close the element that holds the data. The data goes
        // in last, so that nothing in it is taken for a place to fill.
        let data = harmless(&serde_json::to_string(self)?).replace('<', "\\u003c");
        let page =
            TEMPLATE.replace("/* style */", STYLE).replace("/* scripts */", &SCRIPTS.join("\n"));
        Ok(page.replace("/* data */", &data))
    }
}
