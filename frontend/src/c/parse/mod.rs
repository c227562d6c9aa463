//! A recursive-descent parser for C17, with the old styles and the common GNU forms.
//!
//! It knows only the grammar: the [`Checker`] gives each phrase its meaning. A syntax error ends
//! the statement or declaration that holds it, and parsing goes on after that.

mod declaration;
mod declarator;
mod expression;
mod initializer;
mod keyword;
mod primary;
mod specifier;
mod statement;

use fencepost_ir::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use self::keyword::Keyword;
use super::check::{Checker, Name, Scope};
use super::tree::Program;
use crate::diagnostic::{Diagnostics, too_deep};
use crate::limits;
use crate::source::Span;
use crate::token::{Interner, Symbol, Token, TokenKind};

/// Parses, checks and links translation units, each of which ends in an `End` token.
pub(super) fn program(
    units: &[Vec<Token>],
    names: &mut Interner,
    errors: &mut Diagnostics,
) -> Program {
    let keywords = keyword::table(names);
    let mut checker = Checker::new(names, errors);
    for tokens in units.iter().filter(|tokens| !tokens.is_empty()) {
        checker.begin_unit(functions_at_file_scope(tokens));
        let mut parser = Parser {
            checker: &mut checker,
            keywords: &keywords,
            tokens,
            at: 0,
            depth: 0,
            has_given_up: false,
            errors_before_item: 0,
            has_skipped: false,
            requirements: FxHashMap::default(),
        };
        while !parser.sees(TokenKind::End) {
            parser.recovering(Parser::external_declaration);
        }
        checker.end_unit();
    }
    checker.finish()
}

/// The names that come before a parenthesis outside any braces.
fn functions_at_file_scope(tokens: &[Token]) -> FxHashSet<Symbol> {
    let (mut names, mut depth) = (FxHashSet::default(), 0usize);
    for [token, next] in tokens.array_windows() {
        match (token.kind, next.kind) {
            (TokenKind::LeftBrace, _) => depth += 1,
            (TokenKind::RightBrace, _) => depth = depth.saturating_sub(1),
            (TokenKind::Identifier, TokenKind::LeftParen) if depth == 0 => {
                names.extend([token.symbol])
            }
            _ => {}
        }
    }
    names
}

/// A syntax error that has been reported.
struct Reported;

type Parsed<T> = Result<T, Reported>;

struct Parser<'a, 'b> {
    checker: &'a mut Checker<'b>,
    keywords: &'a SecondaryMap<Symbol, Option<Keyword>>,
    tokens: &'a [Token],
    at: usize,
    depth: usize,
    /// Set past a limit, when the rest of the file is skipped in silence.
    has_given_up: bool,
    /// How many errors there were when the current statement or declaration began.
    errors_before_item: usize,
    /// Whether tokens have been skipped, after which the braces may not balance.
    has_skipped: bool,
    /// For each prototype under `//@ requires`: its parameters' names, and where its conditions
    /// start.
    requirements: FxHashMap<Symbol, (Vec<Symbol>, Vec<usize>)>,
}

impl Parser<'_, '_> {
    /// The token this far ahead, or the last.
    fn ahead(&self, distance: usize) -> Token {
        self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Token {
        self.ahead(0)
    }

    fn bump(&mut self) -> Token {
        let token = self.peek();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        token
    }

    fn sees(&self, kind: TokenKind) -> bool {
        self.peek().kind == kind
    }

    fn eat(&mut self, kind: TokenKind) -> bool {
        self.sees(kind).then(|| self.bump()).is_some()
    }

    fn keyword(&self, token: Token) -> Option<Keyword> {
        self.keywords[token.symbol]
    }

    fn eat_keyword(&mut self, keyword: Keyword) -> bool {
        (self.keyword(self.peek()) == Some(keyword)).then(|| self.bump()).is_some()
    }

    fn is_name(&self, token: Token) -> bool {
        token.kind == TokenKind::Identifier && self.keyword(token).is_none()
    }

    fn eat_name(&mut self) -> Option<Name> {
        let Token { symbol, span, .. } = self.is_name(self.peek()).then(|| self.bump())?;
        Some(Name { symbol, span })
    }

    fn name(&mut self) -> Parsed<Name> {
        self.eat_name().ok_or_else(|| self.expected("a name"))
    }

    fn previous(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].span
    }

    /// The span from `start` to the last token that was read.
    fn since(&self, start: Span) -> Span {
        start.to(self.previous())
    }

    fn error(&mut self, span: Span, message: impl Into<String>) -> Reported {
        if !self.has_given_up {
            self.checker.errors.error(span, message);
        }
        Reported
    }

    /// Reports a syntax error, unless an earlier error may be its cause.
    fn expected(&mut self, what: &str) -> Reported {
        let found = self.peek();
        let is_unbalanced = found.kind == TokenKind::End
            || self.checker.is_at_file_scope() && found.kind == TokenKind::RightBrace;
        if self.checker.errors.len() > self.errors_before_item || self.has_skipped && is_unbalanced
        {
            return Reported;
        }
        if found.kind == TokenKind::End {
            return self
                .error(self.previous().after(), format!("expected {what}, but the file ends"));
        }
        let found_text = &self.checker.names[found.symbol];
        self.error(found.span, format!("expected {what}, but found `{found_text}`"))
    }

    fn expect(&mut self, kind: TokenKind) -> Parsed<()> {
        if self.eat(kind) {
            return Ok(());
        }
        Err(self.expected(match kind {
            TokenKind::LeftParen => "`(`",
            TokenKind::RightParen => "`)`",
            TokenKind::RightBracket => "`]`",
            TokenKind::LeftBrace => "`{`",
            TokenKind::RightBrace => "`}`",
            TokenKind::Comma => "`,`",
            TokenKind::Colon => "`:`",
            TokenKind::Eq => "`=`",
            _ => "`;`",
        }))
    }

    /// Reads a `;`. One that is missing at the end of a line is reported there, and then supposed.
    fn semicolon(&mut self) -> Parsed<()> {
        let next = self.peek();
        if next.marks.starts_line
            && matches!(next.kind, TokenKind::Identifier | TokenKind::RightBrace)
        {
            self.error(self.previous().after(), "expected `;`");
            return Ok(());
        }
        self.expect(TokenKind::Semicolon)
    }

    fn parenthesized<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect(TokenKind::LeftParen)?;
        let parsed = inside(self)?;
        self.expect(TokenKind::RightParen)?;
        Ok(parsed)
    }

    /// Skips a `(`, and everything up to its `)`.
    fn skip_parentheses(&mut self) -> Parsed<()> {
        self.parenthesized(|parser| {
            while !parser.sees(TokenKind::RightParen) && !parser.sees(TokenKind::End) {
                if parser.sees(TokenKind::LeftParen) {
                    parser.nested(Self::skip_parentheses)?;
                } else {
                    parser.bump();
                }
            }
            Ok(())
        })
    }

    /// Parses something that nests in itself. Every cycle of the grammar passes through here.
    fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= limits::NESTING {
            if !self.has_given_up {
                self.checker
                    .errors
                    .push(too_deep(self.tokens[self.at].span, "expressions and statements"));
            }
            self.has_given_up = true;
            return Err(Reported);
        }
        self.depth += 1;
        let parsed = limits::with_stack(|| inside(self));
        self.depth -= 1;
        parsed
    }

    /// Parses within `scope`, and gives it back with what was declared.
    fn within<T>(&mut self, scope: Scope, inside: impl FnOnce(&mut Self) -> T) -> (T, Scope) {
        self.checker.push_scope(scope);
        (self.in_block(inside), self.checker.pop_scope())
    }

    fn in_block<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let block = self.checker.begin_block();
        let parsed = inside(self);
        self.checker.end_block(block);
        parsed
    }

    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.within(Scope::default(), inside).0
    }

    /// Parses one statement or declaration, and skips the rest of it after a syntax error.
    fn recovering(&mut self, item: impl FnOnce(&mut Self) -> Parsed<()>) {
        let (start, extents) = (self.at, self.checker.extents_mark());
        self.errors_before_item = self.checker.errors.len();
        let parsed = item(self);
        self.errors_before_item = self.checker.errors.len();
        self.checker.take_extents(extents);
        self.has_given_up |= self.checker.errors.is_full();
        if self.has_given_up {
            self.at = self.tokens.len() - 1;
        } else if parsed.is_err() {
            self.skip_item(start);
        }
    }

    /// Moves past the end of the item that begins at `start`. What it may declare is excused.
    fn skip_item(&mut self, start: usize) {
        self.has_skipped = true;
        let failed_at = std::mem::replace(&mut self.at, start);
        // The head of a `for` has semicolons of its own.
        let is_for = self.keyword(self.peek()) == Some(Keyword::For);
        let (mut braces, mut parentheses) = (0usize, 0usize);
        // How many of the open braces hold values, so that a `;` shows that they were never closed.
        let mut lists = 0usize;
        while !(self.sees(TokenKind::End)
            || self.sees(TokenKind::RightBrace) && braces == 0 && self.at > start)
        {
            let token = self.bump();
            match token.kind {
                TokenKind::Identifier => drop(self.checker.excuse(token.symbol)),
                TokenKind::LeftParen => parentheses += 1,
                TokenKind::RightParen => parentheses = parentheses.saturating_sub(1),
                TokenKind::LeftBrace => {
                    lists += usize::from(
                        lists > 0 || self.tokens[self.at.saturating_sub(2)].kind == TokenKind::Eq,
                    );
                    (braces, parentheses) = (braces + 1, 0);
                }
                TokenKind::RightBrace => {
                    (braces, lists) = (braces.saturating_sub(1), lists.saturating_sub(1))
                }
                TokenKind::Semicolon => braces -= std::mem::take(&mut lists),
                _ => {}
            }
            let next = self.peek();
            // A `;` inside parentheses is a slip, unless the line ends and leaves them open.
            let is_inside = parentheses > 0 && (is_for || !next.marks.starts_line);
            let may_end = token.kind == TokenKind::RightBrace
                || token.kind == TokenKind::Semicolon && !is_inside;
            let goes_on = self.keyword(next) == Some(Keyword::Else)
                || token.kind == TokenKind::RightBrace && !next.marks.starts_line;
            if may_end && braces == 0 && self.at > failed_at && !goes_on {
                return;
            }
        }
    }
}
