//! Regroups each address in a loop, so that its invariant part can be hoisted and the rest fits
//! an addressing mode.
//!
//! ```text
//! load [a + (i * n + j + 1) * 8]      =>      row = offset [a + (i * n) * 8]
//!                                             load [row + j * 8 + 8]
//! ```

use fencepost_ir::{Address, BinaryOp, Block, Op, Type};

use crate::body::Body;
use crate::nest::Nest;
use crate::place::{Place, Sum};

pub(crate) fn run(body: &mut Body) -> usize {
    let nest = Nest::as_it_is(body);
    let mut count = 0;
    for &block in nest.cfg.order().iter().filter(|&&block| nest.depth(block) > 0) {
        for mut inst in body.take(block) {
            if let Op::Load(address) | Op::Store(address, _) = &mut inst.op {
                let regrouped = regroup(body, &nest, block, address);
                count += usize::from(std::mem::replace(address, regrouped) != regrouped);
            }
            body.push(block, inst);
        }
    }
    count
}

fn regroup(body: &mut Body, nest: &Nest, block: Block, address: &Address) -> Address {
    // The depth of the deepest loop around the access in which the value changes.
    let level = |body: &Body, value| {
        let mut around = nest.loops.around(block);
        around.find(|&id| !nest.is_invariant(body, id, value)).map_or(0, |id| nest.loops[id].depth)
    };
    // A sum of two values that both change is as well computed as it was, and may be shared.
    let has_one_varying = |sum: &Sum| {
        sum.terms.iter().filter(|term| level(body, term.0) == nest.depth(block)).count() <= 1
    };
    let Place { root, bytes: Sum { mut terms, constant } } =
        Place::limited(body, address, &has_one_varying);
    if level(body, root) == nest.depth(block) {
        return *address;
    }
    terms.sort_by_key(|term| level(body, term.0));
    let mut regrouped = Address { base: root, index: body.int(Type::I64, 0), stride: 0, offset: 0 };
    for (value, factor) in terms {
        if regrouped.stride != 0 {
            regrouped.base = body.emit(block, Op::Offset(regrouped), Type::Ptr);
        }
        // What an addressing mode cannot scale by is a product of its own, which can be shared.
        let scale = [8, 4, 2].into_iter().find(|scale| factor % scale == 0).unwrap_or(1);
        let index = body.convert(block, value, Type::I64);
        regrouped.stride = scale as u64;
        regrouped.index = match factor / scale {
            1 => index,
            rest => body.binary_with(block, BinaryOp::Mul, index, rest.into()),
        };
    }
    Address { offset: constant, ..regrouped }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Listing, after};

    fn run(source: &str) -> Listing {
        after(source, |pipeline| {
            pipeline.with_aliases("hoist", crate::passes::hoist::run);
            pipeline.local("addresses", super::run);
            pipeline.with_aliases("hoist", crate::passes::hoist::run);
        })
    }

    #[test]
    fn a_row_leaves_the_loop_and_a_neighbour_is_an_offset() {
        let source = "
            fn @f(a: ptr, i: i64, n: i64) {
                jump head(0)
            head(j: i64):
                row: i64 = mul i, n
                column: i64 = add j, 2
                at: i64 = add row, column
                store [a + at * 8], j
                next: i64 = add j, 1
                more: bool = lt next, n
                branch more, head(next), done
            done:
                return
            }";
        run(source)
            .has(1, "= offset")
            .loops_have(0, "= offset")
            .loops_have(1, "* 8 + 16]")
            .loops_have(1, "= add");
    }
}
