//! A cursor over the tokens of one line.

use std::ops::Range;
use std::str::FromStr;

use logos::Logos;

use super::ParseError;
use super::words::Word;

pub(super) type Parsed<T> = Result<T, ParseError>;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r]+")]
pub(super) enum Token {
    #[regex(r"[A-Za-z_][A-Za-z0-9_]*(\.[0-9]+)?")]
    Word,
    #[regex(r#"@([A-Za-z_][A-Za-z0-9_]*|"([^"\\]|\\.)*")(\.[0-9]+)?"#)]
    Symbol,
    #[regex(r"-?[0-9]+(\.[0-9]+)?(e-?[0-9]+)?")]
    Number,
    #[regex(r#""([^"\\]|\\.)*""#)]
    Text,
    #[regex(r"[(){}\[\],:=+*]|->")]
    Mark,
    #[token("//")]
    Comment,
}

/// A line that has at least one token.
#[derive(Clone, Debug)]
pub(super) struct Line<'a> {
    text: &'a str,
    pub(super) number: u32,
    /// The column of the first token.
    pub(super) indent: u32,
    tokens: Vec<(Token, Range<usize>)>,
    next: usize,
}

impl<'a> Line<'a> {
    /// The lines of `text`, without comments and blank lines.
    pub(super) fn split(text: &'a str) -> Parsed<Vec<Self>> {
        let mut lines = Vec::new();
        for (text, number) in text.lines().zip(1..=u32::MAX) {
            let mut line = Self { text, number, indent: 1, tokens: Vec::new(), next: 0 };
            line.indent = line.column_at(text.len() - text.trim_start().len());
            for (token, span) in Token::lexer(text).spanned() {
                match token {
                    Ok(Token::Comment) => break,
                    Ok(token) => line.tokens.push((token, span)),
                    Err(()) => return Err(line.stray(span.start)),
                }
            }
            lines.extend((!line.tokens.is_empty()).then_some(line));
        }
        Ok(lines)
    }

    fn stray(&self, offset: usize) -> ParseError {
        let message = match self.text.get(offset..).and_then(|rest| rest.chars().next()) {
            Some('"') | None => "this string is not closed".to_owned(),
            Some(stray) => format!("unexpected character {stray:?}"),
        };
        ParseError { line: self.number, column: self.column_at(offset), message }
    }

    /// The line without its indentation and its comment.
    pub(super) fn code(&self) -> &'a str {
        &self.text[self.tokens[0].1.start..self.end()]
    }

    fn end(&self) -> usize {
        self.tokens.last().map_or(0, |(_, span)| span.end)
    }

    fn column_at(&self, offset: usize) -> u32 {
        let before = self.text.char_indices().take_while(|&(at, _)| at < offset).count();
        u32::try_from(before + 1).unwrap_or(u32::MAX)
    }

    fn error_at(&self, token: usize, message: impl Into<String>) -> ParseError {
        let offset = self.tokens.get(token).map_or(self.end(), |(_, span)| span.start);
        ParseError { line: self.number, column: self.column_at(offset), message: message.into() }
    }

    /// An error about the whole line.
    pub(super) fn error(&self, message: impl Into<String>) -> ParseError {
        self.error_at(0, message)
    }

    /// An error about the token that was just taken.
    pub(super) fn reject(&self, message: impl Into<String>) -> ParseError {
        self.error_at(self.next.saturating_sub(1), message)
    }

    /// An error about the next token.
    pub(super) fn expected(&self, what: &str) -> ParseError {
        let message = match self.peek(0) {
            Some((_, found)) => format!("expected {what}, found `{found}`"),
            None => format!("expected {what} before the end of the line"),
        };
        self.error_at(self.next, message)
    }

    pub(super) fn peek(&self, ahead: usize) -> Option<(Token, &'a str)> {
        let (token, span) = self.tokens.get(self.next + ahead)?;
        Some((*token, &self.text[span.clone()]))
    }

    /// Whether the token `ahead` of the next is spelled `text`.
    pub(super) fn has(&self, ahead: usize, text: &str) -> bool {
        self.peek(ahead).is_some_and(|(_, found)| found == text)
    }

    pub(super) fn is_at(&self, token: Token) -> bool {
        self.peek(0).is_some_and(|(found, _)| found == token)
    }

    /// Whether nothing is left but perhaps a position.
    pub(super) fn is_done(&self) -> bool {
        let position_follows = self.has(2, ":") && !self.has(1, ",");
        self.peek(0).is_none() || (self.has(0, "at") && position_follows)
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let found = self.has(0, text);
        self.next += usize::from(found);
        found
    }

    pub(super) fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub(super) fn finish(&self) -> Parsed<()> {
        if self.peek(0).is_none() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    pub(super) fn take(&mut self, token: Token, what: &str) -> Parsed<&'a str> {
        let found = self.peek(0).filter(|&(found, _)| found == token);
        let (_, text) = found.ok_or_else(|| self.expected(what))?;
        self.next += 1;
        Ok(text)
    }

    pub(super) fn word<W: Word>(&mut self) -> Parsed<W> {
        let word = self.peek(0).and_then(|(_, text)| W::from_word(text));
        let word = word.ok_or_else(|| self.expected(W::WHAT))?;
        self.next += 1;
        Ok(word)
    }

    pub(super) fn number<N: FromStr>(&mut self) -> Parsed<N> {
        let text = self.take(Token::Number, "a number")?;
        text.parse().map_err(|_| self.reject("this number is out of range here"))
    }

    pub(super) fn bytes(&mut self) -> Parsed<Vec<u8>> {
        let quoted = self.take(Token::Text, "a string")?;
        self.unquote(quoted)
    }

    pub(super) fn string(&mut self) -> Parsed<String> {
        let bytes = self.bytes()?;
        self.utf8(bytes)
    }

    pub(super) fn letter(&mut self) -> Parsed<char> {
        self.string()?.parse().map_err(|_| self.reject("expected one letter"))
    }

    /// A symbol as it is spelled, and the name in it.
    pub(super) fn symbol(&mut self) -> Parsed<(&'a str, String)> {
        let symbol = self.take(Token::Symbol, "a name that starts with `@`")?;
        let name = match symbol.rfind('"') {
            Some(end) => self.utf8(self.unquote(&symbol[1..=end])?)?,
            None => symbol[1..].split('.').next().unwrap_or_default().to_owned(),
        };
        Ok((symbol, name))
    }

    /// One or more items, with commas between them.
    pub(super) fn commas<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// The items between parentheses, or none if no parenthesis comes next.
    pub(super) fn parenthesised<T>(
        &mut self,
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        if !self.eat("(") || self.eat(")") {
            return Ok(Vec::new());
        }
        let items = self.commas(item)?;
        self.expect(")").map(|()| items)
    }

    fn utf8(&self, bytes: Vec<u8>) -> Parsed<String> {
        String::from_utf8(bytes).map_err(|_| self.reject("a name must be UTF-8"))
    }

    fn unquote(&self, quoted: &str) -> Parsed<Vec<u8>> {
        let mut rest = quoted[1..quoted.len() - 1].bytes();
        let mut bytes = Vec::new();
        while let Some(byte) = rest.next() {
            let byte = if byte == b'\\' { unescape(&mut rest) } else { Some(byte) };
            bytes.push(byte.ok_or_else(|| self.reject("this string has an unknown escape"))?);
        }
        Ok(bytes)
    }
}

/// The byte that the text after a backslash stands for.
fn unescape(rest: &mut impl Iterator<Item = u8>) -> Option<u8> {
    match rest.next()? {
        b'n' => Some(b'\n'),
        b'r' => Some(b'\r'),
        b't' => Some(b'\t'),
        b'x' => {
            let mut digit = || char::from(rest.next()?).to_digit(16);
            u8::try_from(digit()? * 16 + digit()?).ok()
        }
        byte @ (b'\\' | b'"' | b'\'') => Some(byte),
        _ => None,
    }
}
