//! Operators, by precedence climbing. A chain that groups to the left is read in a loop.

use fencepost_ir::{BinaryOp, Comparison};

use super::keyword::Keyword;
use super::{Parsed, Parser};
use crate::c::check::{Infix, Prefix, settle};
use crate::c::feature::Feature;
use crate::c::tree::{Connective, ExprId, UpdateForm};
use crate::c::types::Type;
use crate::source::Span;
use crate::token::TokenKind;

impl Parser<'_, '_> {
    pub(super) fn expression(&mut self) -> Parsed<ExprId> {
        let start = self.peek().span;
        let mut left = self.assignment()?;
        while self.eat(TokenKind::Comma) {
            let right = self.assignment()?;
            left = self.infix(Infix::Comma, left, right, start);
        }
        Ok(left)
    }

    pub(super) fn assignment(&mut self) -> Parsed<ExprId> {
        let start = self.peek().span;
        let target = self.conditional()?;
        let Some(op) = assignment_operator(self.peek().kind) else { return Ok(target) };
        self.bump();
        let value = self.nested(Self::assignment)?;
        Ok(self.infix(op, target, value, start))
    }

    /// An integer constant expression. Without a value, an error has been reported.
    pub(super) fn constant(&mut self, subject: &str) -> Parsed<Option<i128>> {
        self.conditional().map(|expr| self.checker.constant_integer(expr, subject))
    }

    pub(super) fn conditional(&mut self) -> Parsed<ExprId> {
        let start = self.peek().span;
        let condition = self.nested(|parser| parser.binary(0))?;
        if !self.eat(TokenKind::Question) {
            return Ok(condition);
        }
        if self.sees(TokenKind::Colon) {
            return Err(
                self.error(self.peek().span, "`?:` with no middle operand is not supported")
            );
        }
        let yes = self.nested(Self::expression)?;
        self.expect(TokenKind::Colon)?;
        let (no, span) = (self.nested(Self::conditional)?, self.since(start));
        Ok(settle(self.checker.conditional([condition, yes, no], span)))
    }

    /// Reads operators whose precedence is at least `weakest`.
    fn binary(&mut self, weakest: u8) -> Parsed<ExprId> {
        let start = self.peek().span;
        let mut left = self.unary()?;
        while let Some((op, precedence)) =
            binary_operator(self.peek().kind).filter(|&(_, at)| at >= weakest)
        {
            self.bump();
            let right = self.binary(precedence + 1)?;
            left = self.infix(op, left, right, start);
        }
        Ok(left)
    }

    fn infix(&mut self, op: Infix, left: ExprId, right: ExprId, start: Span) -> ExprId {
        let span = self.since(start);
        settle(self.checker.infix(op, left, right, span))
    }

    fn sees_type_in_parentheses(&self) -> bool {
        self.sees(TokenKind::LeftParen) && self.starts_type(self.ahead(1))
    }

    /// A cast or a unary expression.
    fn unary(&mut self) -> Parsed<ExprId> {
        let token = self.peek();
        if self.sees_type_in_parentheses() {
            return self.nested(Self::cast);
        }
        if self.eat_keyword(Keyword::Sizeof) {
            return self.nested(|parser| parser.size(token.span));
        }
        if self.eat(TokenKind::AmpAmp) {
            return self
                .name()
                .map(|_| self.checker.unsupported(Feature::ComputedGoto, token.span));
        }
        if let Some(least) = self.least_long() {
            return Ok(least);
        }
        if let Some(op) = step_operator(token.kind) {
            let (operand, span) = self.operand_of_prefix()?;
            return Ok(settle(self.checker.step(op, UpdateForm::Prefix, operand, span)));
        }
        if let Some(op) = prefix_operator(token.kind) {
            let (operand, span) = self.operand_of_prefix()?;
            return Ok(settle(self.checker.prefix(op, operand, span)));
        }
        let primary = self.primary()?;
        self.postfix(primary, token.span)
    }

    /// Reads an operator and its operand, and gives that with the span of both.
    fn operand_of_prefix(&mut self) -> Parsed<(ExprId, Span)> {
        let start = self.bump().span;
        Ok((self.nested(Self::unary)?, self.since(start)))
    }

    fn cast(&mut self) -> Parsed<ExprId> {
        let (start, extents) = (self.peek().span, self.checker.extents_mark());
        let ty = self.parenthesized(Self::type_name)?;
        let result = if self.sees(TokenKind::LeftBrace) {
            self.compound_literal(ty, start)?
        } else {
            let (operand, span) = (self.unary()?, self.since(start));
            settle(self.checker.cast(operand, ty, span))
        };
        Ok(self.checker.after_extents(extents, result))
    }

    /// Reads the braces of a compound literal, and any postfix operators.
    fn compound_literal(&mut self, ty: Type, start: Span) -> Parsed<ExprId> {
        let ((ty, values), span) = (self.initializer(ty)?, self.since(start));
        let literal = self.checker.compound_literal(ty, values, span);
        self.postfix(literal, start)
    }

    /// Reads what follows `sizeof`.
    fn size(&mut self, start: Span) -> Parsed<ExprId> {
        let operand = if self.sees_type_in_parentheses() {
            let extents = self.checker.extents_mark();
            let (ty, span) = (self.parenthesized(Self::type_name)?, self.since(start));
            if !self.sees(TokenKind::LeftBrace) {
                let size = settle(self.checker.size_of_type(ty, span));
                return Ok(self.checker.after_extents(extents, size));
            }
            self.compound_literal(ty, start)?
        } else {
            self.unary()?
        };
        let span = self.since(start);
        Ok(settle(self.checker.size_of(operand, span)))
    }

    fn postfix(&mut self, mut operand: ExprId, start: Span) -> Parsed<ExprId> {
        loop {
            let kind = self.peek().kind;
            operand = settle(if self.eat(TokenKind::LeftBracket) {
                let index = self.expression()?;
                self.expect(TokenKind::RightBracket)?;
                self.checker.subscript(operand, index, start.to(self.tokens[self.at - 1].span))
            } else if kind == TokenKind::LeftParen {
                let (args, span) = (self.arguments()?, self.since(start));
                self.checker.call(operand, args, span)
            } else if self.eat(TokenKind::Dot) {
                let (name, span) = (self.name()?, self.since(start));
                self.checker.member(operand, name, span)
            } else if self.eat(TokenKind::Arrow) {
                let (name, span) = (self.name()?, self.since(start));
                self.checker.arrow(operand, name, span)
            } else if let Some(op) = step_operator(kind) {
                let span = start.to(self.bump().span);
                self.checker.step(op, UpdateForm::Postfix, operand, span)
            } else {
                return Ok(operand);
            });
        }
    }

    pub(super) fn arguments(&mut self) -> Parsed<Vec<ExprId>> {
        self.parenthesized(|parser| {
            let mut args = Vec::new();
            while !parser.sees(TokenKind::RightParen)
                && (args.is_empty() || parser.eat(TokenKind::Comma))
            {
                args.push(parser.assignment()?);
            }
            Ok(args)
        })
    }
}

fn prefix_operator(kind: TokenKind) -> Option<Prefix> {
    Some(match kind {
        TokenKind::Plus => Prefix::Plus,
        TokenKind::Minus => Prefix::Minus,
        TokenKind::Tilde => Prefix::Complement,
        TokenKind::Bang => Prefix::Not,
        TokenKind::Star => Prefix::Dereference,
        TokenKind::Amp => Prefix::AddressOf,
        _ => return None,
    })
}

fn step_operator(kind: TokenKind) -> Option<BinaryOp> {
    match kind {
        TokenKind::PlusPlus => Some(BinaryOp::Add),
        TokenKind::MinusMinus => Some(BinaryOp::Sub),
        _ => None,
    }
}

/// The operator, with its precedence.
fn binary_operator(kind: TokenKind) -> Option<(Infix, u8)> {
    Some(match kind {
        TokenKind::PipePipe => (Infix::Logical(Connective::Or), 0),
        TokenKind::AmpAmp => (Infix::Logical(Connective::And), 1),
        TokenKind::Pipe => (Infix::Arithmetic(BinaryOp::Or), 2),
        TokenKind::Caret => (Infix::Arithmetic(BinaryOp::Xor), 3),
        TokenKind::Amp => (Infix::Arithmetic(BinaryOp::And), 4),
        TokenKind::EqEq => (Infix::Compare(Comparison::Eq), 5),
        TokenKind::Ne => (Infix::Compare(Comparison::Ne), 5),
        TokenKind::Lt => (Infix::Compare(Comparison::Lt), 6),
        TokenKind::Le => (Infix::Compare(Comparison::Le), 6),
        TokenKind::Gt => (Infix::Compare(Comparison::Gt), 6),
        TokenKind::Ge => (Infix::Compare(Comparison::Ge), 6),
        TokenKind::Shl => (Infix::Arithmetic(BinaryOp::Shl), 7),
        TokenKind::Shr => (Infix::Arithmetic(BinaryOp::Shr), 7),
        TokenKind::Plus => (Infix::Arithmetic(BinaryOp::Add), 8),
        TokenKind::Minus => (Infix::Arithmetic(BinaryOp::Sub), 8),
        TokenKind::Star => (Infix::Arithmetic(BinaryOp::Mul), 9),
        TokenKind::Slash => (Infix::Arithmetic(BinaryOp::Div), 9),
        TokenKind::Percent => (Infix::Arithmetic(BinaryOp::Rem), 9),
        _ => return None,
    })
}

fn assignment_operator(kind: TokenKind) -> Option<Infix> {
    Some(Infix::Update(match kind {
        TokenKind::Eq => return Some(Infix::Assign),
        TokenKind::PlusEq => BinaryOp::Add,
        TokenKind::MinusEq => BinaryOp::Sub,
        TokenKind::StarEq => BinaryOp::Mul,
        TokenKind::SlashEq => BinaryOp::Div,
        TokenKind::PercentEq => BinaryOp::Rem,
        TokenKind::AmpEq => BinaryOp::And,
        TokenKind::PipeEq => BinaryOp::Or,
        TokenKind::CaretEq => BinaryOp::Xor,
        TokenKind::ShlEq => BinaryOp::Shl,
        TokenKind::ShrEq => BinaryOp::Shr,
        _ => return None,
    }))
}
