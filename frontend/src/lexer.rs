//! Splits a C file into preprocessing tokens.
//!
//! A stray character is a token too, since it is an error only if it reaches the parser.

use std::borrow::Cow;
use std::ops::Range;

use logos::Logos;

use crate::diagnostic::{Diagnostic, Diagnostics, stray_character};
use crate::source::File;
use crate::token::{Interner, Marks, Symbol, Token, TokenKind};

/// The tokens of `file` and a final `End`, or `None` if there are more than `most`.
pub(crate) fn lex(
    file: &File,
    most: usize,
    names: &mut Interner,
    errors: &mut Diagnostics,
) -> Option<Vec<Token>> {
    let spliced = Spliced::new(&file.text);
    let text = spliced.text.as_ref();
    let mut tokens = Vec::with_capacity((text.len() / 4).min(most));
    let mut marks = Marks { starts_line: true, ..Marks::default() };
    let mut in_directive = false;
    let mut end = 0;
    while let Some((mut kind, length)) = first_token(&text[end..]) {
        let start = end;
        end += length;
        let goes_on = || text[end..].starts_with(char::is_alphanumeric);
        if kind == TokenKind::Requires && (in_directive || goes_on()) {
            kind = TokenKind::LineComment;
        }
        match kind {
            TokenKind::Space => {}
            TokenKind::Newline => (marks.starts_line, in_directive) = (true, false),
            TokenKind::LineComment => end += line_length(&text[end..]),
            TokenKind::BlockComment => match text[end..].find("*/") {
                Some(length) => end += length + 2,
                None => {
                    let span = file.span(spliced.original(start..end));
                    errors.error(span, "this comment is never closed");
                    end = text.len();
                }
            },
            _ if tokens.len() == most => return None,
            _ => {
                in_directive |= kind == TokenKind::Hash && marks.starts_line;
                let symbol = names.intern(&text[start..end]);
                let span = file.span(spliced.original(start..end));
                tokens.push(Token { kind, symbol, span, marks: std::mem::take(&mut marks) });
                continue;
            }
        }
        marks.follows_space = true;
    }
    let span = tokens.last().map_or(file.span(0..0), |last| last.span.after());
    marks.starts_line = true;
    tokens.push(Token { kind: TokenKind::End, symbol: Symbol::EMPTY, span, marks });
    Some(tokens)
}

/// The kind and length of the token that `text` starts with.
pub(crate) fn first_token(text: &str) -> Option<(TokenKind, usize)> {
    let mut lexer = TokenKind::lexer(text);
    Some(match lexer.next()? {
        Ok(kind) => (kind, lexer.span().end),
        Err(()) if text.starts_with(['"', '\'']) => (TokenKind::Stray, line_length(text)),
        Err(()) => (TokenKind::Stray, text.ceil_char_boundary(1)),
    })
}

fn line_length(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

/// The error for a token that has no meaning in C.
pub(crate) fn stray(token: Token, names: &Interner) -> Diagnostic {
    let spelling = &names[token.symbol];
    let first = spelling.chars().next().unwrap_or_default();
    let what = match first {
        '"' => "string",
        '\'' => "character literal",
        _ => return stray_character(token.span, first),
    };
    let error = Diagnostic::new(token.span, format!("this {what} is not closed on its line"));
    match spelling.chars().find(|c| matches!(c, '“' | '”' | '‘' | '’')) {
        Some(quote) => {
            error.with_note(format!("the typographic quote `{quote}` does not close it"))
        }
        None => error,
    }
}

/// A text in which each line that ends in a backslash is joined to the next.
struct Spliced<'a> {
    text: Cow<'a, str>,
    /// For each join, its offset in `text` and the bytes removed up to and including it.
    joins: Vec<(usize, usize)>,
}

impl<'a> Spliced<'a> {
    fn new(original: &'a str) -> Self {
        let (mut text, mut joins, mut copied) = (String::new(), Vec::new(), 0);
        for (backslash, _) in original.match_indices('\\') {
            // Like gcc, forgive the invisible blanks that an editor leaves after the backslash.
            let after = original[backslash + 1..].trim_start_matches([' ', '\t']);
            if let Some(rest) = after.strip_prefix('\n') {
                text.push_str(&original[copied..backslash]);
                copied = original.len() - rest.len();
                joins.push((text.len(), copied - text.len()));
            }
        }
        let text =
            if joins.is_empty() { original.into() } else { (text + &original[copied..]).into() };
        Self { text, joins }
    }

    /// Where these bytes were before the lines were joined.
    fn original(&self, bytes: Range<usize>) -> Range<usize> {
        let shifted = |offset| {
            let earlier = self.joins.partition_point(|&(at, _)| at <= offset);
            offset + self.joins[..earlier].last().map_or(0, |&(_, removed)| removed)
        };
        shifted(bytes.start)..shifted(bytes.end - 1) + 1
    }
}
