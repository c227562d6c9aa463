//! Conditions as control flow, so that the analysis learns from each comparison on its own edge.

use fencepost_ir::{
    self as ir, Block, BranchSite, Check, Comparison, Contents, Op, SiteId, Terminator, Value,
};

use super::Lowered;
use super::body::Body;
use super::emit::widens;
use super::expression::Operand;
use super::place::Place;
use crate::c::tree::{Connective, ExprId, ExprKind};
use crate::c::types::Type;
use crate::limits::with_stack;
use crate::source::Span;

impl Body<'_> {
    /// `expr` without the conversions that keep it zero or not zero.
    fn bare_condition(&self, mut expr: ExprId) -> ExprId {
        while let ExprKind::Convert(inner) = self.program[expr].kind {
            let (from, to) = (self.program[inner].ty.ir(), self.program[expr].ty.ir());
            let is_truth = matches!(
                self.program[inner].kind,
                ExprKind::Not(_) | ExprKind::Compare(..) | ExprKind::Logical(..)
            );
            if !(is_truth
                || to == Some(ir::Type::Bool)
                || from.zip(to).is_some_and(|(from, to)| widens(from, to)))
            {
                break;
            }
            expr = inner;
        }
        expr
    }

    /// Whether the number or pointer `expr` is not zero, as a `bool`.
    pub(super) fn truth(&mut self, expr: ExprId) -> Lowered<Value> {
        let expr = self.bare_condition(expr);
        with_stack(|| match self.program[expr].kind {
            ExprKind::Compare(comparison, left, right) => self.comparison(comparison, left, right),
            ExprKind::Not(operand) => self.truth(operand).map(|truth| self.not(truth)),
            ExprKind::Logical(..) => {
                let result = self.builder.declare(ir::Type::Bool, None);
                self.either(expr, |body, is_true| {
                    let truth = body.int(is_true, ir::Type::Bool);
                    body.builder.write(result, truth);
                    Ok(())
                })?;
                Ok(self.builder.read(result))
            }
            // As in `assert(c && "why")`.
            _ if self.program.text(expr).is_some() => Ok(self.int(true, ir::Type::Bool)),
            _ => match self.operand(expr)? {
                Operand::Pointer(pointer) => {
                    let is_null = self.builder.value(Op::IsNull(pointer.base), ir::Type::Bool);
                    Ok(self.not(is_null))
                }
                operand => operand.number(self.program[expr].span).map(|it| self.is_nonzero(it)),
            },
        })
    }

    fn comparison(
        &mut self,
        comparison: Comparison,
        left: ExprId,
        right: ExprId,
    ) -> Lowered<Value> {
        if self.program[left].ty.is_pointer() {
            return self.compare_pointers(comparison, left, right);
        }
        let (left, right) = (self.number(left)?, self.number(right)?);
        Ok(self.compare(comparison, left, right))
    }

    /// Ends the block by going to `yes` if `expr` is true and to `no` if not, and goes on in
    /// `next`.
    pub(super) fn branch(
        &mut self,
        expr: ExprId,
        [yes, no]: [Block; 2],
        next: Block,
    ) -> Lowered<()> {
        let expr = self.bare_condition(expr);
        with_stack(|| match self.program[expr].kind {
            ExprKind::Not(operand) => self.branch(operand, [no, yes], next),
            ExprKind::Comma(first, second) => {
                self.effect(first).and_then(|()| self.branch(second, [yes, no], next))
            }
            ExprKind::Logical(connective, left, right) => {
                let undecided = self.builder.new_block();
                let targets =
                    if connective == Connective::And { [undecided, no] } else { [yes, undecided] };
                self.branch(left, targets, undecided)?;
                self.branch(right, [yes, no], next)
            }
            // `while (1)` and `do … while (0)` are no decision that a reader wants reported.
            ExprKind::Literal(value) => {
                self.jump(if value.is_true() { yes } else { no }, next);
                Ok(())
            }
            _ => {
                let (truth, span) = (self.truth(expr)?, self.program[expr].span);
                let site = BranchSite::new(
                    self.position(span),
                    self.name.into(),
                    self.context.sources.text(span),
                );
                let site = self.output.module.branches.push(site);
                self.builder.terminate(
                    Terminator::Branch(truth, [yes.into(), no.into()], Some(site)),
                    next,
                );
                Ok(())
            }
        })
    }

    /// Lowers `arm` for `condition` being true and for it being false, and joins the two.
    pub(super) fn either(
        &mut self,
        condition: ExprId,
        mut arm: impl FnMut(&mut Self, bool) -> Lowered<()>,
    ) -> Lowered<()> {
        let [yes, no, join] = [(); 3].map(|()| self.builder.new_block());
        self.branch(condition, [yes, no], yes)?;
        arm(self, true)?;
        self.jump(join, no);
        arm(self, false)?;
        self.enter(join);
        Ok(())
    }

    /// `condition ? yes : no`
    pub(super) fn conditional(
        &mut self,
        condition: ExprId,
        [yes, no]: [ExprId; 2],
        ty: Type,
        span: Span,
    ) -> Lowered<Operand> {
        let result = match ty.is_record() {
            true => Place::Memory(self.temporary(ty, Contents::Zero, span)),
            false => self.variables(ty, None),
        };
        self.either(condition, |body, is_true| {
            let value = body.operand(if is_true { yes } else { no })?;
            body.write(&result, value, ty);
            Ok(())
        })?;
        Ok(self.fetch(&result, ty))
    }

    /// Stops at `site` unless `expr` is true. Each conjunct is a check, so that each is proved
    /// alone.
    pub(super) fn require(&mut self, expr: ExprId, site: SiteId) -> Lowered<()> {
        self.require_truth(expr, true, site)
    }

    fn require_truth(&mut self, expr: ExprId, wanted: bool, site: SiteId) -> Lowered<()> {
        let expr = self.bare_condition(expr);
        let holds = match self.program[expr].kind {
            ExprKind::Not(operand) => {
                return with_stack(|| self.require_truth(operand, !wanted, site));
            }
            ExprKind::Logical(connective, left, right)
                if (connective == Connective::And) == wanted =>
            {
                with_stack(|| self.require_truth(left, wanted, site))?;
                return with_stack(|| self.require_truth(right, wanted, site));
            }
            ExprKind::Logical(_, left, right) => {
                let (passed, undecided) = (self.builder.new_block(), self.builder.new_block());
                self.branch(
                    left,
                    if wanted { [passed, undecided] } else { [undecided, passed] },
                    undecided,
                )?;
                with_stack(|| self.require_truth(right, wanted, site))?;
                self.enter(passed);
                // Where the left side always decides, the site is still reached, and so is proved.
                self.int(true, ir::Type::Bool)
            }
            _ if wanted => self.truth(expr)?,
            _ => self.truth(expr).map(|truth| self.not(truth))?,
        };
        self.check_at(site, Check::Holds(holds));
        Ok(())
    }
}
