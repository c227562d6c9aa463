//! The expressions of `#if`, whose integers all have 64 bits.

use super::Preprocessor;
use crate::diagnostic::{Diagnostic, too_deep};
use crate::literal::{self, Number};
use crate::token::{Interner, Token, TokenKind};
use crate::{lexer, limits};

impl Preprocessor<'_> {
    /// Whether the operand of `#if` or `#elif` is true.
    pub(super) fn evaluate(
        &mut self,
        directive: Token,
        operand: &[Token],
    ) -> Result<bool, Diagnostic> {
        let below = self.unit.pending.len();
        self.push_list(operand, operand.last().unwrap_or(&directive).span.after());
        let tokens = self.expand_condition();
        // An error leaves the rest of the line unread.
        self.unit.pending.truncate(below);
        let mut evaluator = Evaluator { tokens: &tokens?, names: self.names, depth: 0 };
        let value = evaluator.expression(true)?;
        evaluator.expect(TokenKind::End, "the end of the condition")?;
        Ok(value.is_true())
    }

    /// Expands macros up to and including an `End`, and answers `defined` and `__has_include`.
    fn expand_condition(&mut self) -> Result<Vec<Token>, Diagnostic> {
        let mut tokens = Vec::new();
        loop {
            let token = self.next_expanded();
            let answer = match &self.names[token.symbol] {
                "defined" => match self.operand_of(token)?[..] {
                    [name] if name.kind == TokenKind::Identifier => {
                        self.unit.macros[name.symbol].is_some()
                    }
                    _ => {
                        return Err(Diagnostic::new(
                            token.span,
                            "`defined` needs the name of a macro",
                        ));
                    }
                },
                "__has_include" => {
                    let operand = self.operand_of(token)?;
                    let header = self.header_name(token, &operand)?;
                    self.has_header(&header)
                }
                _ => {
                    tokens.push(token);
                    if token.kind == TokenKind::End {
                        return Ok(tokens);
                    }
                    continue;
                }
            };
            tokens.push(self.token(TokenKind::Number, if answer { "1" } else { "0" }, token.span));
        }
    }

    /// The next token, or those in the next parentheses, unexpanded.
    fn operand_of(&mut self, operator: Token) -> Result<Vec<Token>, Diagnostic> {
        let mut tokens = vec![self.next_unexpanded()];
        while let [Token { kind: TokenKind::LeftParen, .. }, ..] = tokens[..] {
            match self.next_unexpanded() {
                Token { kind: TokenKind::RightParen, .. } => return Ok(tokens.split_off(1)),
                Token { kind: TokenKind::End, .. } => {
                    return Err(Diagnostic::new(operator.span, "this operand has no `)`"));
                }
                token => tokens.push(token),
            }
        }
        Ok(tokens)
    }
}

#[derive(Clone, Copy)]
struct Integer {
    bits: u64,
    is_unsigned: bool,
}

impl Integer {
    fn signed(value: impl Into<i64>) -> Self {
        Self { bits: value.into() as u64, is_unsigned: false }
    }

    fn value(self) -> i128 {
        if self.is_unsigned { self.bits.into() } else { (self.bits as i64).into() }
    }

    fn is_true(self) -> bool {
        self.bits != 0
    }

    /// `None` for a division by zero. Other results wrap, as in gcc.
    fn apply(self, operator: TokenKind, other: Self) -> Option<Self> {
        use TokenKind::*;
        let is_unsigned = self.is_unsigned || other.is_unsigned;
        let [a, b] = [self, other].map(|operand| Self { is_unsigned, ..operand }.value());
        let number = |value: i128| Self { bits: value as u64, is_unsigned };
        Some(match operator {
            Plus => number(a + b),
            Minus => number(a - b),
            Star => number(a.wrapping_mul(b)),
            Slash => number(a.checked_div(b)?),
            Percent => number(a.checked_rem(b)?),
            Amp => number(a & b),
            Pipe => number(a | b),
            Caret => number(a ^ b),
            Shl => self.shifted_left(other.value()),
            Shr => self.shifted_left(-other.value()),
            Lt => Self::signed(a < b),
            Le => Self::signed(a <= b),
            Gt => Self::signed(a > b),
            Ge => Self::signed(a >= b),
            EqEq => Self::signed(a == b),
            Ne => Self::signed(a != b),
            AmpAmp => Self::signed(a != 0 && b != 0),
            PipePipe => Self::signed(a != 0 || b != 0),
            _ => other,
        })
    }

    fn shifted_left(self, amount: i128) -> Self {
        let distance = amount.abs().min(64);
        let value = if amount < 0 { self.value() >> distance } else { self.value() << distance };
        Self { bits: value as u64, ..self }
    }
}

fn precedence(operator: TokenKind) -> Option<u8> {
    use TokenKind::*;
    Some(match operator {
        Comma => 0,
        Question => 1,
        PipePipe => 2,
        AmpAmp => 3,
        Pipe => 4,
        Caret => 5,
        Amp => 6,
        EqEq | Ne => 7,
        Lt | Le | Gt | Ge => 8,
        Shl | Shr => 9,
        Plus | Minus => 10,
        Star | Slash | Percent => 11,
        _ => return None,
    })
}

/// Evaluates as it parses. An operand that is not `live` may divide by zero.
struct Evaluator<'a> {
    /// What is left, which always includes the final `End`.
    tokens: &'a [Token],
    names: &'a Interner,
    depth: usize,
}

impl Evaluator<'_> {
    fn advance(&mut self) -> Token {
        let token = self.tokens[0];
        self.tokens = &self.tokens[usize::from(token.kind != TokenKind::End)..];
        token
    }

    fn expect(&mut self, kind: TokenKind, what: &str) -> Result<(), Diagnostic> {
        let token = self.advance();
        if token.kind == kind { Ok(()) } else { Err(self.expected(what, token)) }
    }

    fn expected(&self, what: &str, found: Token) -> Diagnostic {
        match found.kind {
            TokenKind::Stray => lexer::stray(found, self.names),
            TokenKind::End => Diagnostic::new(found.span, format!("expected {what}")),
            _ => Diagnostic::new(
                found.span,
                format!("expected {what}, found `{}`", &self.names[found.symbol]),
            ),
        }
    }

    fn expression(&mut self, live: bool) -> Result<Integer, Diagnostic> {
        self.operators_from(0, live)
    }

    /// An expression whose binary operators have at least the precedence `least`.
    fn operators_from(&mut self, least: u8, live: bool) -> Result<Integer, Diagnostic> {
        if self.depth == limits::NESTING {
            return Err(too_deep(self.tokens[0].span, "operators"));
        }
        self.depth += 1;
        let value = limits::with_stack(|| {
            let mut left = self.operand(live)?;
            while let Some(level) = precedence(self.tokens[0].kind).filter(|&level| level >= least)
            {
                left = self.operation(left, level, live)?;
            }
            Ok(left)
        });
        self.depth -= 1;
        value
    }

    fn operation(&mut self, left: Integer, level: u8, live: bool) -> Result<Integer, Diagnostic> {
        let operator = self.advance();
        let right_is_live = match operator.kind {
            TokenKind::Question => {
                let yes = self.expression(live && left.is_true())?;
                self.expect(TokenKind::Colon, "`:`")?;
                let no = self.operators_from(level, live && !left.is_true())?;
                let bits = if left.is_true() { yes.bits } else { no.bits };
                return Ok(Integer { bits, is_unsigned: yes.is_unsigned || no.is_unsigned });
            }
            TokenKind::AmpAmp => left.is_true(),
            TokenKind::PipePipe => !left.is_true(),
            _ => true,
        };
        let right = self.operators_from(level + 1, live && right_is_live)?;
        let result = left.apply(operator.kind, right).or((!live).then_some(left));
        result.ok_or_else(|| Diagnostic::new(operator.span, "this condition divides by zero"))
    }

    fn operand(&mut self, live: bool) -> Result<Integer, Diagnostic> {
        let token = self.advance();
        let spelling = &self.names[token.symbol];
        let error = |message| Diagnostic::new(token.span, message);
        let mut operand = || self.operators_from(u8::MAX, live);
        Ok(match token.kind {
            TokenKind::Plus => operand()?,
            TokenKind::Minus => operand().map(|x| Integer { bits: x.bits.wrapping_neg(), ..x })?,
            TokenKind::Tilde => operand().map(|x| Integer { bits: !x.bits, ..x })?,
            TokenKind::Bang => Integer::signed(!operand()?.is_true()),
            TokenKind::LeftParen => {
                let value = self.expression(live)?;
                self.expect(TokenKind::RightParen, "`)`")?;
                value
            }
            TokenKind::Identifier => Integer::signed(0),
            TokenKind::Character => Integer::signed(literal::character(spelling).map_err(error)?),
            TokenKind::Number => match literal::number(spelling).map_err(error)? {
                Number::Integer { value, .. } => {
                    let is_unsigned = spelling.contains(['u', 'U']) || value > i64::MAX.into();
                    Integer { bits: value as u64, is_unsigned }
                }
                Number::Oversized(bits) => Integer { bits, is_unsigned: true },
                _ => return Err(self.expected("an integer", token)),
            },
            _ => return Err(self.expected("an operand", token)),
        })
    }
}
