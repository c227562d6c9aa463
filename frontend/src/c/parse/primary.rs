//! Names, literals, parentheses, and the keywords that are written like calls.

use fencepost_ir as ir;

use super::keyword::Keyword;
use super::{Parsed, Parser, Reported};
use crate::c::check::settle;
use crate::c::constant::Constant;

use crate::c::tree::{ExprId, ExprKind};
use crate::c::types::{Int, Type};
use crate::literal::{self, Number};
use crate::source::Span;
use crate::token::{Token, TokenKind};

impl Parser<'_, '_> {
    pub(super) fn primary(&mut self) -> Parsed<ExprId> {
        let token = self.peek();
        let inside = match (token.kind, self.keyword(token)) {
            (TokenKind::Identifier, None) => return self.name_or_call(),
            (TokenKind::Number | TokenKind::Character, _) => return Ok(self.number()),
            (TokenKind::String, _) => {
                let (bytes, span) = (self.string_bytes()?, self.since(token.span));
                return Ok(self.checker.string(bytes, span));
            }
            (TokenKind::LeftParen, _) if self.ahead(1).kind == TokenKind::LeftBrace => {
                return self.parenthesized(Self::statement_expression);
            }
            (TokenKind::LeftParen, _) => return self.parenthesized(Self::expression),

            (_, Some(Keyword::Alignof)) => Self::alignment,
            (_, Some(Keyword::Offsetof)) => Self::member_offset,
            (_, Some(Keyword::Generic)) => Self::generic_selection,
            _ => return Err(self.expected("an expression")),
        };
        self.bump();
        self.parenthesized(|parser| inside(parser, token.span))
    }

    fn name_or_call(&mut self) -> Parsed<ExprId> {
        let name = self.name()?;
        if !self.sees(TokenKind::LeftParen) || self.checker.is_declared(name.symbol) {
            return Ok(self.checker.identifier(name));
        }
        // Its arguments may be types, as for `va_arg`, or names that no built-in header has.
        if let Some(feature) = self.checker.left_out(name) {
            self.skip_parentheses()?;
            return Ok(self.checker.unsupported(feature, name.span));
        }
        let (args, span) = (self.arguments()?, self.since(name.span));
        Ok(settle(self.checker.implicit_call(name, args, span)))
    }

    fn number(&mut self) -> ExprId {
        let Token { kind, symbol, span, .. } = self.bump();
        let spelling = &self.checker.names[symbol];
        let character =
            |value: i32| Number::Integer { value: value.into(), ty: ir::Type::I32, longs: 0 };
        let number = match kind {
            TokenKind::Character => literal::character(spelling).map(character),
            _ => literal::number(spelling),
        };
        let (value, ty) = match number {
            Ok(Number::Integer { value, ty, longs }) => {
                (Constant::Int(value), integer_type(ty, longs))
            }
            Ok(Number::Oversized(value)) => {
                let message = format!("`{value}` is too large for a signed type: write `{value}u`");
                return self.checker.invalid(span, message);
            }
            Ok(Number::Float { value, ty: ir::Type::F32 }) => (Constant::Float(value), Type::FLOAT),
            Ok(Number::Float { value, .. }) => (Constant::Float(value), Type::DOUBLE),
            Ok(Number::LongDouble(value)) => (Constant::Float(value), Type::LONG_DOUBLE),
            Err(message) => return self.checker.invalid(span, message),
        };
        self.checker.expr(ExprKind::Literal(value), ty, span)
    }

    /// Reads `-9223372036854775808`, which is a `long` although its digits alone are not.
    pub(super) fn least_long(&mut self) -> Option<ExprId> {
        let digits = self.ahead(1);
        let is_least = self.sees(TokenKind::Minus)
            && digits.kind == TokenKind::Number
            && literal::number(&self.checker.names[digits.symbol])
                == Ok(Number::Oversized(1 << 63));
        is_least.then(|| {
            let start = self.bump().span;
            self.bump();
            self.checker.integer(i64::MIN.into(), Type::LONG, self.since(start))
        })
    }

    /// Reads neighbouring string literals as one.
    pub(super) fn string_bytes(&mut self) -> Parsed<Vec<u8>> {
        if !self.sees(TokenKind::String) {
            return Err(self.expected("a string"));
        }
        let mut bytes = Vec::new();
        while self.sees(TokenKind::String) {
            let token = self.bump();
            let piece = literal::string(&self.checker.names[token.symbol]);
            bytes.extend(piece.map_err(|message| self.error(token.span, message))?);
        }
        Ok(bytes)
    }

    fn statement_expression(&mut self) -> Parsed<ExprId> {
        let start = self.peek().span;
        if !self.checker.is_in_function() {
            return Err(self.error(start, "a statement expression must be inside a function"));
        }
        let statements = self.scoped(|parser| {
            parser.checker.bar_jumps();
            parser.block_items()
        })?;
        let span = self.since(start);
        Ok(settle(self.checker.statement_expression(statements, span)))
    }

    /// Reads the operand of `_Alignof`.
    fn alignment(&mut self, span: Span) -> Parsed<ExprId> {
        let ty = match self.starts_type(self.peek()) {
            true => self.type_name()?,
            false => self.expression().map(|expr| self.checker.type_of(expr))?,
        };
        Ok(self.checker.integer(self.checker.program.types.align(ty).into(), Type::SIZE, span))
    }

    /// Reads the operands of `offsetof`.
    fn member_offset(&mut self, span: Span) -> Parsed<ExprId> {
        let (mut ty, mut offset) = (self.type_name()?, 0u64);
        self.expect(TokenKind::Comma)?;
        loop {
            let name = self.name()?;
            let (_, field) = self.checker.field(ty, name).ok_or(Reported)?;
            (ty, offset) = (field.ty, offset.wrapping_add(field.offset));
            while ty.is_array() && self.eat(TokenKind::LeftBracket) {
                let index = self.constant("a subscript in `offsetof`")?.unwrap_or(0) as u64;
                self.expect(TokenKind::RightBracket)?;
                let types = &self.checker.program.types;
                ty = types.inner(ty).unwrap_or(ty);
                offset = offset.wrapping_add(index.wrapping_mul(types.size(ty).unwrap_or(0)));
            }
            if !self.eat(TokenKind::Dot) {
                return Ok(self.checker.integer(offset.into(), Type::SIZE, span));
            }
        }
    }

    /// Reads the operands of `_Generic`.
    fn generic_selection(&mut self, span: Span) -> Parsed<ExprId> {
        let subject = self.assignment()?;
        let subject = self.checker.value(subject);
        let wanted = self.checker.type_of(settle(subject)).unqualified();
        let (mut chosen, mut default) = (subject.err(), None);
        while self.eat(TokenKind::Comma) {
            let ty = (!self.eat_keyword(Keyword::Default)).then(|| self.type_name()).transpose()?;
            self.expect(TokenKind::Colon)?;
            let value = self.assignment()?;
            match ty {
                Some(ty) if ty == wanted => chosen = chosen.or(Some(value)),
                Some(_) => {}
                None => default = Some(value),
            }
        }
        Ok(chosen
            .or(default)
            .unwrap_or_else(|| self.checker.invalid(span, "no type here matches the operand")))
    }
}

fn integer_type(ty: ir::Type, longs: u8) -> Type {
    Type::int(match (ty, longs) {
        (ir::Type::I32, _) => Int::Signed,
        (ir::Type::U32, _) => Int::Unsigned,
        (ir::Type::I64, 2) => Int::LongLong,
        (ir::Type::I64, _) => Int::Long,
        (_, 2) => Int::UnsignedLongLong,
        _ => Int::UnsignedLong,
    })
}
