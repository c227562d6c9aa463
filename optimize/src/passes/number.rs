//! Value numbering down the dominator tree, with folding and ranges on the way.
//!
//! An operation is dropped if the same one dominates it, and so is a check. Below a branch, its
//! condition is a constant.

use fencepost_ir::{
    BinaryOp, Block, Cfg, Check, Dominators, Inst, Op, SecondaryMap, Terminator, Type, Value, Wrap,
};
use rustc_hash::FxHashMap;

use super::fold::{fold, is_commutative};
use super::guards::Guards;
use crate::body::{Body, is_pooled, is_pure};
use crate::range::{self, Range};

/// `keeps_checks` leaves every check with an operand that is no constant, unless it is repeated,
/// and learns no range from a branch.
pub(crate) fn run(body: &mut Body, keeps_checks: bool) -> usize {
    let cfg = Cfg::new(body.function);
    let dominators = Dominators::new(&cfg);
    let mut numbering = Numbering {
        body,
        dominators: &dominators,
        keeps_checks,
        replacements: SecondaryMap::new(),
        computed: FxHashMap::default(),
        scope: Vec::new(),
        passed: FxHashMap::default(),
        truths: FxHashMap::default(),
        guards: Guards::default(),
        count: 0,
    };
    let mut pending = Vec::new();
    for &block in dominators.preorder() {
        numbering.enter(&cfg, block);
        pending.append(&mut numbering.body.function.blocks[block].insts);
        for inst in pending.drain(..) {
            numbering.inst(block, inst);
        }
        let mut terminator = std::mem::take(numbering.body.terminator(block));
        terminator.for_each_operand_mut(|value| numbering.resolve(block, value));
        *numbering.body.terminator(block) = terminator;
    }
    numbering.guards.leave(numbering.body, |_| true);
    numbering.count
}

/// An entry of a table holds in the blocks that its own block dominates.
struct Numbering<'n, 'a> {
    body: &'n mut Body<'a>,
    dominators: &'n Dominators,
    keeps_checks: bool,
    replacements: SecondaryMap<Value, Option<Value>>,
    computed: FxHashMap<(Op, Type), Value>,
    /// The keys of `computed`, oldest first. Dropping those out of scope keeps the table small.
    scope: Vec<(Block, (Op, Type))>,
    passed: FxHashMap<Check, Block>,
    truths: FxHashMap<Value, (Block, bool)>,
    guards: Guards,
    count: usize,
}

impl Numbering<'_, '_> {
    /// Learns what the edges into `block` tell.
    fn enter(&mut self, cfg: &Cfg, block: Block) {
        let is_left = |above| !self.dominators.dominates(above, block);
        self.guards.leave(self.body, is_left);
        while let Some((_, key)) = self.scope.pop_if(|entry| is_left(entry.0)) {
            self.computed.remove(&key);
        }
        if let [edge] = cfg.incoming(block)
            && let Terminator::Branch(condition, ..) = *self.body.terminator(edge.from)
        {
            self.truths.insert(condition, (block, edge.index == 0));
            if !self.keeps_checks {
                self.guards.assume(self.body, block, condition, edge.index == 0);
            }
        }
        for (place, param) in
            self.body.function.blocks[block].params.clone().into_iter().enumerate()
        {
            let args =
                cfg.incoming(block).iter().map(|edge| edge.target(self.body.function).args[place]);
            if let Some(hull) = args.map(|arg| self.body.range(arg)).reduce(Range::hull) {
                self.body.restrict(param, hull);
            }
            self.replace_if_constant(param);
        }
    }

    fn resolve(&mut self, block: Block, value: &mut Value) {
        *value = self.replacements[*value].unwrap_or(*value);
        if self.body.type_of(*value) == Type::Bool
            && let Some(&(below, truth)) = self.truths.get(value)
            && self.dominators.dominates(below, block)
        {
            *value = self.body.int(Type::Bool, truth.into());
        }
    }

    fn inst(&mut self, block: Block, mut inst: Inst) {
        inst.op.for_each_operand_mut(|value| self.resolve(block, value));
        if is_pooled(&inst.op) {
            let pooled = self.body.pooled(inst.op.clone(), self.body.type_of(inst.results[0]));
            if pooled != inst.results[0] {
                self.replacements[inst.results[0]] = Some(pooled);
                return;
            }
            return self.body.push(block, inst);
        }
        let ty = inst.results.first().map(|&result| self.body.type_of(result));
        while let Some(simpler) = fold(self.body, block, &inst.op, ty) {
            inst.op = simpler;
            self.count += 1;
        }
        let is_redundant = match (&inst.op, &inst.results[..]) {
            (Op::Observe(..), _) => true,
            (&Op::Check(_, check), _) => self.is_known_to_pass(block, check, &inst.op),
            (op, &[result]) if is_pure(op) => self.replace(block, result, &mut inst.op),
            _ => {
                inst.results.iter().for_each(|&result| _ = self.replace_if_constant(result));
                false
            }
        };
        if !is_redundant {
            self.body.push(block, inst);
        }
    }

    fn is_known_to_pass(&mut self, block: Block, check: Check, op: &Op) -> bool {
        if self.passed.get(&check).is_some_and(|&above| self.dominators.dominates(above, block)) {
            return true;
        }
        let (body, operands) = (&*self.body, op.operands());
        let may_go =
            !self.keeps_checks || operands.iter().all(|&value| body.constant(value).is_some());
        if may_go && range::passes(check, body.type_of(operands[0]), |value| body.range(value)) {
            return true;
        }
        self.passed.insert(check, block);
        false
    }

    /// Finds another value for the result of a pure operation, or else remembers this one.
    fn replace(&mut self, block: Block, result: Value, op: &mut Op) -> bool {
        let ty = self.body.type_of(result);
        if let Op::Copy(source) = *op {
            self.replacements[result] = Some(source);
            self.replace_if_constant(result);
            return true;
        }
        if ty.is_integer() {
            self.infer(block, result, op, ty);
            if self.replace_if_constant(result) {
                return true;
            }
        }
        // An exact operation can stand for a wrapping one, but the reverse would lose a promise.
        let key = in_order(op.clone(), ty);
        let find = |op: Op| self.computed.get(&(op, ty)).copied();
        self.replacements[result] = made_exact(&key).and_then(find).or_else(|| find(key.clone()));
        if self.replacements[result].is_none() {
            self.computed.insert((key.clone(), ty), result);
            self.scope.push((block, (key, ty)));
        }
        self.replacements[result].is_some()
    }

    /// Narrows the range of `result`, and marks an operation that cannot wrap.
    fn infer(&mut self, block: Block, result: Value, op: &mut Op, ty: Type) {
        let range = |value| self.body.range(value);
        if range::unwrapped(op, ty, range).fits(ty)
            && let Some(exact) = made_exact(op)
        {
            *op = exact;
        }
        let inferred = range::result(op, ty, range);
        self.body.restrict(result, inferred);
        if let Op::Binary(BinaryOp::Sub, Wrap::Exact, a, b) = *op
            && let Some(lo) = self.guards.gap(self.dominators, block, a, b)
        {
            self.body.restrict(result, Range { lo, ..Range::of(ty) });
        }
    }

    fn replace_if_constant(&mut self, value: Value) -> bool {
        let constant = self.body.range(value).as_point();
        if let Some(constant) = constant {
            self.replacements[value] = Some(self.body.int(self.body.type_of(value), constant));
        }
        constant.is_some()
    }
}

/// `op` with the promise that it does not wrap, if it is of a kind that may and has none yet.
fn made_exact(op: &Op) -> Option<Op> {
    use BinaryOp::{Add, Mul, Shl, Sub};
    match *op {
        Op::Binary(op @ (Add | Sub | Mul | Shl), Wrap::Wraps, a, b) => {
            Some(Op::Binary(op, Wrap::Exact, a, b))
        }
        Op::Convert(Wrap::Wraps, a) => Some(Op::Convert(Wrap::Exact, a)),
        _ => None,
    }
}

/// `op` with its operands in one order, if their order does not matter.
fn in_order(op: Op, ty: Type) -> Op {
    match op {
        Op::Binary(op, wrap, a, b) if is_commutative(op) && ty.is_integer() => {
            Op::Binary(op, wrap, a.min(b), a.max(b))
        }
        op => op,
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Listing, after};

    fn run(source: &str) -> Listing {
        after(source, |pipeline| pipeline.simplify())
    }

    #[test]
    fn a_repeated_sum_and_check_go() {
        let source = "
            fn @f(x: i32, y: i32) -> i32, i32 {
                check fits add x, y
                a: i32 = add exact x, y
                check fits add x, y
                b: i32 = add y, x
                return a, b
            }";
        run(source).has(1, "check").has(1, "= add");
    }

    #[test]
    fn a_check_on_one_side_does_not_cover_the_other() {
        let source = "
            fn @f(c: bool, x: i32) {
                branch c, side, join
            side:
                check divisor x
                jump join
            join:
                check divisor x
                return
            }";
        run(source).has(2, "check");
    }

    #[test]
    fn a_range_removes_a_check_but_not_its_near_miss() {
        let source = "
            fn @f(x: i64) {
                low: i64 = and x, 7
                check index low, 8
                check index low, 7
                return
            }";
        run(source).has(1, "check").has(0, "int 8");
    }

    #[test]
    fn constants_wrap() {
        let source = "
            fn @f() -> u8, i32 {
                a: u8 = sub 3, 5
                b: i32 = shl 3, 31
                return a, b
            }";
        run(source).has(1, "int 254").has(1, "int -2147483648");
    }
}
