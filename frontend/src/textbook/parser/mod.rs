//! Parses the statements of the textbook notation.
//!
//! An error in a simple statement skips that statement. One in the frame of an `if` or a `while`
//! ends the parse, since every later `endif` and `done` would seem misplaced.

mod term;

use fencepost_ir::BinaryOp;

use super::lexer::{Kind, Token};
use super::syntax::{Program, Spanned, Statement, StatementKind};
use crate::diagnostic::{Diagnostic, Diagnostics, too_deep};
use crate::limits;
use crate::source::Span;

type Parsed<T> = Result<T, Diagnostic>;

/// The program that `tokens`, which end in `End`, spell, unless there is an error.
pub(super) fn parse<'a>(tokens: &[Token<'a>], errors: &mut Diagnostics) -> Option<Program<'a>> {
    let mut parser = Parser { tokens, next: 0, depth: 0, errors };
    let program = parser.statements().and_then(|statements| {
        Ok(Program { statements, end: parser.expect(Kind::End, "a statement")?.span })
    });
    program.map_err(|error| errors.push(error)).ok().filter(|_| errors.is_empty())
}

struct Parser<'a, 't> {
    tokens: &'t [Token<'a>],
    next: usize,
    depth: usize,
    errors: &'t mut Diagnostics,
}

impl<'a> Parser<'a, '_> {
    fn peek(&self) -> Token<'a> {
        self.peek_at(0)
    }

    fn peek_at(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.next + distance).min(self.tokens.len() - 1)]
    }

    fn previous(&self) -> Token<'a> {
        self.tokens[self.next.clamp(1, self.tokens.len()) - 1]
    }

    fn advance(&mut self) -> Token<'a> {
        self.next += 1;
        self.previous()
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let is_next = self.peek().kind == kind;
        self.next += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, kind: Kind, what: &str) -> Parsed<Token<'a>> {
        if self.eat(kind) { Ok(self.previous()) } else { Err(self.expected(what)) }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let Token { kind, text, span } = self.peek();
        let found =
            if kind == Kind::End { "the end of the file".into() } else { format!("`{text}`") };
        Diagnostic::new(span, format!("expected {what}, found {found}"))
    }

    /// `kind`, written from `start` to the last token read.
    fn since<T>(&self, start: Span, kind: T) -> Spanned<T> {
        Spanned { kind, span: start.to(self.previous().span) }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == limits::NESTING {
            return Err(too_deep(self.peek().span, "statements and operators"));
        }
        self.depth += 1;
        let parsed = limits::with_stack(|| parse(self));
        self.depth -= 1;
        parsed
    }

    fn at_end_of_block(&self) -> bool {
        matches!(
            self.peek().kind,
            Kind::Else | Kind::EndIf | Kind::Done | Kind::RightBrace | Kind::End
        )
    }

    fn statements(&mut self) -> Parsed<Vec<Statement<'a>>> {
        let mut statements = Vec::new();
        while !self.at_end_of_block() {
            if self.eat(Kind::Semicolon) {
                continue;
            }
            statements.push(self.statement()?);
            let last = self.previous();
            if last.kind != Kind::RightBrace
                && !self.at_end_of_block()
                && !self.eat(Kind::Semicolon)
            {
                self.errors.push(Diagnostic { span: last.span.after(), ..self.expected("`;`") });
                if !matches!(self.peek().kind, Kind::If | Kind::While | Kind::LeftBrace) {
                    self.skip_statement();
                }
            }
        }
        Ok(statements)
    }

    fn skip_statement(&mut self) {
        use Kind::{If, LeftBrace, Semicolon, While};
        while !self.at_end_of_block()
            && !matches!(self.peek().kind, Semicolon | If | While | LeftBrace)
        {
            self.advance();
        }
    }

    fn statement(&mut self) -> Parsed<Statement<'a>> {
        let first = self.peek();
        let kind = self.nested(|parser| match first.kind {
            Kind::LeftBrace => parser.braces().map(StatementKind::Block),
            Kind::If => parser.conditional(),
            Kind::While => parser.while_loop(),
            _ => parser.simple_statement().or_else(|error| {
                parser.errors.push(error);
                parser.skip_statement();
                Ok(StatementKind::Skip)
            }),
        })?;
        Ok(self.since(first.span, kind))
    }

    /// The statements up to `closer`, which ends what `opener` began.
    fn block(&mut self, opener: Token<'a>, closer: Kind, what: &str) -> Parsed<Vec<Statement<'a>>> {
        let statements = self.statements()?;
        self.expect(closer, what)
            .map_err(|error| error.with_label(opener.span, "to close this"))?;
        Ok(statements)
    }

    fn braces(&mut self) -> Parsed<Vec<Statement<'a>>> {
        let open = self.expect(Kind::LeftBrace, "`{`")?;
        self.block(open, Kind::RightBrace, "`}`")
    }

    fn while_loop(&mut self) -> Parsed<StatementKind<'a>> {
        let keyword = self.advance();
        let condition = self.condition()?;
        let body = if self.peek().kind == Kind::LeftBrace {
            self.braces()?
        } else {
            self.expect(Kind::Do, "`do` or `{`")?;
            self.block(keyword, Kind::Done, "`done`")?
        };
        Ok(StatementKind::While(condition, body))
    }

    fn conditional(&mut self) -> Parsed<StatementKind<'a>> {
        let mut arms = Vec::new();
        let otherwise = loop {
            let keyword = self.advance();
            let condition = self.condition()?;
            if self.peek().kind != Kind::LeftBrace {
                self.expect(Kind::Then, "`then` or `{`")?;
                arms.push((condition, self.statements()?));
                self.eat(Kind::Else);
                break self.block(keyword, Kind::EndIf, "`endif`")?;
            }
            arms.push((condition, self.braces()?));
            // An `else` before anything else belongs to an enclosing `if … then`.
            match (self.peek().kind, self.peek_at(1).kind) {
                (Kind::Else, Kind::If) => self.next += 1,
                (Kind::Else, Kind::LeftBrace) => {
                    self.next += 1;
                    break self.braces()?;
                }
                _ => break Vec::new(),
            }
        };
        Ok(StatementKind::If(arms, otherwise))
    }

    fn simple_statement(&mut self) -> Parsed<StatementKind<'a>> {
        if self.eat(Kind::Skip) {
            return Ok(StatementKind::Skip);
        } else if self.eat(Kind::Assert) {
            return self.condition().map(StatementKind::Assert);
        } else if self.eat(Kind::Assume) {
            return self.condition().map(StatementKind::Assume);
        }
        let name = self.expect(Kind::Name, "a statement")?.text;
        let operator = match (self.peek().kind, name) {
            (Kind::LeftParen, "print") => {
                return self.list(Self::expression).map(StatementKind::Print);
            }
            (Kind::LeftParen, "input") => {
                let variable =
                    |parser: &mut Self| Ok(parser.expect(Kind::Name, "a variable")?.text);
                return self.list(variable).map(StatementKind::Input);
            }
            (Kind::Becomes | Kind::Eq, _) => None,
            (Kind::PlusEq, _) => Some(BinaryOp::Add),
            (Kind::MinusEq, _) => Some(BinaryOp::Sub),
            (Kind::Lt, _) if self.peek_at(1).kind == Kind::Minus => {
                self.advance();
                None
            }
            _ => return Err(self.expected(&format!("`:=` after `{name}`"))),
        };
        self.advance();
        Ok(StatementKind::Assign(name, operator, self.expression()?))
    }

    /// Items in parentheses, with commas between them.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect(Kind::LeftParen, "`(`")?;
        let mut items = Vec::new();
        while !self.eat(Kind::RightParen) {
            if !items.is_empty() {
                self.expect(Kind::Comma, "`,` or `)`")?;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }
}
