//! Computes the 32-bit subscripts of loops in 64 bits, so that none is extended at each use and
//! addresses become sums.
//!
//! ```text
//! head(i: i32):                      head(w: i64):
//!     at: i64 = convert i      =>        load [a + w * 4]
//!     load [a + at * 4]                  jump head(add exact w, 1)
//!     jump head(add exact i, 1)
//! ```
//!
//! Sound because only operations that give their mathematical result are widened. Any other value
//! is a *leaf*, which is extended where it is defined.

use fencepost_ir::{BinaryOp, Block, Function, Inst, Op, SecondaryMap, Type, Value, Wrap};

use crate::alias::accessed;
use crate::body::Body;
use crate::nest::Nest;

pub(crate) fn run(body: &mut Body) -> usize {
    let nest = Nest::as_it_is(body);
    let mut widening =
        Widening { nest: &nest, wide: SecondaryMap::new(), inner: SecondaryMap::new(), count: 0 };
    let subscripts = subscripts(body, &nest);
    widening.include(body, subscripts);
    let compared = widening.compared(body);
    widening.include(body, compared);
    if widening.count > 0 {
        nest.cfg.order().iter().for_each(|&block| widening.rewrite(body, block));
    }
    widening.count
}

/// The arguments that the block parameter `param` gets, or none if it is something else.
fn arguments(body: &Body, nest: &Nest, param: Value) -> Vec<Value> {
    let block = body.home(param);
    let place = body.function.blocks[block].params.iter().position(|&other| other == param);
    let edges = nest.cfg.incoming(block).iter();
    edges.filter_map(|edge| Some(edge.target(body.function).args[place?])).collect()
}

fn is_narrow(ty: Type) -> bool {
    matches!(ty, Type::I32 | Type::U32)
}

/// The 32-bit values that are extended on their way into the addresses of loops.
fn subscripts(body: &Body, nest: &Nest) -> Vec<Value> {
    let in_loops = body.function.blocks.iter().filter(|&(block, _)| nest.depth(block) > 0);
    let indices = in_loops.flat_map(|(_, data)| &data.insts).filter_map(|inst| match &inst.op {
        Op::Member(address, _) => Some(address.index),
        _ => accessed(body, inst).map(|(address, _)| address.index),
    });
    let (mut pending, mut found): (Vec<Value>, _) = (indices.collect(), Vec::new());
    let mut is_seen: SecondaryMap<Value, bool> = SecondaryMap::new();
    while let Some(value) = pending.pop() {
        if is_narrow(body.type_of(value)) {
            found.push(value);
        } else if !std::mem::replace(&mut is_seen[value], true) {
            match body.op(value) {
                Some(
                    op @ (Op::Convert(..)
                    | Op::Binary(BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul, ..)),
                ) => {
                    pending.extend(op.operands());
                }
                Some(_) => {}
                None => pending.extend(arguments(body, nest, value)),
            }
        }
    }
    found
}

struct Widening<'n> {
    nest: &'n Nest,
    /// The 64-bit value that is equal to each narrow one.
    wide: SecondaryMap<Value, Option<Value>>,
    /// The values that are computed wide, as opposed to leaves.
    inner: SecondaryMap<Value, bool>,
    count: usize,
}

impl Widening<'_> {
    /// Gives these values, and those that they are computed from, wide twins.
    fn include(&mut self, body: &mut Body, mut pending: Vec<Value>) {
        while let Some(value) = pending.pop() {
            if self.wide[value].is_some() {
                continue;
            }
            if let Some(constant) = body.constant(value) {
                self.wide[value] = Some(body.int(Type::I64, constant));
                continue;
            }
            let twin = body.twin(value);
            body.function.values[twin].ty = Type::I64;
            body.restrict(twin, body.range(value));
            self.wide[value] = Some(twin);
            let sources = self.sources(body, value);
            self.inner[value] = !sources.is_empty();
            self.count += usize::from(self.inner[value]);
            pending.extend(sources);
        }
    }

    /// The narrow values from which `value` can be computed wide. A leaf has none.
    fn sources(&self, body: &Body, value: Value) -> Vec<Value> {
        let is_exact_sum = |value| {
            matches!(
                body.op(value),
                Some(Op::Binary(BinaryOp::Add | BinaryOp::Sub, Wrap::Exact, ..))
            )
        };
        match body.op(value) {
            None if body.home(value) == Function::ENTRY => Vec::new(),
            None => arguments(body, self.nest, value),
            Some(&Op::Binary(BinaryOp::Shl, Wrap::Exact, a, _)) => vec![a],
            Some(&Op::Binary(BinaryOp::Shr, _, a, _)) if is_exact_sum(a) => vec![a],
            Some(&Op::Binary(_, Wrap::Exact, a, b) | &Op::Select(_, a, b)) => vec![a, b],
            Some(&Op::Convert(Wrap::Exact, a)) if is_narrow(body.type_of(a)) => vec![a],
            Some(_) => Vec::new(),
        }
    }

    /// The operands of the comparisons of widened values, so that a counter has one width.
    fn compared(&self, body: &Body) -> Vec<Value> {
        let is_widened = |value| {
            let (base, _, wrap) = body.as_offset(value);
            self.inner[value] || (wrap == Wrap::Exact && self.inner[base])
        };
        let pairs = body.function.insts().filter_map(|inst| match inst.op {
            Op::Compare(_, a, b) if is_widened(a) || is_widened(b) => Some([a, b]),
            _ => None,
        });
        pairs.flatten().collect()
    }

    fn twin(&self, value: Value) -> Value {
        self.wide[value].unwrap_or(value)
    }

    fn rewrite(&self, body: &mut Body, block: Block) {
        let insts = body.take(block);
        for (place, param) in body.function.blocks[block].params.clone().into_iter().enumerate() {
            if self.inner[param] {
                body.function.blocks[block].params[place] = self.twin(param);
                for &edge in self.nest.cfg.incoming(block) {
                    let arg = &mut body.target(edge).args[place];
                    *arg = self.twin(*arg);
                }
            }
            self.link(body, block, param);
        }
        for Inst { mut results, mut op } in insts {
            let narrow = results.clone();
            match (&mut op, &mut results[..]) {
                (Op::Compare(_, a, b), _) if self.inner[*a] || self.inner[*b] => {
                    if let (Some(x), Some(y)) = (self.wide[*a], self.wide[*b]) {
                        (*a, *b) = (x, y);
                    }
                }
                (op, [result]) if self.inner[*result] => {
                    op.for_each_operand_mut(|operand| *operand = self.twin(*operand));
                    *result = self.twin(*result);
                }
                _ => {}
            }
            body.push(block, Inst { results, op });
            narrow.iter().for_each(|&result| self.link(body, block, result));
        }
    }

    /// Defines whichever of `value` and its twin has not just been defined.
    fn link(&self, body: &mut Body, block: Block, value: Value) {
        match self.wide[value] {
            Some(wide) if self.inner[value] => {
                body.define(block, value, Op::Convert(Wrap::Exact, wide))
            }
            Some(wide) if body.constant(value).is_none() => {
                body.define(block, wide, Op::Convert(Wrap::Exact, value))
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Listing, after};

    const LOOP: &str = "
        fn @f(a: ptr, n: i32, x: i32) {
            jump head(0)
        head(i: i32):
            at: i64 = convert i
            store [a + at * 4], x
            next: i32 = add exact i, 1
            more: bool = ne next, n
            branch more, head(next), done
        done:
            return
        }";

    fn run(source: &str) -> Listing {
        after(source, |pipeline| pipeline.local("widen", super::run))
    }

    #[test]
    fn an_exact_counter_needs_no_conversion() {
        run(LOOP).loops_have(0, "convert").loops_have(0, ": i32");
    }

    #[test]
    fn a_counter_that_may_wrap_still_adds_in_32_bits() {
        run(&LOOP.replace("add exact", "add")).loops_have(1, ": i32 = add");
    }
}
