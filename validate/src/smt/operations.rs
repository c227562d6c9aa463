//! What instructions, checks and claims mean, as terms and formulas.

use std::fmt::Write;

use fencepost_analysis::domains::{Constraint, LinExpr, Var};
use fencepost_ir::{
    BinaryOp, Builtin, Check, Comparison, Function, Inst, Module, Op, SecondaryMap, Type, UnaryOp,
    Value, Wrap,
};

use super::term::{Term, Theory, all, any, limits, not};

/// The terms for the values of one function, and the commands that define them.
pub(super) struct Values<'f> {
    pub(super) theory: Theory,
    pub(super) function: &'f Function,
    /// The name of each float, over bit-vectors.
    pub(super) floats: SecondaryMap<Value, String>,
    terms: SecondaryMap<Value, Option<Term>>,
    /// What each integer would be if its operation did not wrap.
    unwrapped: SecondaryMap<Value, Option<Term>>,
    pub(super) definitions: String,
    /// What holds if execution gets past the instructions so far, until it is taken.
    pub(super) known: Vec<String>,
    /// Whether no operation on integers was only approximated.
    pub(super) is_exact: bool,
    names: usize,
}

impl<'f> Values<'f> {
    pub(super) fn new(function: &'f Function, theory: Theory) -> Self {
        let (floats, terms, unwrapped, definitions, known) = Default::default();
        Self {
            theory,
            function,
            floats,
            terms,
            unwrapped,
            definitions,
            known,
            is_exact: true,
            names: 0,
        }
    }

    /// The term for an integer or a `ptr`.
    pub(super) fn term(&self, value: Value) -> Term {
        self.terms[value].clone().unwrap_or_else(|| self.theory.constant(0))
    }

    /// A new name for `text`, or for an unknown of the sort.
    pub(super) fn name(&mut self, sort: &str, text: Option<&str>) -> String {
        self.names += 1;
        let name = format!("t{}", self.names);
        // Writing to a string cannot fail.
        let _ = match text {
            Some(text) => writeln!(self.definitions, "(define-fun {name} () {sort} {text})"),
            None => writeln!(self.definitions, "(declare-const {name} {sort})"),
        };
        name
    }

    /// Lets `value` be anything of its type.
    pub(super) fn declare(&mut self, value: Value) {
        let ty = self.function.type_of(value);
        if ty.is_float() {
            self.define_float(value, None)
        } else {
            self.terms[value] = Some(self.unknown(ty))
        }
    }

    fn unknown(&mut self, ty: Type) -> Term {
        let term = self.theory.load(self.name(&self.theory.sort(ty), None), ty);
        if self.theory == Theory::Integers {
            self.known.push(self.theory.fits(&term, ty));
        }
        term
    }

    /// Defines the results of `inst`, and notes what it promises.
    pub(super) fn define(&mut self, inst: &Inst) {
        if let [result] = inst.results[..]
            && self.function.type_of(result).is_float()
        {
            return self.define_float(result, Some(&inst.op));
        }
        if let [result] = inst.results[..]
            && let Some(term) = self.expression(&inst.op, result)
        {
            let (theory, ty) = (self.theory, self.function.type_of(result));
            let named = |it: &mut Self| it.name(&theory.sort(ty), Some(&theory.store(&term, ty)));
            let is_named = term.constant.is_some() || matches!(inst.op, Op::Copy(_));
            self.terms[result] = Some(if is_named { term } else { theory.load(named(self), ty) });
            return;
        }
        inst.results.iter().for_each(|&result| self.declare(result));
        match &inst.op {
            Op::Builtin(builtin, args, _) => {
                self.known.push(self.contract(builtin, args, &inst.results))
            }
            Op::Alloc { factors, .. } => self.allocation(factors, &inst.results),
            _ => {}
        }
    }

    /// The result of `op`, unless it could be anything.
    fn expression(&mut self, op: &Op, result: Value) -> Option<Term> {
        let (theory, ty) = (self.theory, self.function.type_of(result));
        let is_float = |value: Value| self.function.type_of(value).is_float();
        Some(match *op {
            Op::Int(value) => theory.constant(value),
            Op::Null => theory.constant(0),
            Op::Uninit if ty == Type::Ptr => theory.constant(0),
            Op::Global(_) => theory.constant(1),
            Op::Copy(a) => self.term(a),
            Op::Unary(UnaryOp::Not, a) => {
                let (least, greatest) = limits(ty);
                theory.subtract(&theory.constant(least + greatest), &self.term(a))
            }
            Op::Binary(op, wrap, a, b) => {
                let exact = self.binary(op, &self.term(a), &self.term(b), ty);
                let may_wrap =
                    matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Shl);
                self.fitted(exact, if may_wrap { wrap } else { Wrap::Exact }, result)
            }
            Op::Compare(comparison, a, b) if !is_float(a) => {
                theory.truth(&compare(theory, comparison, &self.term(a), &self.term(b)))
            }
            Op::Convert(_, a) if is_float(a) => self.truncated(a, ty)?,
            Op::Convert(wrap, a) => {
                let ((least, greatest), from) = (limits(ty), limits(self.function.type_of(a)));
                let always_fits = least <= from.0 && from.1 <= greatest;
                self.fitted(self.term(a), if always_fits { Wrap::Exact } else { wrap }, result)
            }
            Op::Select(test, a, b) => {
                theory.select(&self.is_true(test), &self.term(a), &self.term(b))
            }
            Op::IsNull(a) => theory.truth(&not(&self.is_true(a))),
            _ => return None,
        })
    }

    fn fitted(&mut self, exact: Term, wrap: Wrap, result: Value) -> Term {
        let ty = self.function.type_of(result);
        self.unwrapped[result] = Some(exact.clone());
        if wrap == Wrap::Wraps {
            return self.theory.wrap(&exact, ty);
        }
        self.known.push(self.theory.fits(&exact, ty));
        exact
    }

    fn binary(&mut self, op: BinaryOp, a: &Term, b: &Term, ty: Type) -> Term {
        let theory = self.theory;
        match op {
            BinaryOp::Add => theory.add(a, b),
            BinaryOp::Sub => theory.subtract(a, b),
            BinaryOp::Mul => theory.multiply(a, b),
            BinaryOp::Div => theory.quotient(a, b),
            BinaryOp::Rem => theory.remainder(a, b),
            BinaryOp::Shl => theory.shift_left(a, b, ty.bits()),
            BinaryOp::Shr => theory.shift_right(a, b, ty.bits()),
            BinaryOp::And => self.common_bits(a, b, ty),
            BinaryOp::Or | BinaryOp::Xor => {
                // A sum counts each common bit twice.
                let common = self.common_bits(a, b, ty);
                let either = theory.subtract(&theory.add(a, b), &common);
                if op == BinaryOp::Or { either } else { theory.subtract(&either, &common) }
            }
            _ => {
                self.is_exact = false;
                self.unknown(ty)
            }
        }
    }

    /// `a & b`; or, where the theory cannot say that, some number that is as large.
    fn common_bits(&mut self, a: &Term, b: &Term, ty: Type) -> Term {
        let theory = self.theory;
        if ty == Type::Bool {
            return theory.truth(&all([theory.is(a, 1), theory.is(b, 1)]));
        }
        theory.and(a, b).unwrap_or_else(|| {
            self.is_exact = false;
            let (common, zero) = (self.unknown(ty), theory.constant(0));
            for operand in [a, b] {
                let is_part =
                    all([theory.at_most(&zero, &common), theory.at_most(&common, operand)]);
                self.known.push(any([theory.below(operand, &zero), is_part]));
            }
            common
        })
    }

    /// What holds once an object is made: it is not null, and not too large.
    fn allocation(&mut self, factors: &[Value], results: &[Value]) {
        let (theory, limit) = (self.theory, Module::MAX_OBJECT_BYTES.into());
        let mut product = theory.constant(1);
        for factor in factors.iter().map(|&factor| self.term(factor)).collect::<Vec<_>>() {
            let counted = match factor.constant {
                Some(constant) => theory.constant(constant.max(1)),
                None => theory.select(&theory.is(&factor, 0), &theory.constant(1), &factor),
            };
            product = theory.multiply(&product, &counted);
            self.known.extend([&factor, &product].map(|term| theory.within(term, (0, limit))));
        }
        self.known.push(all(results.iter().map(|&object| self.is_true(object))));
    }

    /// What the documentation of `builtin` says of its results.
    fn contract(&self, builtin: &Builtin, args: &[Value], results: &[Value]) -> String {
        let theory = self.theory;
        let (arg, result) = (|at: usize| self.term(args[at]), |at: usize| self.term(results[at]));
        let first_within = |least, greatest| theory.within(&result(0), (least, greatest));
        match *builtin {
            Builtin::Exit | Builtin::Abort => "false".into(),
            Builtin::InputBetween => {
                all([theory.at_most(&arg(0), &result(0)), theory.at_most(&result(0), &arg(1))])
            }
            Builtin::ScanBytes(_, width @ 1..) => {
                all([first_within(-1, 1), theory.within(&result(1), (0, width.into()))])
            }
            Builtin::ScanNumber(..) | Builtin::ScanBytes(..) | Builtin::ScanText(_) => {
                first_within(-1, 1)
            }
            Builtin::GetChar => first_within(-1, 255),
            Builtin::PrintText(_, ref text) => theory.is(&result(0), text.len() as i128),
            Builtin::FindByte => theory.at_most(&result(0), &arg(2)),
            Builtin::CompareBytes => first_within(-255, 255),
            Builtin::Rand => first_within(0, i32::MAX.into()),
            Builtin::ArgumentCount => first_within(1, i32::MAX.into()),
            Builtin::Argument => theory.within(&result(1), (0, Module::MAX_OBJECT_BYTES.into())),
            _ => "true".into(),
        }
    }

    /// Whether a `bool` is true, or a `ptr` is not null.
    pub(super) fn is_true(&self, value: Value) -> String {
        self.theory.is(&self.term(value), 1)
    }

    /// Whether the operation that defined `value` did not wrap.
    pub(super) fn is_unwrapped(&self, value: Value) -> String {
        let ty = self.function.type_of(value);
        all(self.unwrapped[value].iter().map(|exact| self.theory.fits(exact, ty)))
    }

    /// The condition of `check`, if the theory can say it. Notes what the check promises.
    pub(super) fn condition(&mut self, check: Check) -> Option<String> {
        let (theory, zero) = (self.theory, self.theory.constant(0));
        let is_natural = |it: &Self, value| theory.at_most(&zero, &it.term(value));
        if let Check::Index { length, .. } | Check::Span { length, .. } = check {
            self.known.push(is_natural(self, length));
        }
        Some(match check {
            Check::Index { index, length } => {
                all([is_natural(self, index), theory.below(&self.term(index), &self.term(length))])
            }
            Check::Span { start, count, length } => {
                let end = theory.add(&self.term(start), &self.term(count));
                all([is_natural(self, start), theory.at_most(&end, &self.term(length))])
            }
            Check::Length(length) => is_natural(self, length),
            Check::Fits(op, a, b) => {
                let (ty, a, b) = (self.function.type_of(a), self.term(a), self.term(b));
                match op {
                    BinaryOp::Div => not(&all([theory.is(&a, limits(ty).0), theory.is(&b, -1)])),
                    _ => theory.fits(&self.binary(op, &a, &b, ty), ty),
                }
            }
            Check::Divisor(divisor) => not(&theory.is(&self.term(divisor), 0)),
            Check::Shift(amount, width) => {
                theory.within(&self.term(amount), (0, i128::from(width) - 1))
            }
            Check::Holds(value) => self.is_true(value),
            Check::Converts(float, ty) => self.converts(float, ty)?,
            _ => return None,
        })
    }

    /// The formula for `cases`, with each value replaced as `rename` says.
    pub(super) fn any_of(
        &self,
        cases: &[Vec<Constraint>],
        rename: impl Fn(Value) -> Value,
    ) -> String {
        let term = |var: Var| self.term(rename(Value::from_u32(var.0)));
        any(cases.iter().map(|case| all(case.iter().map(|it| constraint(self.theory, it, term)))))
    }
}

fn compare(theory: Theory, comparison: Comparison, a: &Term, b: &Term) -> String {
    match comparison {
        Comparison::Eq => theory.equal(a, b),
        Comparison::Ne => not(&theory.equal(a, b)),
        Comparison::Lt => theory.below(a, b),
        Comparison::Le => theory.at_most(a, b),
        Comparison::Gt => theory.below(b, a),
        Comparison::Ge => theory.at_most(b, a),
    }
}

fn constraint(theory: Theory, constraint: &Constraint, term: impl Fn(Var) -> Term) -> String {
    let sum = |e: &LinExpr| {
        e.terms().iter().fold(theory.constant(e.offset()), |sum, &(var, factor)| match factor {
            1 => theory.add(&sum, &term(var)),
            -1 => theory.subtract(&sum, &term(var)),
            _ => theory.add(&sum, &theory.multiply(&theory.constant(factor), &term(var))),
        })
    };
    match *constraint {
        Constraint::NonNegative(ref e) => theory.at_most(&theory.constant(0), &sum(e)),
        Constraint::Zero(ref e) => theory.is(&sum(e), 0),
        Constraint::NonZero(ref e) => not(&theory.is(&sum(e), 0)),
        Constraint::Multiple(ref e, modulus) => theory.is_multiple(&sum(e), modulus),
        Constraint::OneOf(var, ref values) => {
            any(values.iter().map(|&it| theory.is(&term(var), it)))
        }
        Constraint::Bits { var, mask, value } => {
            all(theory.and(&term(var), &theory.constant(mask)).map(|bits| theory.is(&bits, value)))
        }
        _ => "true".into(),
    }
}
