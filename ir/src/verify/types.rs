//! The rules on the number and types of operands and results.

use rustc_hash::FxHashSet;

use super::{Rule, position, require};
use crate::Type::{Bool, I64, Ptr, U64};
use crate::{
    Address, BinaryOp, Builtin, Check, Function, Inst, Module, Op, Terminator, Type, UnaryOp,
    Value, Wrap,
};

/// Tests instructions whose operands and results are all values of `function`.
pub(super) struct Typing<'a> {
    pub(super) module: &'a Module,
    pub(super) function: &'a Function,
}

impl Typing<'_> {
    pub(super) fn parameters(&self) -> Rule {
        let params = &self.function.blocks[Function::ENTRY].params;
        self.list("the entry block's parameters", params, &self.function.params)
    }

    pub(super) fn inst(&self, inst: &Inst) -> Rule {
        let results = |types: &[Type]| self.list("the results", &inst.results, types);
        match &inst.op {
            Op::Store(at, value) => results(&[]).and(self.access(at, self.ty(*value))),
            Op::Check(site, check) => {
                require(self.module.sites.is_valid(*site), "its site does not exist")?;
                results(&[]).and(self.check(*check))
            }
            Op::Call(callee, args) => {
                let callee = self.module.functions.get(*callee).ok_or("it calls no function")?;
                self.list("the arguments", args, &callee.params).and(results(&callee.results))
            }
            Op::Builtin(builtin, args, place) => {
                let (params, types) = builtin.signature();
                position(self.module, *place).and(builtin_fields(builtin))?;
                self.list("the arguments", args, &params).and(results(&types))
            }
            Op::Observe(place, _) => position(self.module, *place).and(results(&[])),
            op => match inst.results[..] {
                [result] => self.expression(op, self.ty(result)),
                _ => Err("it must have one result".into()),
            },
        }
    }

    pub(super) fn terminator(&self, terminator: &Terminator) -> Rule {
        match terminator {
            Terminator::Jump(_) | Terminator::Unreachable => {}
            Terminator::Branch(condition, _, site) => {
                let known = site.is_none_or(|site| self.module.branches.is_valid(site));
                require(known, "its condition's site does not exist")?;
                self.list("the condition", &[*condition], &[Bool])?;
            }
            Terminator::Switch(value, cases, targets) => {
                require(self.ty(*value).is_integer(), "it must switch on an integer")?;
                require(targets.len() == cases.len() + 1, "it needs one more target than cases")?;
                let mut seen = FxHashSet::default();
                for &case in cases {
                    within_limits(case, self.ty(*value))?;
                    require(seen.insert(case), "its cases must be distinct")?;
                }
            }
            Terminator::Return(values) => {
                self.list("the results", values, &self.function.results)?
            }
        }
        terminator.targets().iter().try_for_each(|target| {
            let params = self.types(&self.function.blocks[target.block].params);
            self.list("a target's arguments", &target.args, &params)
        })
    }

    /// An operation with one result, of type `ty`.
    fn expression(&self, op: &Op, ty: Type) -> Rule {
        let gives = |wanted: Type| {
            if ty == wanted { Ok(()) } else { Err(format!("it gives {wanted}, not {ty}")) }
        };
        match *op {
            Op::Int(value) => within_limits(value, ty),
            Op::Float(_) => require(ty.is_float(), "it gives a float"),
            Op::Null => gives(Ptr),
            Op::Global(id) => {
                require(self.module.globals.is_valid(id), "it names no global").and(gives(Ptr))
            }
            Op::Copy(a) | Op::Opaque(a) => self.operands(&[a], &[ty]),
            Op::Unary(UnaryOp::Negate, a) => {
                require(ty.is_float(), "only floats are negated").and(self.operands(&[a], &[ty]))
            }
            Op::Unary(UnaryOp::Not, a) => {
                require(ty.is_integer(), "it needs an integer").and(self.operands(&[a], &[ty]))
            }
            Op::Binary(op, wrap, a, b) => self.binary(op, wrap, [a, b], ty),
            Op::Compare(_, a, b) => {
                require(is_number(self.ty(a)), "only numbers are compared")?;
                self.operands(&[a, b], &[self.ty(a); 2]).and(gives(Bool))
            }
            Op::Convert(_, a) => {
                require(is_number(self.ty(a)) && is_number(ty), "only numbers are converted")?;
                require(ty != Bool, "a bool comes from a comparison, not from a conversion")
            }
            Op::Select(condition, a, b) => self.operands(&[condition, a, b], &[Bool, ty, ty]),
            Op::IsNull(a) => self.operands(&[a], &[Ptr]).and(gives(Bool)),
            Op::Distance(a, b) => self.operands(&[a, b], &[Ptr, Ptr]).and(gives(I64)),
            Op::Member(ref at, _) | Op::Offset(ref at) => self.access(at, Ptr).and(gives(Ptr)),
            Op::Vector(op, ref operands) => {
                require(op.is_well_typed(&self.types(operands), ty), "its types do not suit it")
            }
            Op::Alloc { ref factors, position: place, .. } => {
                let integers = factors.iter().all(|&factor| self.ty(factor).is_integer());
                require(integers, "the factors of a size are integers")?;
                position(self.module, place).and(gives(Ptr))
            }
            Op::Load(ref at) => self.access(at, ty),
            Op::Uninit => Ok(()),
            Op::Store(..) | Op::Check(..) | Op::Call(..) | Op::Builtin(..) | Op::Observe(..) => {
                Err("it is not an expression".into())
            }
        }
    }

    fn binary(&self, op: BinaryOp, wrap: Wrap, [a, b]: [Value; 2], ty: Type) -> Rule {
        use BinaryOp::{Add, And, Div, Mul, Or, Rem, Shl, Shr, Sub, Xor};
        let is_word = ty.is_integer() && ty != Bool;
        let defined = match op {
            Add | Sub | Mul | Div => is_word || ty.is_float(),
            Rem | Shl | Shr => is_word,
            And | Or | Xor => ty.is_integer(),
        };
        if !defined {
            return Err(format!("{ty} does not have this operation"));
        }
        let may_be_exact = is_word && matches!(op, Add | Sub | Mul | Shl);
        require(wrap == Wrap::Wraps || may_be_exact, "this operation cannot be marked exact")?;
        let has_amount = matches!(op, Shl | Shr) && self.ty(b).is_integer();
        self.operands(&[a, b], &[ty, if has_amount { self.ty(b) } else { ty }])
    }

    fn check(&self, check: Check) -> Rule {
        let integer = |value| require(self.ty(value).is_integer(), "it needs an integer");
        match check {
            Check::Index { index, length } => self.operands(&[index, length], &[I64, I64]),
            Check::Span { start, count, length } => {
                self.operands(&[start, count, length], &[I64, U64, I64])
            }
            Check::Length(value) | Check::Divisor(value) => integer(value),
            Check::Fits(op, a, b) => {
                use BinaryOp::{Add, Div, Mul, Sub};
                require(matches!(op, Add | Sub | Mul | Div), "this operation has no such check")?;
                require(self.ty(a).is_signed(), "it needs signed integers")?;
                self.operands(&[a, b], &[self.ty(a); 2])
            }
            Check::Converts(value, to) => {
                let converts = self.ty(value).is_float() && to.is_integer() && to != Bool;
                require(converts, "it needs a float and an integer type")
            }
            Check::Shift(amount, width) => {
                require((1..=64).contains(&width), "a width is from 1 to 64").and(integer(amount))
            }
            Check::Holds(value) => self.operands(&[value], &[Bool]),
        }
    }

    fn access(&self, at: &Address, ty: Type) -> Rule {
        require(ty != Bool, "memory holds no bool")?;
        self.list("an address's base and index", &[at.base, at.index], &[Ptr, I64])
    }

    fn operands(&self, values: &[Value], wanted: &[Type]) -> Rule {
        self.list("the operands", values, wanted)
    }

    fn list(&self, what: &str, values: &[Value], wanted: &[Type]) -> Rule {
        if values.iter().map(|&value| self.ty(value)).eq(wanted.iter().copied()) {
            return Ok(());
        }
        let show =
            |types: &[Type]| types.iter().map(Type::to_string).collect::<Vec<_>>().join(", ");
        Err(format!("{what} must be ({}), not ({})", show(wanted), show(&self.types(values))))
    }

    fn types(&self, values: &[Value]) -> Vec<Type> {
        values.iter().map(|&value| self.ty(value)).collect()
    }

    fn ty(&self, value: Value) -> Type {
        self.function.type_of(value)
    }
}

fn is_number(ty: Type) -> bool {
    ty.is_integer() || ty.is_float()
}

fn within_limits(value: i128, ty: Type) -> Rule {
    match ty.limits() {
        Some((least, greatest)) if (least..=greatest).contains(&value) => Ok(()),
        _ => Err(format!("{value} is not an integer of type {ty}")),
    }
}

/// The letters and flags end up in a format of the C library, where others could write memory.
fn builtin_fields(builtin: &Builtin) -> Rule {
    const INTEGER_LETTERS: &str = "diuoxX";
    const FLOAT_LETTERS: &str = "fFeEgGaA";
    match builtin {
        Builtin::Input(ty) => require(is_number(*ty), "an input is a number"),
        Builtin::ScanNumber(ty, letter, _) => {
            let letters = if ty.is_float() { FLOAT_LETTERS } else { INTEGER_LETTERS };
            require(
                is_number(*ty) && letters.contains(*letter),
                "its letter does not read its type",
            )
        }
        Builtin::PrintNumber(_, flags, letter) => {
            let known = [INTEGER_LETTERS, FLOAT_LETTERS, "c"].concat().contains(*letter);
            require(known, "its letter prints no number")?;
            require(flags.chars().all(|flag| "-+ #0".contains(flag)), "it has an unknown flag")
        }
        Builtin::Math(_, ty) => require(ty.is_float(), "it needs a floating-point type"),
        _ => Ok(()),
    }
}
