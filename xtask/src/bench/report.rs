//! The figures, as Markdown tables and as a chart.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use super::Sample;
use super::compiler::Compiler;

/// The lines of the manual between which the tables go.
const MARKS: [&str; 2] = ["<!-- cargo xtask bench --write -->\n", "<!-- end -->\n"];

type Figure = fn(&Sample) -> f64;

const RUN_TIME: Figure = |sample| sample.running.seconds;

pub(super) struct Report<'c> {
    compilers: &'c [Compiler],
    /// Each kernel's name, and a sample for each compiler.
    rows: Vec<(String, Vec<Sample>)>,
}

fn ratio(samples: &[Sample], compiler: usize, figure: Figure) -> f64 {
    figure(&samples[compiler]) / figure(&samples[Compiler::BASELINE])
}

impl<'c> Report<'c> {
    pub(super) fn new(compilers: &'c [Compiler]) -> Self {
        Self { compilers, rows: Vec::new() }
    }

    pub(super) fn add(&mut self, kernel: &str, samples: Vec<Sample>) {
        self.rows.push((kernel.to_owned(), samples));
    }

    /// The geometric mean over the kernels.
    fn mean(&self, compiler: usize, figure: Figure) -> f64 {
        let logarithms = self.rows.iter().map(|(_, samples)| ratio(samples, compiler, figure).ln());
        (logarithms.sum::<f64>() / self.rows.len() as f64).exp()
    }

    fn row(&self, label: &str, cell: impl Fn(usize) -> String) -> String {
        let cells: Vec<String> = (0..self.compilers.len()).map(cell).collect();
        format!("| {label} | {} |\n", cells.join(" | "))
    }

    fn heading(&self, label: &str) -> String {
        self.row(label, |at| self.compilers[at].name.into()) + &self.row("---", |_| "--:".into())
    }

    pub(super) fn tables(&self) -> String {
        let figures: [(&str, Figure); 4] = [
            ("run time", RUN_TIME),
            ("compile and link time", |sample| sample.compiling.seconds),
            ("peak memory of the program", |sample| sample.running.peak_bytes),
            ("peak memory of the compiler", |sample| sample.compiling.peak_bytes),
        ];
        let mut text = self.heading("Geometric mean, over clang's");
        for (label, figure) in figures {
            text += &self.row(label, |at| format!("{:.2}", self.mean(at, figure)));
        }
        let lines = |at: usize| {
            self.rows.iter().map(|(_, samples)| samples[at].checked_lines).sum::<usize>()
        };
        let share = |at| lines(at) as f64 / lines(1).max(1) as f64;
        text += &self.row("lines that keep a check", |at| {
            format!("{} ({:.0}%)", lines(at), 100.0 * share(at))
        });
        text += &format!("\n{}", self.heading("Run time, over clang's"));
        for (kernel, samples) in &self.rows {
            text += &self.row(kernel, |at| match at {
                Compiler::BASELINE => format!("{:.3} s", RUN_TIME(&samples[at])),
                _ => format!("{:.2}", ratio(samples, at, RUN_TIME)),
            });
        }
        text
    }

    /// A group of bars for each kernel, with a line at the baseline's time.
    fn chart(&self) -> String {
        const COLOURS: [&str; 3] = ["#0072b2", "#e69f00", "#999999"];
        const LEFT: f64 = 120.0;
        const UNIT: f64 = 160.0;
        const LONGEST: f64 = 3.0;
        let rivals: Vec<_> = (0..self.compilers.len())
            .filter(|&at| self.compilers[at].is_rival())
            .zip(COLOURS)
            .collect();
        let (mut shapes, mut y) = (String::new(), 56);
        for (&(at, colour), x) in rivals.iter().zip((120..).step_by(130)) {
            shapes += &format!("<rect x='{x}' y='8' width='10' height='10' fill='{colour}'/>");
            shapes += &format!("<text x='{}' y='17'>{}</text>\n", x + 14, self.compilers[at].name);
        }
        for (kernel, samples) in &self.rows {
            shapes += &format!(
                "<text x='{}' y='{}' text-anchor='end'>{kernel}</text>\n",
                LEFT - 8.0,
                y + 19
            );
            for &(at, colour) in &rivals {
                let ratio = ratio(samples, at, RUN_TIME);
                let width = UNIT * ratio.min(LONGEST);
                shapes += &format!(
                    "<rect x='{LEFT}' y='{y}' width='{width:.0}' height='9' fill='{colour}'/>"
                );
                shapes += &format!(
                    "<text x='{:.0}' y='{}' font-size='9'>{ratio:.2}</text>\n",
                    LEFT + width + 4.0,
                    y + 8
                );
                y += 10;
            }
            y += 10;
        }
        let one = LEFT + UNIT;
        format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='640' height='{y}' font-family='sans-serif' font-size='12'>\n\
             <title>Run time of each kernel, over that of unchecked clang -O2</title>\n\
             <rect width='100%' height='100%' fill='white'/>\n\
             <path d='M{one} 48V{y}' stroke='#bbb'/>\
             <text x='{one}' y='42' text-anchor='middle'>unchecked clang -O2</text>\n{shapes}</svg>\n"
        )
    }

    /// Rewrites the tables of `performance.md` in the folder `docs`, and its chart.
    pub(super) fn write(&self, docs: &Path) -> Result<()> {
        let path = docs.join("performance.md");
        let page = fs::read_to_string(&path)?;
        let parts = page
            .split_once(MARKS[0])
            .and_then(|(before, rest)| Some((before, rest.split_once(MARKS[1])?.1)));
        let (before, after) =
            parts.with_context(|| format!("{} has lost the marks {MARKS:?}", path.display()))?;
        fs::write(&path, [before, MARKS[0], &self.tables(), MARKS[1], after].concat())?;
        Ok(fs::write(docs.join("performance.svg"), self.chart())?)
    }
}
