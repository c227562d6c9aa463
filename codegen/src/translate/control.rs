//! Jumps, branches, switches and returns.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder};
use cranelift_frontend::Switch;
use fencepost_ir::{Block, Op, Target, Terminator, UnaryOp, Value};

use super::Translator;
use super::arithmetic::integer_condition;
use crate::Error;

impl Translator<'_, '_, '_> {
    pub(super) fn terminator(
        &mut self,
        block: Block,
        terminator: &Terminator,
    ) -> Result<(), Error> {
        match terminator {
            Terminator::Jump(target) => self.jump(target),
            Terminator::Branch(condition, targets, _) => self.branch(block, *condition, targets),
            Terminator::Switch(value, cases, targets) => self.switch(*value, cases, targets),
            Terminator::Return(values) => {
                let values = self.all(values);
                self.close_frame()?;
                self.emit.ins().return_(&values);
            }
            Terminator::Unreachable => self.emit.unreachable(),
            _ => return Err(Error::backend(terminator)),
        }
        Ok(())
    }

    /// Cranelift lays out a branch's second target next. That should be the one that stays in the
    /// loop, and otherwise the one that comes first in the source.
    fn branch(&mut self, block: Block, condition: Value, [yes, no]: &[Target; 2]) {
        let depth = |target: &Target| {
            let mut around = self.loops.around(block);
            around.find(|&id| self.loops.contains(id, target.block)).map(|id| self.loops[id].depth)
        };
        let (condition, far, next) = if depth(no) > depth(yes) {
            (self.get(condition), yes, no)
        } else {
            (self.negation(condition), no, yes)
        };
        let ((far, far_args), (next, next_args)) = (self.destination(far), self.destination(next));
        self.emit.ins().brif(condition, far, &far_args, next, &next_args);
    }

    /// A value that is not zero if the `bool` is false, in a form that fuses with a branch.
    pub(super) fn negation(&mut self, condition: Value) -> clif::Value {
        if let Some(&Op::Unary(UnaryOp::Not, opposite)) = self.definitions[condition] {
            return self.get(opposite);
        }
        if let Some(&Op::Compare(comparison, a, b)) = self.definitions[condition]
            && let ty = self.function.type_of(a)
            && !ty.is_float()
        {
            let (a, b) = (self.get(a), self.get(b));
            return self.emit.ins().icmp(integer_condition(comparison, ty).complement(), a, b);
        }
        let condition = self.get(condition);
        self.emit.ins().icmp_imm_u(IntCC::Equal, condition, 0)
    }

    fn destination(&mut self, target: &Target) -> (clif::Block, Vec<BlockArg>) {
        (self.label(target.block), target.args.iter().map(|&arg| self.get(arg).into()).collect())
    }

    fn jump(&mut self, target: &Target) {
        let (label, args) = self.destination(target);
        self.emit.ins().jump(label, &args);
    }

    /// Cranelift's switches pass no arguments, so each target gets a block that does.
    fn switch(&mut self, value: Value, cases: &[i128], targets: &[Target]) {
        let labels: Vec<_> = targets.iter().map(|_| self.emit.create_block()).collect();
        let mask = u64::MAX >> (64 - self.function.type_of(value).bits());
        let mut switch = Switch::new();
        for (&case, &label) in cases.iter().zip(&labels) {
            switch.set_entry((case as u64 & mask).into(), label);
        }
        let value = self.get(value);
        switch.emit(self.emit, value, labels[cases.len()]);
        for (target, label) in targets.iter().zip(labels) {
            self.emit.switch_to_block(label);
            self.jump(target);
        }
    }
}
