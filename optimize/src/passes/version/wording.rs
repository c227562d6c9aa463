//! The conditions before a loop, in the names that the source gives its values.

use fencepost_analysis::domains::{LinExpr, Var};
use fencepost_ir::{Op, Value};

use crate::linear::{Atom, Linear, Test};

/// How many operations are spelled out to describe a value that has no name.
const MAX_DEPTH: usize = 3;

/// All of `tests` as one condition of C, if there are any.
pub(super) fn conjunction(linear: &Linear, tests: &[Test]) -> Option<String> {
    tests.iter().map(|test| comparison(linear, test)).reduce(|all, next| format!("{all} && {next}"))
}

/// Puts each term on the side where it is positive.
fn comparison(linear: &Linear, test: &Test) -> String {
    let (Test::NonNegative(expr) | Test::NonZero(expr)) = test;
    let side = |sign: i128, offset| {
        let terms = expr.terms().iter().map(|&(var, factor)| (var, factor * sign));
        LinExpr::new(terms.filter(|term| term.1 > 0), offset).unwrap_or_default()
    };
    let is_strict = expr.offset() == -1 && matches!(test, Test::NonNegative(_));
    let offset = expr.offset() + i128::from(is_strict);
    let on_left = side(-1, 0).terms().is_empty() || (offset < 0 && !side(1, 0).terms().is_empty());
    let (left, right) =
        if on_left { (side(-1, -offset), side(1, 0)) } else { (side(-1, 0), side(1, offset)) };
    let (left, right) = (sum(linear, &left), sum(linear, &right));
    match test {
        Test::NonZero(_) => format!("{right} != {left}"),
        Test::NonNegative(_) if is_strict => format!("{left} < {right}"),
        Test::NonNegative(_) => format!("{left} <= {right}"),
    }
}

fn sum(linear: &Linear, expr: &LinExpr) -> String {
    let mut terms: Vec<(i128, String)> = Vec::new();
    for &(var, factor) in expr.terms() {
        let scale = if factor.abs() == 1 { String::new() } else { format!("{} * ", factor.abs()) };
        terms.push((factor, scale + &atom(linear, var)));
    }
    terms.sort_by_key(|&(factor, _)| factor < 0);
    if expr.offset() != 0 || terms.is_empty() {
        terms.push((expr.offset(), expr.offset().abs().to_string()));
    }
    let signed =
        terms.iter().enumerate().map(|(place, (factor, text))| match (place, *factor < 0) {
            (0, false) => text.clone(),
            (0, true) => format!("-{text}"),
            (_, false) => format!(" + {text}"),
            (_, true) => format!(" - {text}"),
        });
    signed.collect()
}

fn atom(linear: &Linear, var: Var) -> String {
    let factor = |expr: &LinExpr| match expr.as_var() {
        Some(_) => sum(linear, expr),
        None => format!("({})", sum(linear, expr)),
    };
    match linear.atoms.get(var) {
        Atom::Value(value) => name(linear, value, MAX_DEPTH),
        Atom::Product(a, b) => format!("{} * {}", factor(&a), factor(&b)),
        Atom::Quotient(dividend, divisor) => format!("({} / {divisor})", factor(&dividend)),
    }
}

fn name(linear: &Linear, value: Value, depth: usize) -> String {
    let spelled = |operand| name(linear, operand, depth - 1);
    match (linear.body.op(value), &linear.body.function.values[value].name) {
        (Some(Op::Int(constant)), _) => constant.to_string(),
        (_, Some(name)) => name.to_string(),
        (Some(&Op::Convert(_, a)), _) if depth > 0 => spelled(a),
        (Some(&Op::Binary(op, _, a, b)), _) if depth > 0 => {
            format!("({} {} {})", spelled(a), op.symbol(), spelled(b))
        }
        _ => "…".into(),
    }
}
