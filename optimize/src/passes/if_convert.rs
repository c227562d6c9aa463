//! Turns a branch over a little arithmetic into selections, which cannot be mispredicted and can
//! be vectorised.
//!
//! ```text
//! branch c, yes, join(x)
//! yes: y = mul x, 3; jump join(y)      =>      y = mul x, 3; jump join(select c, y, x)
//! ```
//!
//! An overflow check in an arm stays a check: its second operand becomes zero, which passes,
//! wherever the arm would not have run.

use fencepost_ir::{
    BinaryOp, Block, Cfg, Check, Inst, Op, SecondaryMap, Target, Terminator, Type, UnaryOp, Value,
    Wrap,
};
use smallvec::smallvec;

use crate::body::{Body, is_pooled};

/// The most operations, selections included, that one branch is traded for. A mispredicted branch
/// costs some fifteen cycles, but most branches are predicted.
const MAX_COST: usize = 9;

pub(crate) fn run(body: &mut Body) -> usize {
    let cfg = Cfg::new(body.function);
    let mut sources: SecondaryMap<Block, usize> = SecondaryMap::new();
    cfg.order().iter().for_each(|&block| sources[block] = cfg.incoming(block).len());
    // Inner branches come first, so that an outer one finds its arms straight.
    cfg.order().iter().rev().filter(|&&block| convert(body, &mut sources, block).is_some()).count()
}

/// The straight code that only one side of a branch runs.
struct Arm {
    insts: Vec<Inst>,
    end: Target,
}

impl Arm {
    fn new(body: &Body, sources: &SecondaryMap<Block, usize>, start: &Target) -> Option<Self> {
        let mut arm = Self { insts: Vec::new(), end: start.clone() };
        while sources[arm.end.block] == 1 {
            let data = &body.function.blocks[arm.end.block];
            let Terminator::Jump(next) = &data.terminator else { return None };
            if arm.insts.len() + data.insts.len() > 2 * MAX_COST {
                return None;
            }
            let passed = data.params.iter().zip(&arm.end.args);
            arm.insts.extend(
                passed.map(|(&param, &arg)| Inst { results: smallvec![param], op: Op::Copy(arg) }),
            );
            arm.insts.extend_from_slice(&data.insts);
            arm.end = next.clone();
        }
        Some(arm)
    }

    /// What it costs to run the arm in vain, if that is harmless.
    fn cost(&self, body: &Body) -> Option<usize> {
        let cost = |inst: &Inst| match inst.op {
            Op::Binary(BinaryOp::Div | BinaryOp::Rem, ..) if body.can_speculate(&inst.op) => {
                Some(5)
            }
            Op::Check(_, Check::Fits(..)) => Some(3),
            Op::Builtin(..) => None,
            Op::Copy(_) | Op::Convert(..) | Op::Float(_) => Some(0),
            ref op => body.can_speculate(op).then_some(usize::from(!is_pooled(op))),
        };
        self.insts.iter().map(cost).sum()
    }
}

fn convert(body: &mut Body, sources: &mut SecondaryMap<Block, usize>, block: Block) -> Option<()> {
    let Terminator::Branch(condition, [yes, no], _) = body.terminator(block).clone() else {
        return None;
    };
    let (yes, no) = (Arm::new(body, sources, &yes)?, Arm::new(body, sources, &no)?);
    let pairs: Vec<(Value, Value)> =
        yes.end.args.iter().copied().zip(no.end.args.iter().copied()).collect();
    let selections = pairs.iter().filter(|(a, b)| a != b).count();
    if yes.end.block != no.end.block || yes.cost(body)? + no.cost(body)? + selections > MAX_COST {
        return None;
    }
    let opposite = body.emit(block, Op::Unary(UnaryOp::Not, condition), Type::Bool);
    for (arm, is_taken) in [(yes.insts, condition), (no.insts, opposite)] {
        for mut inst in arm {
            if let Op::Check(_, Check::Fits(_, _, operand)) = &mut inst.op {
                *operand = or_zero(body, block, is_taken, *operand);
            }
            body.speculate(block, inst);
        }
    }
    let args =
        pairs.into_iter().map(|(a, b)| choose(body, block, [condition, opposite], a, b)).collect();
    *body.terminator(block) = Terminator::Jump(Target { block: yes.end.block, args });
    sources[yes.end.block] -= 1;
    Some(())
}

/// `a` if `condition` holds, and otherwise `b`. Between `x + e` and `x` it is `e` that is chosen,
/// so that a sum does not wait for the choice and remains a plain sum.
fn choose(
    body: &mut Body,
    block: Block,
    [condition, opposite]: [Value; 2],
    a: Value,
    b: Value,
) -> Value {
    let ty = body.type_of(a);
    let added = |body: &Body, sum, base| match body.op(sum) {
        Some(&Op::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), _, x, e))
            if x == base && ty.is_integer() =>
        {
            Some((op, e))
        }
        _ => None,
    };
    let op = match (added(body, a, b), added(body, b, a)) {
        _ if a == b => return a,
        (Some((op, e)), _) => Op::Binary(op, Wrap::Wraps, b, or_zero(body, block, condition, e)),
        (_, Some((op, e))) => Op::Binary(op, Wrap::Wraps, a, or_zero(body, block, opposite, e)),
        _ => Op::Select(condition, a, b),
    };
    body.emit(block, op, ty)
}

fn or_zero(body: &mut Body, block: Block, condition: Value, value: Value) -> Value {
    let (ty, zero) = (body.type_of(value), body.int(body.type_of(value), 0));
    body.emit(block, Op::Select(condition, value, zero), ty)
}

#[cfg(test)]
mod tests {
    use crate::testing::after;

    const SOURCE: &str = "
        fn @f(c: bool, x: i32, y: i32, p: ptr) -> i32 {
            branch c, yes, join(x)
        yes:
            z: i32 = ARM
            jump join(z)
        join(r: i32):
            return r
        }";

    fn run(source: &str) -> crate::testing::Listing {
        after(source, |pipeline| pipeline.local("if-convert", super::run))
    }

    #[test]
    fn arithmetic_is_selected_and_loses_its_promise() {
        run(&SOURCE.replace("ARM", "mul exact x, y"))
            .has(0, "branch")
            .has(1, "select")
            .has(0, "exact");
    }

    #[test]
    fn a_shift_keeps_its_promise_by_a_mask() {
        run(&SOURCE.replace("ARM", "shl x, y")).has(0, "branch").has(1, "= and y");
        run(&SOURCE.replace("ARM", "shl x, 31")).has(0, "branch").has(0, "= and");
    }

    #[test]
    fn a_count_adds_the_condition() {
        run(&SOURCE.replace("ARM", "add x, 1")).has(0, "select").has(1, "convert exact c");
    }

    #[test]
    fn an_overflow_check_tests_what_is_really_added() {
        let source =
            SOURCE.replace("z: i32 = ARM", "check fits add x, y\n z: i32 = add exact x, y");
        run(&source).has(0, "branch").has(1, "select c").has(1, "check").has(0, ", y.2 for");
    }

    #[test]
    fn what_could_trap_stays_behind_its_branch() {
        for arm in ["div x, y", "div x, -1", "load [p]"] {
            run(&SOURCE.replace("ARM", arm)).has(1, "branch");
        }
    }
}
