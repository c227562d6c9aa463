//! Extends a 32-bit number that is not negative with zeros rather than with its sign, since
//! 32-bit instructions do that for nothing. A load can do either for nothing.
//!
//! An addend that is not negative is converted to unsigned and back, which costs nothing either,
//! and shows the code generator that its overflow check is a single comparison.

use fencepost_ir::{BinaryOp, Check, Op, Type, Value, Wrap};

use crate::body::Body;

pub(crate) fn run(body: &mut Body) -> usize {
    let is_natural =
        |body: &Body, value: Value| body.type_of(value) == Type::I32 && body.range(value).lo >= 0;
    let mut count = 0;
    for block in body.function.blocks.keys() {
        for mut inst in body.take(block) {
            let unsigned = |body: &mut Body, value| {
                body.emit(block, Op::Convert(Wrap::Exact, value), Type::U32)
            };
            match inst.op {
                Op::Convert(wrap, a)
                    if is_natural(body, a)
                        && matches!(body.type_of(inst.results[0]), Type::I64 | Type::U64)
                        && !matches!(body.op(a), Some(Op::Load(_))) =>
                {
                    inst.op = Op::Convert(wrap, unsigned(body, a));
                    count += 1;
                }
                // Cranelift does not know that an arithmetic shift clears the upper half.
                Op::Binary(BinaryOp::Shr, _, a, amount) if is_natural(body, a) => {
                    let a = unsigned(body, a);
                    inst.op =
                        Op::Convert(Wrap::Exact, body.binary(block, BinaryOp::Shr, a, amount));
                    count += 1;
                }
                Op::Check(_, Check::Fits(BinaryOp::Add, ref mut a, ref mut b))
                    if body.constant(*b).is_none() =>
                {
                    if let Some(addend) =
                        [b, a].into_iter().find(|addend| is_natural(body, **addend))
                    {
                        let natural = unsigned(body, *addend);
                        *addend = body.emit(block, Op::Convert(Wrap::Exact, natural), Type::I32);
                        count += 1;
                    }
                }
                _ => {}
            }
            body.push(block, inst);
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use crate::testing::{Listing, after};

    fn run(source: &str) -> Listing {
        after(source, |pipeline| pipeline.pass("extend", |body, _| super::run(body)))
    }

    #[test]
    fn only_a_number_that_is_not_negative_is_extended_with_zeros() {
        let source = "
            fn @f(x: i32) -> i64, i64 {
                low: i32 = and x, 255
                a: i64 = convert low
                b: i64 = convert x
                return a, b
            }";
        run(source).has(1, "u32 = convert exact low").has(1, "u32");
    }
}
