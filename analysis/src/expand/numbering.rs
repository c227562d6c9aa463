//! Finds the instructions that repeat one that dominates them, or whose result is plain.

use fencepost_domains::Interval;
use fencepost_ir::memory::PointsTo;
use fencepost_ir::{
    BinaryOp, Builtin, Cfg, Comparison, Dominators, FuncId, Function, Module, Op, Point,
    SecondaryMap, Type, Value, Wrap,
};
use rustc_hash::FxHashMap;

use super::reloads::Reloads;
use crate::arithmetic::{operator, wrapped};

/// The point before each such instruction, with the constant or copy that can replace it.
/// Loads are compared only with the help of `points_to`.
pub(super) fn find_repeats(
    module: &Module,
    id: FuncId,
    points_to: Option<&PointsTo>,
) -> Vec<(Point, Op)> {
    let function = &module.functions[id];
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    let mut numbering = Numbering {
        function,
        dominators: &dominators,
        reloads: points_to.map(|points_to| Reloads { module, id, cfg: &cfg, points_to }),
        leaders: SecondaryMap::new(),
        integers: FxHashMap::default(),
        available: FxHashMap::default(),
        replacements: Vec::new(),
    };
    for &block in dominators.preorder() {
        for (after, inst) in function.blocks[block].insts.iter().enumerate() {
            numbering.visit(Point { block, after }, &inst.op, inst.results.first().copied());
        }
    }
    numbering.replacements
}

struct Numbering<'a> {
    function: &'a Function,
    dominators: &'a Dominators,
    reloads: Option<Reloads<'a>>,
    /// One value for all that are equal. That of a constant need not dominate the others.
    leaders: SecondaryMap<Value, Option<Value>>,
    integers: FxHashMap<Value, i128>,
    /// Where each operation on leaders was computed, and as which value.
    available: FxHashMap<(Op, Type), Vec<(Point, Value)>>,
    replacements: Vec<(Point, Op)>,
}

impl Numbering<'_> {
    fn leader(&self, value: Value) -> Value {
        self.leaders[value].unwrap_or(value)
    }

    fn integer(&self, value: Value) -> Option<i128> {
        self.integers.get(&self.leader(value)).copied()
    }

    fn key(&self, mut op: Op, value: Value) -> (Op, Type) {
        use BinaryOp::{Add, And, Mul, Or, Xor};
        op.for_each_operand_mut(|operand| *operand = self.leader(*operand));
        if let Op::Binary(Add | Mul | And | Or | Xor, _, a, b) = &mut op
            && a > b
            && self.function.type_of(value).is_integer()
        {
            std::mem::swap(a, b);
        }
        if let Op::Builtin(.., position) = &mut op {
            *position = self.function.position;
        }
        (op, self.function.type_of(value))
    }

    fn visit(&mut self, point: Point, op: &Op, result: Option<Value>) {
        if let Op::Store(address, value) = *op {
            let key = self.key(Op::Load(address), value);
            self.available.entry(key).or_default().push((point, value));
        }
        let Some(result) = result else { return };
        let simpler = self.fold(op, result).or_else(|| self.repeated(point, op, result));
        match simpler.as_ref().unwrap_or(op) {
            &Op::Copy(source) => self.leaders[result] = Some(self.leader(source)),
            constant @ (Op::Int(_) | Op::Float(_) | Op::Null | Op::Global(_)) => {
                let key = self.key(constant.clone(), result);
                let leader =
                    self.available.entry(key).or_insert_with(|| vec![(point, result)])[0].1;
                self.leaders[result] = Some(leader);
                if let Op::Int(integer) = *constant {
                    self.integers.insert(leader, integer);
                }
            }
            _ => {}
        }
        self.replacements.extend(simpler.map(|op| (point, op)));
    }

    /// A copy of an earlier result of the same operation. If there is none, this one is noted.
    fn repeated(&mut self, point: Point, op: &Op, result: Value) -> Option<Op> {
        use Op::{Binary, Compare, Convert, Distance, Load, Member, Select, Unary};
        if !matches!(
            op,
            Unary(..)
                | Binary(..)
                | Compare(..)
                | Convert(..)
                | Select(..)
                | Distance(..)
                | Member(..)
                | Load(_)
                | Op::Builtin(Builtin::ArgumentCount, ..)
        ) {
            return None;
        }
        let key = self.key(op.clone(), result);
        let ty = key.1;
        let earlier = self.available.entry(key).or_default();
        // Blocks come in preorder, so what does not dominate this point dominates no later one.
        while earlier.pop_if(|(at, _)| !self.dominators.dominates(at.block, point.block)).is_some()
        {
        }
        let still_holds = |&(since, _): &(Point, Value)| match op {
            Load(address) => {
                self.reloads.as_ref().is_some_and(|r| r.is_unchanged(address, ty, since, point))
            }
            _ => true,
        };
        let found = earlier.last().copied().filter(still_holds).map(|(_, value)| value);
        earlier.push((point, found.unwrap_or(result)));
        found.map(Op::Copy)
    }

    /// Folds enough for the address of a scalar or a member to show as constant.
    fn fold(&self, op: &Op, result: Value) -> Option<Op> {
        let ty = self.function.type_of(result);
        let fitted = |exact: i128, wrap: Wrap| {
            wrapped(exact, ty).filter(|&low| low == exact || wrap == Wrap::Wraps).map(Op::Int)
        };
        match *op {
            Op::Distance(a, b) if self.leader(a) == self.leader(b) => Some(Op::Int(0)),
            Op::Compare(comparison, a, b) => {
                Some(Op::Int(holds(comparison, self.integer(a)?, self.integer(b)?).into()))
            }
            Op::Select(condition, a, b) => {
                Some(Op::Copy(if self.integer(condition)? != 0 { a } else { b }))
            }
            Op::Convert(wrap, source) => fitted(self.integer(source)?, wrap),
            Op::Binary(op, wrap, a, b) => match (op, self.integer(a), self.integer(b)) {
                (BinaryOp::Add, Some(a), Some(b)) => fitted(a + b, wrap),
                (BinaryOp::Sub, Some(a), Some(b)) => fitted(a - b, wrap),
                (_, Some(a), Some(b)) => {
                    let exact = Interval::point(a).apply(operator(op)?, Interval::point(b))?;
                    fitted(exact.as_point()?, wrap)
                }
                (BinaryOp::And, Some(1), _) if ty == Type::Bool => Some(Op::Copy(b)),
                (BinaryOp::And, _, Some(1)) if ty == Type::Bool => Some(Op::Copy(a)),
                (BinaryOp::Add | BinaryOp::Sub, _, Some(0)) => Some(Op::Copy(a)),
                (BinaryOp::Add, Some(0), _) | (BinaryOp::Mul, Some(1), _) => Some(Op::Copy(b)),
                (BinaryOp::Mul | BinaryOp::Div, _, Some(1)) => Some(Op::Copy(a)),
                _ => None,
            },
            _ => None,
        }
    }
}

fn holds(comparison: Comparison, a: i128, b: i128) -> bool {
    match comparison {
        Comparison::Eq => a == b,
        Comparison::Ne => a != b,
        Comparison::Lt => a < b,
        Comparison::Le => a <= b,
        Comparison::Gt => a > b,
        Comparison::Ge => a >= b,
    }
}
