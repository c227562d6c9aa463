//! `__attribute__` and `_Pragma`, which are dropped unless that would change what a program does.

use super::Preprocessor;
use crate::diagnostic::Diagnostic;
use crate::token::{Token, TokenKind};

/// The attributes that call a function, or that make a type which the language lacks.
const REFUSED: [&str; 4] = ["cleanup", "constructor", "destructor", "vector_size"];

impl Preprocessor<'_> {
    /// Reads the parentheses after `keyword`. Of `mode(M)`, which sets the width of a type,
    /// `__mode__ M` is left in `tokens` for the parser.
    pub(super) fn annotation(
        &mut self,
        keyword: Token,
        tokens: &mut Vec<Token>,
    ) -> Result<(), Diagnostic> {
        let (mut depth, mut is_mode, mut outcome) = (0, false, Ok(()));
        loop {
            let token = self.next_expanded();
            match token.kind {
                TokenKind::LeftParen => depth += 1,
                TokenKind::RightParen if depth == 1 => return outcome,
                kind if depth == 0 || kind == TokenKind::End => {
                    self.unit.pending.push(token);
                    let name = &self.names[keyword.symbol];
                    let message = format!("`{name}` needs an operand in parentheses");
                    return Err(Diagnostic::new(keyword.span, message));
                }
                TokenKind::RightParen => depth -= 1,
                _ if depth == 2 => {
                    let name = self.names[token.symbol].trim_matches('_');
                    is_mode = name == "mode";
                    if REFUSED.contains(&name) {
                        let message = format!("the attribute `{name}` is not supported");
                        outcome = Err(Diagnostic::new(token.span, message));
                    }
                }
                TokenKind::Identifier if is_mode => {
                    tokens
                        .extend([self.token(TokenKind::Identifier, "__mode__", token.span), token]);
                }
                _ => {}
            }
        }
    }
}
