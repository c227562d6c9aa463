//! Replaces calls by copies of their callees.
//!
//! ```text
//! block0: r = call f(x)        block0: jump block1(x)
//!         use r           =>   block1(p): … jump block2(…)     a copy of f
//!                              block2(r): use r
//! ```

use cranelift_entity::{EntityRef, PrimaryMap};

use crate::{Block, FuncId, Function, Module, Op, Target, Terminator, Value};

/// A function with calls inlined, and where its parts came from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inlined {
    /// The function. Its own values keep their numbers.
    pub function: Function,
    /// The bodies in it, in the order of their values. The first is its own.
    pub frames: Vec<Frame>,
    /// For each block, its place in `frames`, and the block whose terminator it ends with, unless
    /// it ends in a call.
    pub blocks: PrimaryMap<Block, (usize, Option<Block>)>,
}

/// One copy of a function's body.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Frame {
    /// The function that was copied.
    pub function: FuncId,
    /// The place of the frame that called it.
    pub caller: Option<usize>,
    /// What was added to the number of each value.
    pub first_value: usize,
}

impl Module {
    /// A copy of `root`, with each call of a defined function inlined if `wanted` says so.
    ///
    /// `wanted` is given the callee and the number of frames above the call. It is asked about the
    /// calls that inlining brings in too, so it must end recursion.
    pub fn inline(&self, root: FuncId, mut wanted: impl FnMut(FuncId, usize) -> bool) -> Inlined {
        let function = self.functions[root].clone();
        let blocks = function.blocks.keys().map(|block| (0, Some(block))).collect();
        let frames = vec![Frame { function: root, caller: None, first_value: 0 }];
        let mut inlined = Inlined { function, frames, blocks };
        let mut depths = vec![0];
        let mut next = 0;
        while let Some(data) = inlined.function.blocks.get_mut(Block::new(next)) {
            let mut block = Block::new(next);
            next += 1;
            if !data.insts.iter().any(|inst| matches!(inst.op, Op::Call(..))) {
                continue;
            }
            let depth = depths[inlined.blocks[block].0];
            for inst in std::mem::take(&mut data.insts) {
                match inst.op {
                    Op::Call(id, args) if self.functions[id].is_defined() && wanted(id, depth) => {
                        block = inlined.splice(block, id, &self.functions[id], args);
                        inlined.function.blocks[block].params = inst.results.into_vec();
                        depths.push(depth + 1);
                    }
                    _ => inlined.function.blocks[block].insts.push(inst),
                }
            }
        }
        inlined.drop_unreachable_blocks();
        inlined
    }
}

impl Inlined {
    /// Ends `block` with a jump to a copy of `callee`. Gives the block to which that returns.
    fn splice(&mut self, block: Block, id: FuncId, callee: &Function, args: Vec<Value>) -> Block {
        let rest = self.function.new_block();
        let (caller, origin) = self.blocks[block];
        self.blocks[block].1 = None;
        self.blocks.push((caller, origin));
        let (first_block, first_value) = (self.function.blocks.len(), self.function.values.len());
        let enter = Terminator::Jump(Target { block: Block::new(first_block), args });
        self.function.blocks[rest].terminator =
            std::mem::replace(&mut self.function.blocks[block].terminator, enter);
        for data in callee.values.values() {
            self.function.values.push(data.clone());
        }
        let shift = |value: &mut Value| *value = Value::new(value.index() + first_value);
        for (original, data) in &callee.blocks {
            let mut copy = data.clone();
            copy.params.iter_mut().for_each(shift);
            for inst in &mut copy.insts {
                inst.results.iter_mut().for_each(shift);
                inst.op.for_each_operand_mut(shift);
            }
            copy.terminator.for_each_operand_mut(shift);
            for target in copy.terminator.targets_mut() {
                target.block = Block::new(target.block.index() + first_block);
            }
            if let Terminator::Return(args) = copy.terminator {
                copy.terminator = Terminator::Jump(Target { block: rest, args });
            }
            self.function.blocks.push(copy);
            self.blocks.push((self.frames.len(), Some(original)));
        }
        self.frames.push(Frame { function: id, caller: Some(caller), first_value });
        rest
    }

    /// Nothing follows the copy of a callee that never returns.
    fn drop_unreachable_blocks(&mut self) {
        let renumbered = self.function.remove_unreachable_blocks();
        let mut blocks: PrimaryMap<Block, _> =
            self.function.blocks.keys().map(|_| (0, None)).collect();
        for (old, new) in renumbered {
            if let Some(new) = new {
                blocks[new] = self.blocks[old];
            }
        }
        self.blocks = blocks;
    }
}
