//! Extends a 32-bit number that is not negative with zeros rather than with its sign, since
//! 32-bit instructions do that for nothing.

use fencepost_ir::{Op, Type, Wrap};

use crate::body::Body;

pub(crate) fn run(body: &mut Body) -> usize {
    let mut count = 0;
    for block in body.function.blocks.keys() {
        for mut inst in body.take(block) {
            if let Op::Convert(_, source) = &mut inst.op
                && matches!(body.type_of(inst.results[0]), Type::I64 | Type::U64)
                && body.type_of(*source) == Type::I32
                && body.range(*source).lo >= 0
            {
                *source = body.emit(block, Op::Convert(Wrap::Exact, *source), Type::U32);
                count += 1;
            }
            body.push(block, inst);
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use crate::testing::after;

    fn run(source: &str) -> crate::testing::Listing {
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
