//! Statements.

use super::declaration::MISPLACED_REQUIRES;
use super::keyword::Keyword;
use super::{Parsed, Parser};
use crate::c::check::settle;
use crate::c::feature::Feature;
use crate::c::tree::{ExprId, Loop, StmtId, StmtKind};
use crate::source::Span;
use crate::token::TokenKind;

impl Parser<'_, '_> {
    /// Reads `{ … }` in the current scope.
    pub(super) fn block_items(&mut self) -> Parsed<Vec<StmtId>> {
        self.expect(TokenKind::LeftBrace)?;
        let mut statements = Vec::new();
        while !self.sees(TokenKind::RightBrace) && !self.sees(TokenKind::End) {
            self.recovering(|parser| {
                if parser.sees_declaration() {
                    return parser.declaration(&[], &mut statements);
                }
                parser.labelled(&mut statements)
            });
        }
        self.expect(TokenKind::RightBrace)?;
        Ok(statements)
    }

    fn sees_label(&self) -> bool {
        self.is_name(self.peek()) && self.ahead(1).kind == TokenKind::Colon
    }

    fn sees_declaration(&self) -> bool {
        self.starts_type(self.peek()) && !self.sees_label()
            || self.keyword(self.peek()) == Some(Keyword::StaticAssert)
            || self.sees_unknown_type()
    }

    /// Reads a statement with its labels, each of which becomes a statement before it.
    fn labelled(&mut self, statements: &mut Vec<StmtId>) -> Parsed<()> {
        loop {
            let start = self.peek().span;
            let label = if self.sees_label() {
                let name = self.name()?;
                self.checker.label(name)
            } else if self.eat_keyword(Keyword::Case) {
                let first = self.conditional()?;
                let last = if self.eat(TokenKind::Ellipsis) { self.conditional()? } else { first };
                self.checker.case(Some([first, last]), self.since(start))
            } else if self.eat_keyword(Keyword::Default) {
                self.checker.case(None, start)
            } else {
                let kind = self.nested(Self::unlabelled)?;
                statements.push(self.checker.stmt(kind, self.since(start)));
                return Ok(());
            };
            self.expect(TokenKind::Colon)?;
            statements.push(self.checker.stmt(label, start));
        }
    }

    /// The body of an `if`, a loop or a `switch`.
    fn statement(&mut self) -> Parsed<StmtId> {
        let (start, mut statements) = (self.peek().span, Vec::new());
        self.labelled(&mut statements)?;
        Ok(match statements[..] {
            [only] => only,
            _ => self.checker.stmt(StmtKind::Block(statements), self.since(start)),
        })
    }

    fn unlabelled(&mut self) -> Parsed<StmtKind> {
        let token = self.peek();
        let compound: fn(&mut Self) -> Parsed<StmtKind> = match (token.kind, self.keyword(token)) {
            (TokenKind::LeftBrace, _) => {
                return self.scoped(Self::block_items).map(StmtKind::Block);
            }
            (TokenKind::Requires, _) => return Err(self.error(token.span, MISPLACED_REQUIRES)),
            (_, Some(Keyword::If)) => Self::if_chain,
            (_, Some(Keyword::While)) => Self::while_loop,
            (_, Some(Keyword::Do)) => Self::do_loop,
            (_, Some(Keyword::For)) => |parser| parser.scoped(Self::for_loop),
            (_, Some(Keyword::Switch)) => Self::switch,
            _ if self.starts_type(token) => {
                return Err(
                    self.error(token.span, "a declaration cannot stand here: put it in braces")
                );
            }
            _ => {
                let kind = self.simple(token.span)?;
                return self.semicolon().map(|()| kind);
            }
        };
        self.bump();
        compound(self)
    }

    /// A statement that ends in `;`, up to that.
    fn simple(&mut self, start: Span) -> Parsed<StmtKind> {
        Ok(if self.eat_keyword(Keyword::Break) {
            self.checker.break_statement(start)
        } else if self.eat_keyword(Keyword::Continue) {
            self.checker.continue_statement(start)
        } else if self.eat_keyword(Keyword::Return) {
            let value = self.expression_before(TokenKind::Semicolon)?;
            self.checker.return_statement(value, self.since(start))
        } else if self.eat_keyword(Keyword::Goto) {
            if self.eat(TokenKind::Star) {
                self.expression()?;
                return Ok(StmtKind::Expr(self.checker.unsupported(Feature::ComputedGoto, start)));
            }
            let label = self.name()?;
            self.checker.goto(label)
        } else if self.eat_keyword(Keyword::Asm) {
            self.qualifiers();
            self.skip_parentheses()?;
            StmtKind::Expr(self.checker.unsupported(Feature::Assembly, start))
        } else {
            self.effect_before(TokenKind::Semicolon)?
                .map_or(StmtKind::Block(Vec::new()), StmtKind::Expr)
        })
    }

    fn expression_before(&mut self, end: TokenKind) -> Parsed<Option<ExprId>> {
        (!self.sees(end)).then(|| self.expression()).transpose()
    }

    fn effect_before(&mut self, end: TokenKind) -> Parsed<Option<ExprId>> {
        Ok(self.expression_before(end)?.map(|expr| settle(self.checker.value(expr))))
    }

    fn condition(&mut self) -> Parsed<ExprId> {
        let condition = self.parenthesized(Self::expression)?;
        Ok(settle(self.checker.condition(condition)))
    }

    /// A chain of `else if` is read in a loop, so that it does not count as nesting.
    fn if_chain(&mut self) -> Parsed<StmtKind> {
        let mut arms = Vec::new();
        loop {
            arms.push((self.condition()?, self.statement()?));
            if !self.eat_keyword(Keyword::Else) {
                return Ok(StmtKind::If(arms, None));
            }
            if !self.eat_keyword(Keyword::If) {
                return Ok(StmtKind::If(arms, Some(self.statement()?)));
            }
        }
    }

    fn loop_body(&mut self) -> Parsed<StmtId> {
        self.checker.begin_loop();
        let body = self.statement();
        self.checker.end_loop();
        body
    }

    fn while_loop(&mut self) -> Parsed<StmtKind> {
        let condition = Some(self.condition()?);
        Ok(StmtKind::Loop(Loop {
            condition,
            step: None,
            body: self.loop_body()?,
            tests_first: true,
            follows_start: false,
        }))
    }

    fn do_loop(&mut self) -> Parsed<StmtKind> {
        let body = self.loop_body()?;
        if !self.eat_keyword(Keyword::While) {
            return Err(self.expected("`while`"));
        }
        let condition = Some(self.condition()?);
        self.semicolon()?;
        Ok(StmtKind::Loop(Loop {
            condition,
            step: None,
            body,
            tests_first: false,
            follows_start: false,
        }))
    }

    fn for_loop(&mut self) -> Parsed<StmtKind> {
        let start = self.previous();
        self.expect(TokenKind::LeftParen)?;
        let mut statements = self.for_start(start)?;
        let condition = self.expression_before(TokenKind::Semicolon)?;
        let condition = condition.map(|condition| settle(self.checker.condition(condition)));
        self.expect(TokenKind::Semicolon)?;
        let step = self.effect_before(TokenKind::RightParen)?;
        self.expect(TokenKind::RightParen)?;
        let (body, follows_start) = (self.loop_body()?, !statements.is_empty());
        let repeated = Loop { condition, step, body, tests_first: true, follows_start };
        statements.push(self.checker.stmt(StmtKind::Loop(repeated), self.since(start)));
        Ok(StmtKind::Block(statements))
    }

    /// The first clause of a `for`.
    fn for_start(&mut self, start: Span) -> Parsed<Vec<StmtId>> {
        let (first, mut statements) = (self.at, Vec::new());
        if !self.sees_declaration() {
            let effect = self.effect_before(TokenKind::Semicolon)?;
            statements
                .extend(effect.map(|effect| self.checker.stmt(StmtKind::Expr(effect), start)));
            return self.expect(TokenKind::Semicolon).map(|()| statements);
        }
        self.declaration(&[], &mut statements)?;
        if statements.is_empty() {
            self.error(
                self.since(self.tokens[first].span),
                "a `for` may declare only local variables",
            );
        }
        Ok(statements)
    }

    fn switch(&mut self) -> Parsed<StmtKind> {
        let value = self.parenthesized(Self::expression)?;
        let value = self.checker.begin_switch(value);
        let body = self.statement();
        Ok(StmtKind::Switch(value, self.checker.end_switch(), body?))
    }
}
