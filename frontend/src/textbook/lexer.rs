//! The tokens of the textbook notation.

use logos::Logos;

use crate::diagnostic::{Diagnostics, stray_character};
use crate::limits;
use crate::source::{File, Span};

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) span: Span,
}

/// `<-` is no token, since `x<-1` is also a comparison.
#[derive(Logos, Clone, Copy, PartialEq, Eq)]
#[logos(skip r"[ \t\n\x0B\x0C]+")]
#[logos(skip(r"(//|#)[^\n]*", allow_greedy = true))]
#[rustfmt::skip]
pub(super) enum Kind {
    #[regex(r"[A-Za-z_À-ÖØ-öø-ӿ][A-Za-z0-9_À-ÖØ-öø-ӿ]*")] Name,
    #[regex(r"[0-9][A-Za-z0-9_.]*")] Number,
    #[token("if")] If,
    #[token("then")] Then,
    #[token("else")] Else,
    #[token("endif")] EndIf,
    #[token("while")] While,
    #[token("do")] Do,
    #[token("done")] Done,
    #[token("skip")] Skip,
    #[token("assert")] Assert,
    #[token("assume")] Assume,
    #[token("true")] True,
    #[token("false")] False,
    #[token("and")] #[token("&&")] #[token("∧")] And,
    #[token("or")] #[token("||")] #[token("∨")] Or,
    #[token("not")] #[token("!")] #[token("¬")] Not,
    #[token(":=")] #[token("←")] Becomes,
    #[token("+=")] PlusEq,
    #[token("-=")] MinusEq,
    #[token("=")] Eq,
    #[token("==")] EqEq,
    #[token("!=")] #[token("≠")] Ne,
    #[token("<")] Lt,
    #[token("<=")] #[token("≤")] Le,
    #[token(">")] Gt,
    #[token(">=")] #[token("≥")] Ge,
    #[token("+")] Plus,
    #[token("-")] #[token("−")] Minus,
    #[token("*")] #[token("×")] Star,
    #[token("/")] Slash,
    #[token("%")] Percent,
    #[token("∞")] Infinity,
    #[token("(")] LeftParen,
    #[token(")")] RightParen,
    #[token("[")] LeftBracket,
    #[token("]")] RightBracket,
    #[token("{")] LeftBrace,
    #[token("}")] RightBrace,
    #[token(",")] Comma,
    #[token(";")] Semicolon,
    End,
}

/// The tokens of `file` and a final `End`, unless there is an error.
pub(super) fn lex<'a>(file: &'a File, errors: &mut Diagnostics) -> Option<Vec<Token<'a>>> {
    let mut tokens = Vec::new();
    let mut line_with_error = 0;
    for (kind, bytes) in Kind::lexer(&file.text).spanned() {
        let span = file.span(bytes.clone());
        match kind {
            Ok(_) if tokens.len() == limits::TEXTBOOK_TOKENS => {
                errors.error(span, format!("the file passes the limit of {} tokens", tokens.len()));
                break;
            }
            Ok(kind) => tokens.push(Token { kind, text: &file.text[bytes], span }),
            Err(()) if errors.is_full() => break,
            Err(()) => {
                let (line, _) = file.line_and_column(span);
                if std::mem::replace(&mut line_with_error, line) != line {
                    let character = file.text[file.bytes(span).start..].chars().next()?;
                    errors.push(stray_character(span, character));
                }
            }
        }
    }
    let span = tokens.last().map_or(file.span(0..0), |last| last.span.after());
    tokens.push(Token { kind: Kind::End, text: "", span });
    errors.is_empty().then_some(tokens)
}
