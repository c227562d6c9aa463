//! Checks: a test, and a cold block that reports the failure.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use fencepost_ir::{BinaryOp, Check, CheckKind, Op, SiteId, Type, Value, Wrap};

use super::emitter::State;
use super::{Translator, clif_type};
use crate::Error;
use crate::data::{locate, printable};
use crate::runtime::{BAD_INPUT, Routine, STOPPED};

/// A block that ends the program with a message.
pub(super) struct Failure {
    block: clif::Block,
    status: i64,
    /// A format for `printf`, with a conversion for each value.
    format: String,
    values: Vec<Value>,
}

/// `text` as a format that prints it.
fn literally(text: &str) -> String {
    text.replace('%', "%%")
}

impl Translator<'_, '_, '_> {
    pub(super) fn check(&mut self, site: SiteId, check: &Check) -> Result<(), Error> {
        let module = self.emit.unit.module;
        let site = &module.sites[site];
        let (status, label) = match site.kind {
            CheckKind::Assume => (BAD_INPUT, "input error".to_owned()),
            kind => (STOPPED, format!("runtime error[{kind}]")),
        };
        let (problem, values) = self.describe(check, site.kind);
        let at = literally(&locate(module, site.position));
        let mut format = format!("{at}: {label}: {problem}");
        if !site.text.is_empty() {
            format += &format!(" in `{}`", literally(&printable(&site.text)));
        }
        let block = self.failure(status, format, values);
        self.test(check, block)
    }

    /// Stops the program if the stack is past its limit. A function that calls no other needs no
    /// test, since there is room for its frame beyond the limit.
    pub(super) fn check_stack(&mut self) {
        if !self.function.insts().any(|inst| matches!(inst.op, Op::Call(..))) {
            return;
        }
        let at = locate(self.emit.unit.module, self.function.position);
        let name = printable(&self.function.name);
        let message = format!("{at}: runtime error[stack]: out of stack in `{name}`");
        let block = self.failure(STOPPED, literally(&message), Vec::new());
        let limit = self.emit.load_state(State::StackLimit);
        let top = self.emit.ins().get_stack_pointer(I64);
        self.fail_if_compare(IntCC::UnsignedLessThan, top, limit, block);
    }

    pub(super) fn emit_failures(&mut self) -> Result<(), Error> {
        for Failure { block, status, format, values } in std::mem::take(&mut self.failures) {
            self.emit.switch_to_block(block);
            let format = self.emit.text(format + "\n");
            let mut args: Vec<_> = values.iter().map(|&value| self.widen(value)).collect();
            if values.iter().any(|&value| self.function.type_of(value).is_float()) {
                self.emit.call(Routine::FailFloat, &[format, args[0]])?;
            } else {
                let status = self.emit.word(status);
                // The routine takes three values, and ignores those that the format lacks.
                args.resize(3, status);
                self.emit.call(Routine::Fail, &[&[status, format], &args[..]].concat())?;
            }
            self.emit.unreachable();
        }
        Ok(())
    }

    fn failure(&mut self, status: i64, format: String, values: Vec<Value>) -> clif::Block {
        let block = self.emit.create_block();
        self.emit.set_cold_block(block);
        self.failures.push(Failure { block, status, format, values });
        block
    }

    /// What has gone wrong when `check` fails, as a format and its values.
    fn describe(&self, check: &Check, kind: CheckKind) -> (String, Vec<Value>) {
        let number =
            |value| if self.function.type_of(value) == Type::U64 { "%llu" } else { "%lld" };
        match *check {
            Check::Index { index, length } => {
                ("index %lld is out of bounds for length %lld".into(), vec![index, length])
            }
            Check::Span { start, count, length } => {
                let problem = "a span of %llu from %lld is out of bounds for length %lld";
                (problem.into(), vec![count, start, length])
            }
            Check::Length(length) => ("length %lld is negative".into(), vec![length]),
            Check::Fits(op, a, b) => {
                let sign = match op {
                    BinaryOp::Add => '+',
                    BinaryOp::Sub => '-',
                    BinaryOp::Mul => '*',
                    _ => '/',
                };
                let bits = self.function.type_of(a).bits();
                (format!("%lld {sign} %lld does not fit in {bits} signed bits"), vec![a, b])
            }
            Check::Converts(value, ty) => {
                let sign = if ty.is_signed() { "signed" } else { "unsigned" };
                (format!("%.17g does not fit in {} {sign} bits", ty.bits()), vec![value])
            }
            Check::Divisor(_) => ("division by zero".into(), Vec::new()),
            Check::Shift(amount, width) => (
                format!("shift by {} is out of range for {width} bits", number(amount)),
                vec![amount],
            ),
            _ if kind == CheckKind::Assume => ("assumption is false".into(), Vec::new()),
            _ if kind == CheckKind::Assert => ("assertion failed".into(), Vec::new()),
            _ => ("check failed".into(), Vec::new()),
        }
    }

    /// Goes to `failure` unless `check` holds.
    fn test(&mut self, check: &Check, failure: clif::Block) -> Result<(), Error> {
        match *check {
            // The length is not negative, so as unsigned numbers a negative index is above it.
            Check::Index { index, length } => {
                let (index, length) = (self.get(index), self.get(length));
                self.fail_if_compare(IntCC::UnsignedGreaterThanOrEqual, index, length, failure);
            }
            Check::Span { start, count, length } => {
                let [start, count, length] = [start, count, length].map(|value| self.get(value));
                self.fail_if_compare(IntCC::UnsignedGreaterThan, start, length, failure);
                let room = self.emit.ins().isub(length, start);
                self.fail_if_compare(IntCC::UnsignedGreaterThan, count, room, failure);
            }
            Check::Length(length) if self.function.type_of(length).is_signed() => {
                self.fail_if_constant(IntCC::SignedLessThan, length, 0, failure);
            }
            Check::Length(_) => {}
            Check::Fits(op, a, b) => self.test_fits(op, a, b, failure),
            Check::Converts(value, ty) => self.test_converts(value, ty, failure),
            Check::Divisor(divisor) => self.fail_if_constant(IntCC::Equal, divisor, 0, failure),
            Check::Shift(amount, width) => {
                let (amount, width) = (self.widen(amount), self.emit.word(width));
                self.fail_if_compare(IntCC::UnsignedGreaterThanOrEqual, amount, width, failure);
            }
            Check::Holds(condition) => {
                let is_false = self.negation(condition);
                self.fail_if(is_false, failure);
            }
            _ => return Err(Error::backend(check)),
        }
        Ok(())
    }

    fn test_fits(&mut self, op: BinaryOp, lhs: Value, rhs: Value, failure: clif::Block) {
        let ty = self.function.type_of(lhs);
        let (min, max) = ty.limits().unwrap_or_default();
        let (a, b) = (self.get(lhs), self.get(rhs));
        let step = self.constant(rhs).map(|step| if op == BinaryOp::Sub { -step } else { step });
        let (result, overflows) = match (op, step) {
            // One comparison is cheaper than Cranelift's way of reading the overflow flag.
            (BinaryOp::Add | BinaryOp::Sub, Some(step @ 0..)) => {
                return self.fail_if_constant(IntCC::SignedGreaterThan, lhs, max - step, failure);
            }
            (BinaryOp::Add | BinaryOp::Sub, Some(step)) => {
                return self.fail_if_constant(IntCC::SignedLessThan, lhs, min - step, failure);
            }
            (BinaryOp::Add, _) if self.is_natural(lhs) || self.is_natural(rhs) => {
                let (sum, other) =
                    (self.emit.ins().iadd(a, b), if self.is_natural(lhs) { b } else { a });
                (sum, self.emit.ins().icmp(IntCC::SignedLessThan, sum, other))
            }
            (BinaryOp::Add, _) => self.emit.ins().sadd_overflow(a, b),
            (BinaryOp::Sub, _) => self.emit.ins().ssub_overflow(a, b),
            (BinaryOp::Mul, _) => self.emit.ins().smul_overflow(a, b),
            _ => {
                let min = self.emit.integer(clif_type(ty), min);
                let from_min = self.emit.ins().bxor(a, min);
                let from_minus_one = self.emit.ins().bnot(b);
                let from_both = self.emit.ins().bor(from_min, from_minus_one);
                let is_both = self.emit.ins().icmp_imm_u(IntCC::Equal, from_both, 0);
                return self.fail_if(is_both, failure);
            }
        };
        self.checked.insert((op, a, b), result);
        if op != BinaryOp::Sub {
            self.checked.insert((op, b, a), result);
        }
        self.fail_if(overflows, failure);
    }

    /// Whether the definition of `value` shows that it is not negative.
    fn is_natural(&self, value: Value) -> bool {
        let Some(&Op::Convert(Wrap::Exact, source)) = self.definitions[value] else { return false };
        self.function.type_of(source).limits().is_some_and(|(least, _)| least == 0)
    }

    fn test_converts(&mut self, value: Value, ty: Type, failure: clif::Block) {
        let (min, max) = ty.limits().unwrap_or_default();
        // No double lies between -2^63 and the one below it, which stands for -2^63 - 1.
        let below = if ty == Type::I64 { (min as f64).next_down() } else { (min - 1) as f64 };
        let value = self.widen(value);
        for (condition, limit) in
            [(FloatCC::GreaterThan, below), (FloatCC::LessThan, (max + 1) as f64)]
        {
            let limit = self.emit.ins().f64const(limit);
            let is_inside = self.emit.ins().fcmp(condition, value, limit);
            let next = self.emit.create_block();
            self.emit.ins().brif(is_inside, next, &[], failure, &[]);
            self.emit.switch_to_block(next);
        }
    }

    fn fail_if_constant(
        &mut self,
        condition: IntCC,
        value: Value,
        constant: i128,
        failure: clif::Block,
    ) {
        let constant = self.emit.integer(clif_type(self.function.type_of(value)), constant);
        let value = self.get(value);
        self.fail_if_compare(condition, value, constant, failure);
    }

    fn fail_if_compare(
        &mut self,
        condition: IntCC,
        a: clif::Value,
        b: clif::Value,
        failure: clif::Block,
    ) {
        let has_failed = self.emit.ins().icmp(condition, a, b);
        self.fail_if(has_failed, failure);
    }

    fn fail_if(&mut self, has_failed: clif::Value, failure: clif::Block) {
        let next = self.emit.create_block();
        self.emit.ins().brif(has_failed, failure, &[], next, &[]);
        self.emit.switch_to_block(next);
    }
}
