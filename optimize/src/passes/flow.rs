//! Simplifies the control-flow graph.
//!
//! A branch with one possible target becomes a jump, an empty block is bypassed, a block joins
//! its only predecessor, and a parameter that always gets one value becomes a copy of it.

use fencepost_ir::{
    Block, BlockData, Cfg, Inst, Op, SecondaryMap, Target, Terminator, UnaryOp, Value,
};
use smallvec::smallvec;

use crate::body::Body;

pub(crate) fn run(body: &mut Body) -> usize {
    let decided = body.function.blocks.keys().filter(|&block| decide(body, block)).count();
    if decided > 0 {
        body.finish();
    }
    let bypassed = bypass_empty_blocks(body);
    let cfg = Cfg::new(body.function);
    decided + bypassed + remove_trivial_params(body, &cfg) + join_blocks(body, &cfg)
}

fn decide(body: &mut Body, block: Block) -> bool {
    let decided = match &body.function.blocks[block].terminator {
        Terminator::Branch(condition, [yes, no], _) => match (body.op(*condition), yes == no) {
            (Some(Op::Int(0)), _) | (_, true) => Terminator::Jump(no.clone()),
            (Some(Op::Int(_)), _) => Terminator::Jump(yes.clone()),
            (Some(&Op::Unary(UnaryOp::Not, opposite)), _) => {
                Terminator::Branch(opposite, [no.clone(), yes.clone()], None)
            }
            _ => return false,
        },
        Terminator::Switch(value, cases, targets) => {
            let (otherwise, range) = (&targets[cases.len()], body.range(*value));
            let arms = cases
                .iter()
                .zip(targets)
                .filter(|&(&case, target)| range.contains(case) && target != otherwise);
            let (kept, mut targets): (Vec<i128>, Vec<Target>) =
                arms.map(|(&case, target)| (case, target.clone())).unzip();
            targets.push(otherwise.clone());
            match range.as_point() {
                None if kept.len() == cases.len() && !kept.is_empty() => return false,
                None if !kept.is_empty() => Terminator::Switch(*value, kept, targets),
                _ => Terminator::Jump(targets.swap_remove(0)),
            }
        }
        _ => return false,
    };
    *body.terminator(block) = decided;
    true
}

/// Blocks are in reverse postorder, so going backwards shortens a chain of empty ones in one go.
fn bypass_empty_blocks(body: &mut Body) -> usize {
    let is_empty =
        |data: &BlockData| data.insts.is_empty() && matches!(data.terminator, Terminator::Jump(_));
    if !body.function.blocks.values().any(is_empty) {
        return 0;
    }
    let mut is_used_below: SecondaryMap<Value, bool> = SecondaryMap::new();
    let mut homes: SecondaryMap<Value, Option<Block>> = SecondaryMap::new();
    let mut is_head: SecondaryMap<Block, bool> = SecondaryMap::new();
    for (block, data) in &body.function.blocks {
        data.params.iter().for_each(|&param| homes[param] = Some(block));
        for target in data.terminator.targets() {
            is_head[target.block] |= target.block <= block;
        }
    }
    body.for_each_use(|block, value| is_used_below[value] |= homes[value] != Some(block));
    let mut count = 0;
    for block in body.function.blocks.keys().rev() {
        let mut terminator = std::mem::take(body.terminator(block));
        // Bypassing the head of a loop could merge it with another.
        for target in terminator.targets_mut().iter_mut().filter(|target| !is_head[target.block]) {
            let data = &body.function.blocks[target.block];
            if let Terminator::Jump(next) = &data.terminator
                && data.insts.is_empty()
                && !data.params.iter().any(|&param| is_used_below[param])
            {
                let passed = |&arg| match data.params.iter().position(|&param| param == arg) {
                    Some(place) => target.args[place],
                    None => arg,
                };
                *target =
                    Target { block: next.block, args: next.args.iter().map(passed).collect() };
                count += 1;
            }
        }
        *body.terminator(block) = terminator;
    }
    count
}

fn remove_trivial_params(body: &mut Body, cfg: &Cfg) -> usize {
    let mut same_as: SecondaryMap<Value, Option<Value>> = SecondaryMap::new();
    let mut count = 0;
    for &block in &cfg.order()[1..] {
        let params = body.function.blocks[block].params.clone();
        let mut copies = Vec::new();
        for (place, &param) in params.iter().enumerate() {
            let args =
                cfg.incoming(block).iter().map(|edge| edge.target(body.function).args[place]);
            let mut others =
                args.map(|arg| same_as[arg].unwrap_or(arg)).filter(|&arg| arg != param);
            if let Some(only) = others.next()
                && others.all(|other| other == only)
            {
                same_as[param] = Some(only);
                copies.push(Inst { results: smallvec![param], op: Op::Copy(only) });
            }
        }
        if !copies.is_empty() {
            count += copies.len();
            let is_kept: Vec<bool> = params.iter().map(|&param| same_as[param].is_none()).collect();
            for &edge in cfg.incoming(block) {
                retain_marked(&mut body.target(edge).args, &is_kept);
            }
            retain_marked(&mut body.function.blocks[block].params, &is_kept);
            body.function.blocks[block].insts.splice(0..0, copies);
        }
    }
    count
}

/// A block with one predecessor has lost its parameters by now.
fn join_blocks(body: &mut Body, cfg: &Cfg) -> usize {
    let mut count = 0;
    for &block in cfg.order() {
        while let Terminator::Jump(Target { block: next, .. }) = *body.terminator(block)
            && cfg.incoming(next).len() == 1
        {
            let data = std::mem::take(&mut body.function.blocks[next]);
            body.function.blocks[block].insts.extend(data.insts);
            *body.terminator(block) = data.terminator;
            count += 1;
        }
    }
    count
}

/// Keeps the items whose place in `is_kept` is true.
pub(super) fn retain_marked<T>(items: &mut Vec<T>, is_kept: &[bool]) {
    let mut marks = is_kept.iter();
    items.retain(|_| marks.next() == Some(&true));
}

#[cfg(test)]
mod tests {
    use crate::testing::{Listing, after};

    fn run(source: &str) -> Listing {
        after(source, |pipeline| pipeline.simplify())
    }

    #[test]
    fn a_constant_branch_leaves_one_block() {
        let source = "
            fn @f(x: i32) -> i32 {
                c: bool = lt x, x
                branch c, yes, no
            yes:
                jump join(1)
            no:
                jump join(x)
            join(r: i32):
                return r
            }";
        run(source).has(0, "block").has(1, "return x");
    }

    #[test]
    fn a_switch_loses_the_cases_outside_its_range() {
        let source = "
            fn @f(x: u32) -> i32 {
                low: u32 = and x, 3
                switch low, 1 -> join(10), 7 -> join(20), else -> join(30)
            join(r: i32):
                return r
            }";
        run(source).has(1, "int 10").has(0, "int 20");
    }

    #[test]
    fn an_endless_empty_loop_stays() {
        let source = "
            fn @f() {
                jump spin
            spin:
                jump spin
            }";
        run(source).loops_have(1, "jump");
    }
}
