//! What a check needs, as the source would write it.

use fencepost_ir::{BinaryOp, Check, Op, Type, Value};

use crate::procedure::Procedure;
use crate::report::names::Names;
use crate::report::notation::Text;

/// The text of each part of a check, in the order of its violations. A part that goes without
/// saying has none: `i + 1` cannot be too small, nor `a[0]` have a negative index.
pub(super) fn parts(
    procedure: &Procedure,
    names: &mut Names,
    check: &Check,
    is_proved: bool,
) -> Vec<Option<String>> {
    let number = Text::number;
    let compare = |left, symbol, right| Some(Text::binary(left, symbol, right).0);
    let not_negative = |names: &mut Names, value| {
        let goes_without_saying = literal(procedure, value).is_some_and(|literal| literal >= 0);
        (!goes_without_saying).then(|| compare(number(0), "<=", names.written(value)))?
    };
    match *check {
        Check::Index { index, length } => match unsigned_index(procedure, index) {
            // A negative index is then one that is too large.
            Some(index) if !is_proved => {
                vec![compare(names.written(index), "<", names.written(length)); 2]
            }
            _ => vec![
                not_negative(names, index),
                compare(names.written(index), "<", names.written(length)),
            ],
        },
        Check::Span { start, count, length } => {
            let starts_inside = not_negative(names, start);
            let end = names.arithmetic(BinaryOp::Add, start, count);
            vec![starts_inside, compare(end, "<=", names.written(length))]
        }
        Check::Length(length) => vec![compare(number(0), "<=", names.written(length))],
        Check::Divisor(divisor) => vec![compare(names.written(divisor), "!=", number(0))],
        Check::Shift(amount, width) => {
            vec![
                not_negative(names, amount),
                compare(names.written(amount), "<", number(width.into())),
            ]
        }
        Check::Fits(op, a, b) => fits(procedure, names, op, a, b),
        Check::Converts(float, ty) => {
            let (lo, hi) = ty.limits().unwrap_or_default();
            let name = procedure.shape.function.values[float].name.as_deref().unwrap_or("value");
            vec![Some(format!("{} < {name} && {name} < {}", lo - 1, hi + 1))]
        }
        Check::Holds(condition) => match procedure.shape.definitions.constant(condition) {
            Some(constant) => vec![Some(constant.to_string())],
            None => vec![Some(names.truth(condition, true))],
        },
        _ => vec![Some("0".into())],
    }
}

fn fits(
    procedure: &Procedure,
    names: &mut Names,
    op: BinaryOp,
    a: Value,
    b: Value,
) -> Vec<Option<String>> {
    let (lo, hi) = procedure.shape.function.type_of(a).limits().unwrap_or_default();
    if op == BinaryOp::Div {
        let differs = |(operand, n)| Text::binary(names.written(operand), "!=", Text::number(n)).0;
        return vec![Some([(a, lo), (b, -1)].map(differs).join(" || "))];
    }
    // A constant moves the other operand one way. Taking from a constant moves it as negating does.
    let can_only_rise = match (op, literal(procedure, a), literal(procedure, b)) {
        (BinaryOp::Add, _, Some(constant)) | (BinaryOp::Add | BinaryOp::Sub, Some(constant), _) => {
            Some(constant >= 0)
        }
        (BinaryOp::Sub, _, Some(constant)) => Some(constant < 0),
        _ => None,
    };
    let result = names.arithmetic(op, a, b);
    vec![
        (can_only_rise != Some(true))
            .then(|| Text::binary(Text::number(lo), "<=", result.clone()).0),
        (can_only_rise != Some(false)).then(|| Text::binary(result, "<=", Text::number(hi)).0),
    ]
}

/// The constant that is written for `value`, through any conversion that keeps it.
fn literal(procedure: &Procedure, value: Value) -> Option<i128> {
    let definitions = &procedure.shape.definitions;
    let written = match definitions.op(value) {
        Some(&Op::Convert(_, source)) => source,
        _ => value,
    };
    let constant = definitions.constant(written);
    constant.filter(|_| constant == procedure.term(value).as_constant())
}

/// The `u64` whose bits an index has, if it may be too large for an `i64`.
fn unsigned_index(procedure: &Procedure, index: Value) -> Option<Value> {
    let atom = procedure.term(index).as_var().and_then(crate::arithmetic::value)?;
    let &Op::Convert(_, source) = procedure.shape.definitions.op(atom)? else { return None };
    let type_of = |value| procedure.shape.function.type_of(value);
    (type_of(source) == Type::U64 && type_of(atom) == Type::I64).then_some(source)
}
