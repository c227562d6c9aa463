//! What the page shows of an invariant: its facts in words and, for a loop, as numbers to plot.

use fencepost::analysis::Invariant;
use fencepost::domains::{Constraint, LinExpr};
use fencepost::ir::Module;
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Point<'a> {
    file: &'a str,
    line: u32,
    column: u32,
    cases: Vec<Vec<String>>,
    /// Present at the head of a loop.
    region: Option<Region<'a>>,
}

#[derive(Serialize)]
struct Region<'a> {
    variables: &'a [String],
    cases: Vec<Vec<Row>>,
}

/// A constraint. Its numbers are text, since JavaScript would round them.
#[derive(Serialize)]
#[serde(tag = "is", rename_all = "snake_case")]
enum Row {
    NonNegative(Sum),
    Zero(Sum),
    NonZero(Sum),
    Multiple {
        #[serde(flatten)]
        sum: Sum,
        modulus: String,
    },
    OneOf {
        variable: u32,
        values: Vec<String>,
    },
    Bits {
        variable: u32,
        mask: String,
        value: String,
    },
}

#[derive(Serialize)]
struct Sum {
    terms: Vec<(u32, String)>,
    constant: String,
}

impl<'a> Point<'a> {
    pub(super) fn new(module: &'a Module, invariant: &'a Invariant) -> Self {
        let rows = |case: &Vec<Constraint>| case.iter().filter_map(row).collect();
        Self {
            file: &module.files[invariant.position.file],
            line: invariant.position.line,
            column: invariant.position.column,
            cases: invariant.facts(),
            region: invariant.is_loop_head.then(|| Region {
                variables: &invariant.variables,
                cases: invariant.cases.iter().map(rows).collect(),
            }),
        }
    }
}

fn row(constraint: &Constraint) -> Option<Row> {
    let sum = |expr: &LinExpr| Sum {
        terms: expr.terms().iter().map(|(var, factor)| (var.0, factor.to_string())).collect(),
        constant: expr.offset().to_string(),
    };
    Some(match constraint {
        Constraint::NonNegative(expr) => Row::NonNegative(sum(expr)),
        Constraint::Zero(expr) => Row::Zero(sum(expr)),
        Constraint::NonZero(expr) => Row::NonZero(sum(expr)),
        Constraint::Multiple(expr, modulus) => {
            Row::Multiple { sum: sum(expr), modulus: modulus.to_string() }
        }
        Constraint::OneOf(var, values) => {
            Row::OneOf { variable: var.0, values: values.iter().map(i128::to_string).collect() }
        }
        Constraint::Bits { var, mask, value } => {
            Row::Bits { variable: var.0, mask: mask.to_string(), value: value.to_string() }
        }
        _ => return None,
    })
}
