//! The types of C's operators.

use fencepost_ir::{BinaryOp, Comparison};

use super::{Checked, Checker};
use crate::c::feature::Feature;
use crate::c::tree::{Connective, ExprId, ExprKind, StmtId, StmtKind, Update, UpdateForm};
use crate::c::types::Type;
use crate::source::Span;

/// An operator before its operand, other than `++`, `--` and `sizeof`.
#[derive(Clone, Copy)]
pub(in crate::c) enum Prefix {
    Plus,
    Minus,
    Complement,
    Not,
    Dereference,
    AddressOf,
}

/// An operator between two operands.
#[derive(Clone, Copy)]
pub(in crate::c) enum Infix {
    Arithmetic(BinaryOp),
    Compare(Comparison),
    Logical(Connective),
    Assign,
    Update(BinaryOp),
    Comma,
}

impl Checker<'_> {
    pub(in crate::c) fn prefix(&mut self, op: Prefix, operand: ExprId, span: Span) -> Checked {
        let (need, accept): (_, fn(Type) -> bool) = match op {
            Prefix::Dereference => return self.element(operand, None, span),
            Prefix::AddressOf => return self.address_of(operand, span),
            Prefix::Not => {
                let operand = self.condition(operand)?;
                return Ok(self.expr(ExprKind::Not(operand), Type::INT, span));
            }
            Prefix::Complement => ("`~` needs an integer", Type::is_integer),
            Prefix::Plus | Prefix::Minus => ("a sign needs a number", Type::is_arithmetic),
        };
        let operand = self.operand(operand, need, accept)?;
        let operand = self.promote(operand)?;
        let kind = match op {
            Prefix::Complement => ExprKind::Complement(operand),
            Prefix::Minus => ExprKind::Negate(operand),
            _ => ExprKind::Convert(operand),
        };
        let result = self.expr(kind, self.type_of(operand).unqualified(), span);
        // `-1` is a number to its reader, not an operation with a check.
        if let (ExprKind::Literal(_), Some(value)) =
            (&self.program[operand].kind, self.program[result].constant)
        {
            self.program.exprs[result].kind = ExprKind::Literal(value);
        }
        Ok(result)
    }

    fn address_of(&mut self, operand: ExprId, span: Span) -> Checked {
        self.typed(operand)?;
        let ty = self.type_of(operand);
        if ty.is_function() {
            return self.value(operand);
        }
        if !self.is_lvalue(operand) {
            return Err(self.invalid(span, "`&` needs a variable, an element or a member"));
        }
        let pointer = self.program.types.pointer_to(ty);
        match self.program[operand].kind {
            // Elements of pointer type exist only in `argv`, or in what is refused already.
            ExprKind::Local(_) | ExprKind::Object(_) | ExprKind::Compound(_) if ty.is_pointer() => {
                Ok(self.expr(ExprKind::Unsupported(Feature::PointersToPointers), pointer, span))
            }
            _ => Ok(self.address(operand, pointer, span)),
        }
    }

    fn is_lvalue(&self, mut expr: ExprId) -> bool {
        while let ExprKind::Member(record, _) = self.program[expr].kind {
            expr = record;
        }
        matches!(
            self.program[expr].kind,
            ExprKind::Local(_)
                | ExprKind::Object(_)
                | ExprKind::Element(..)
                | ExprKind::Compound(_)
        )
    }

    /// Checks that `target` can be assigned, and gives the type of its value.
    fn modifiable(&mut self, target: ExprId) -> Result<Type, ExprId> {
        self.typed(target)?;
        let (ty, span) = (self.type_of(target), self.program[target].span);
        let problem = if !self.is_lvalue(target) || ty.is_function() || ty.is_void() {
            "only a variable, an element or a member can be assigned"
        } else if ty.is_array() {
            "an array cannot be assigned"
        } else if self.program.types.is_read_only(ty) {
            "this is `const`, and cannot be assigned"
        } else {
            return self.value(target).map(|_| ty.unqualified());
        };
        Err(self.invalid(span, problem))
    }

    pub(in crate::c) fn infix(
        &mut self,
        op: Infix,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> Checked {
        let (kind, ty) = match op {
            Infix::Arithmetic(op) => return self.arithmetic(op, left, right, span),
            Infix::Compare(comparison) => return self.compare(comparison, left, right, span),
            Infix::Update(op) => return self.update(op, UpdateForm::Assignment, left, right, span),
            Infix::Logical(connective) => (
                ExprKind::Logical(connective, self.condition(left)?, self.condition(right)?),
                Type::INT,
            ),
            Infix::Assign => {
                let ty = self.modifiable(left)?;
                (ExprKind::Assign(left, self.convert_implicitly(right, ty)?), ty)
            }
            Infix::Comma => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                (ExprKind::Comma(left, right), self.type_of(right).unqualified())
            }
        };
        Ok(self.expr(kind, ty, span))
    }

    fn mismatch(&mut self, left: ExprId, right: ExprId, span: Span) -> ExprId {
        let (left, right) = (self.spell(self.type_of(left)), self.spell(self.type_of(right)));
        self.invalid(span, format!("this operator does not apply to {left} and {right}"))
    }

    /// The types to which `op` converts two numbers. The first is that of its result.
    fn operand_types(&self, op: BinaryOp, left: ExprId, right: ExprId) -> Option<(Type, Type)> {
        let (left, right) = (self.type_of(left), self.type_of(right));
        let takes_floats =
            matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Div);
        let accept = if takes_floats { Type::is_arithmetic } else { Type::is_integer };
        (accept(left) && accept(right)).then(|| match op {
            BinaryOp::Shl | BinaryOp::Shr => (left.promoted(), right.unqualified()),
            _ => (left.common(right), left.common(right)),
        })
    }

    fn arithmetic(&mut self, op: BinaryOp, left: ExprId, right: ExprId, span: Span) -> Checked {
        let (left, right) = (self.value(left)?, self.value(right)?);
        if let Some((ty, right_type)) = self.operand_types(op, left, right) {
            let kind =
                ExprKind::Binary(op, self.convert(left, ty)?, self.convert(right, right_type)?);
            return Ok(self.expr(kind, ty, span));
        }
        let (a, b) = (self.type_of(left), self.type_of(right));
        let (pointer, kind, ty) = match op {
            BinaryOp::Add | BinaryOp::Sub if a.is_pointer() && b.is_integer() => {
                (left, ExprKind::Advance(op, left, right), a)
            }
            BinaryOp::Add if a.is_integer() && b.is_pointer() => {
                (right, ExprKind::Advance(op, left, right), b)
            }
            BinaryOp::Sub if a.is_pointer() && self.program.types.compatible(a, b) => {
                (left, ExprKind::Difference(left, right), Type::LONG)
            }
            _ => return Err(self.mismatch(left, right, span)),
        };
        self.require_steps(pointer)?;
        Ok(self.expr(kind, ty.unqualified(), span))
    }

    /// The type in which two numbers or two pointers meet, for `==` and `?:`.
    fn meeting_type(&mut self, left: ExprId, right: ExprId) -> Option<Type> {
        let (a, b) = (self.type_of(left), self.type_of(right));
        let is_null = |expr| {
            let ty = self.type_of(expr);
            self.program.is_null(expr) && (ty.is_integer() || ty == Type::VOID_POINTER)
        };
        if a.is_arithmetic() && b.is_arithmetic() {
            Some(a.common(b))
        } else if a.is_pointer() && is_null(right) {
            Some(a.unqualified())
        } else if b.is_pointer() && is_null(left) {
            Some(b.unqualified())
        } else if self.are_related_pointers(a, b) {
            let types = &mut self.program.types;
            let (a, b) = (types.pointee(a)?, types.pointee(b)?);
            let pointee =
                types.qualified(if b.is_void() { b } else { a }, a.qualifiers.union(b.qualifiers));
            Some(types.pointer_to(pointee))
        } else {
            None
        }
    }

    fn compare(
        &mut self,
        comparison: Comparison,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> Checked {
        let (left, right) = (self.value(left)?, self.value(right)?);
        let (a, b) = (self.type_of(left), self.type_of(right));
        let is_allowed = matches!(comparison, Comparison::Eq | Comparison::Ne)
            || a.is_arithmetic() && b.is_arithmetic()
            || self.program.types.compatible(a, b);
        let Some(ty) = self.meeting_type(left, right).filter(|_| is_allowed) else {
            return Err(self.mismatch(left, right, span));
        };
        let kind = ExprKind::Compare(comparison, self.convert(left, ty)?, self.convert(right, ty)?);
        Ok(self.expr(kind, Type::INT, span))
    }

    /// `condition ? yes : no`
    pub(in crate::c) fn conditional(
        &mut self,
        [condition, yes, no]: [ExprId; 3],
        span: Span,
    ) -> Checked {
        let (condition, yes, no) = (self.condition(condition)?, self.value(yes)?, self.value(no)?);
        let (a, b) = (self.type_of(yes), self.type_of(no));
        if a.is_void() != b.is_void() {
            return Err(self.unsupported(Feature::HalfVoidConditionals, span));
        }
        let same = (a.kind == b.kind).then_some(a.unqualified());
        let Some(ty) = self.meeting_type(yes, no).or(same) else {
            return Err(self.mismatch(yes, no, span));
        };
        let kind = ExprKind::Conditional(condition, self.convert(yes, ty)?, self.convert(no, ty)?);
        Ok(self.expr(kind, ty, span))
    }

    /// `++` or `--`, as `op` is `Add` or `Sub`.
    pub(in crate::c) fn step(
        &mut self,
        op: BinaryOp,
        form: UpdateForm,
        target: ExprId,
        span: Span,
    ) -> Checked {
        let one = self.integer(1, Type::INT, span);
        self.update(op, form, target, one, span)
    }

    fn update(
        &mut self,
        op: BinaryOp,
        form: UpdateForm,
        target: ExprId,
        operand: ExprId,
        span: Span,
    ) -> Checked {
        let (ty, operand) = (self.modifiable(target)?, self.value(operand)?);
        let moves =
            matches!(op, BinaryOp::Add | BinaryOp::Sub) && self.type_of(operand).is_integer();
        let (through, operand) = match self.operand_types(op, target, operand) {
            Some((through, operand_type)) => (through, self.convert(operand, operand_type)?),
            None if ty.is_pointer() && moves => {
                self.require_steps(target).map(|_| (ty, operand))?
            }
            None => return Err(self.mismatch(target, operand, span)),
        };
        Ok(self.expr(ExprKind::Update(Update { target, op, operand, through, form }), ty, span))
    }

    /// `({ statements })`
    pub(in crate::c) fn statement_expression(
        &mut self,
        mut statements: Vec<StmtId>,
        span: Span,
    ) -> Checked {
        let last = statements.last().and_then(|&last| match self.program[last].kind {
            StmtKind::Expr(value) => Some(value),
            _ => None,
        });
        statements.truncate(statements.len() - usize::from(last.is_some()));
        let ty =
            last.map_or(Ok(Type::VOID), |last| self.typed(last).map(|_| self.type_of(last)))?;
        Ok(self.expr(ExprKind::Block(statements, last), ty.unqualified(), span))
    }
}
