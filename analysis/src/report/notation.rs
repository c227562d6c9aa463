//! Writes constraints as C conditions.

use fencepost_domains::{Constraint, LinExpr, Var};

/// How tightly the text of an expression binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Binding {
    /// A shift, a bitwise operation or a comparison, which is always put in brackets.
    Loose,
    Sum,
    Product,
    Name,
}

#[derive(Clone, Debug)]
pub(crate) struct Text(pub(crate) String, pub(crate) Binding);

impl Text {
    pub(crate) fn name(name: impl Into<String>) -> Self {
        Self(name.into(), Binding::Name)
    }

    /// A number, or its name if it is a limit of `int` or `long`.
    pub(crate) fn number(number: i128) -> Self {
        const LIMITS: [(i128, &str); 4] = [
            (i32::MIN as i128, "INT_MIN"),
            (i32::MAX as i128, "INT_MAX"),
            (i64::MIN as i128, "LONG_MIN"),
            (i64::MAX as i128, "LONG_MAX"),
        ];
        if let Some(&(_, name)) = LIMITS.iter().find(|limit| limit.0 == number) {
            return Self::name(name);
        }
        Self(number.to_string(), if number < 0 { Binding::Sum } else { Binding::Name })
    }

    /// The text, in brackets if it binds less tightly than `needed`.
    pub(crate) fn at(self, needed: Binding) -> String {
        if self.1 < needed { format!("({})", self.0) } else { self.0 }
    }

    pub(crate) fn binary(left: Self, symbol: &str, right: Self) -> Self {
        let (own, left_needs, right_needs) = match symbol {
            "+" | "-" => (Binding::Sum, Binding::Sum, Binding::Product),
            "*" | "/" | "%" => (Binding::Product, Binding::Product, Binding::Name),
            "<" | "<=" | "==" | "!=" | ">=" | ">" => (Binding::Loose, Binding::Sum, Binding::Sum),
            _ => (Binding::Loose, Binding::Name, Binding::Name),
        };
        Self(format!("{} {symbol} {}", left.at(left_needs), right.at(right_needs)), own)
    }
}

/// Gives the text of each variable.
pub(crate) type Namer<'a> = &'a mut dyn FnMut(Var) -> Text;

/// Positive terms come first, so that it reads `n - i - 1`.
pub(crate) fn linear(expr: &LinExpr, name: Namer) -> Text {
    if let Some(constant) = expr.as_constant() {
        return Text::number(constant);
    }
    let mut terms: Vec<(i128, Option<Text>)> =
        expr.terms().iter().map(|&(var, factor)| (factor, Some(name(var)))).collect();
    let leads = expr.offset() > 0 && terms.iter().all(|term| term.0 < 0);
    terms.sort_by_key(|term| term.0 < 0);
    if expr.offset() != 0 {
        terms.insert(if leads { 0 } else { terms.len() }, (expr.offset(), None));
    }
    let sum = terms.into_iter().fold(None, |sum, (factor, text)| {
        let magnitude = match text {
            Some(text) if factor.abs() == 1 => text,
            Some(text) => Text::binary(Text::number(factor.abs()), "*", text),
            None => Text::number(factor.abs()),
        };
        Some(match sum {
            Some(sum) => Text::binary(sum, if factor < 0 { "-" } else { "+" }, magnitude),
            None if factor < 0 => {
                Text(format!("-{}", magnitude.at(Binding::Product)), Binding::Sum)
            }
            None => magnitude,
        })
    });
    sum.unwrap_or_else(|| Text::number(0))
}

/// The terms with negative and with positive coefficients, both made positive. The constant goes
/// where it is alone, or else where it is positive.
fn sides(expr: &LinExpr) -> (LinExpr, LinExpr) {
    let right =
        LinExpr::new(expr.terms().iter().copied().filter(|term| term.1 > 0), 0).unwrap_or_default();
    let has_left = right.terms().len() < expr.terms().len();
    let goes_right = right.terms().is_empty() || has_left && expr.offset() > 0;
    let right = right.shifted(if goes_right { expr.offset() } else { 0 }).unwrap_or_default();
    (right.minus(expr).unwrap_or_default(), right)
}

fn relation(expr: &LinExpr, symbol: &str, name: Namer) -> String {
    let (mut left, mut right) = sides(expr);
    if symbol != "<="
        && symbol != "<"
        && (left.terms().is_empty() || right.as_var().is_some() && left.as_var().is_none())
    {
        std::mem::swap(&mut left, &mut right);
    }
    Text::binary(linear(&left, name), symbol, linear(&right, name)).0
}

pub(crate) fn condition(constraint: &Constraint, name: Namer) -> String {
    match constraint {
        Constraint::NonNegative(e) => {
            let has_both_sides =
                [-1, 1].iter().all(|&sign| e.terms().iter().any(|term| term.1.signum() == sign));
            match e.shifted(1) {
                Some(strict) if has_both_sides && e.offset() < 0 => relation(&strict, "<", name),
                _ => relation(e, "<=", name),
            }
        }
        Constraint::Zero(e) => relation(e, "==", name),
        Constraint::NonZero(e) => relation(e, "!=", name),
        Constraint::Multiple(e, modulus) => {
            format!("{} == 0", Text::binary(linear(e, name), "%", Text::number(*modulus)).0)
        }
        Constraint::OneOf(var, values) => {
            let is = |&value| Text::binary(name(*var), "==", Text::number(value)).0;
            values.iter().map(is).collect::<Vec<_>>().join(" || ")
        }
        Constraint::Bits { var, mask, value } => {
            let hex = |n: i128| if n < 0 { format!("~{:#x}", !n) } else { format!("{n:#x}") };
            format!("({} & {}) == {}", name(*var).at(Binding::Name), hex(*mask), hex(*value))
        }
        other => other.to_string(),
    }
}
