//! The tokens of C, and their interned spellings.

use std::rc::Rc;

use fencepost_ir::{EntityRef, PrimaryMap};
use logos::Logos;
use rustc_hash::FxHashMap;

use crate::source::Span;

/// An interned spelling. Symbols are dense, so a `SecondaryMap` can be keyed by them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Symbol(u32);

impl Symbol {
    /// The empty spelling.
    pub(crate) const EMPTY: Self = Self(0);
}

impl EntityRef for Symbol {
    fn new(index: usize) -> Self {
        Self(index as u32)
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

/// The spelling of every symbol. Index it with a [`Symbol`].
#[derive(Debug)]
pub(crate) struct Interner {
    spellings: PrimaryMap<Symbol, Rc<str>>,
    symbols: FxHashMap<Rc<str>, Symbol>,
}

impl Default for Interner {
    fn default() -> Self {
        let mut interner = Self { spellings: PrimaryMap::new(), symbols: FxHashMap::default() };
        interner.intern("");
        interner
    }
}

impl Interner {
    /// The one symbol with this spelling.
    pub(crate) fn intern(&mut self, spelling: &str) -> Symbol {
        if let Some(&symbol) = self.symbols.get(spelling) {
            return symbol;
        }
        let spelling: Rc<str> = spelling.into();
        let symbol = self.spellings.push(spelling.clone());
        self.symbols.insert(spelling, symbol);
        symbol
    }
}

impl std::ops::Index<Symbol> for Interner {
    type Output = str;

    fn index(&self, symbol: Symbol) -> &str {
        &self.spellings[symbol]
    }
}

/// A token of C.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    pub(crate) kind: TokenKind,
    /// Its spelling, with the prefix and quotes of a literal.
    pub(crate) symbol: Symbol,
    pub(crate) span: Span,
    /// What only the preprocessor needs to know of it.
    pub(crate) marks: Marks,
}

/// How a token stands among its neighbours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Marks {
    pub(crate) starts_line: bool,
    pub(crate) follows_space: bool,
    /// It named a macro inside that macro's own expansion, and so is never expanded.
    pub(crate) is_painted: bool,
}

/// What sort of token it is. Keywords are identifiers.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[logos(subpattern letter = r"[A-Za-z_$À-ÖØ-öø-\u{5FF}\u{620}-\u{167F}\u{1E00}-\u{1FFF}\u{3040}-\u{D7FF}]")]
#[rustfmt::skip]
pub(crate) enum TokenKind {
    #[regex(r"(?&letter)((?&letter)|[0-9])*")]
    Identifier,
    /// A preprocessing number, which may yet be malformed.
    #[regex(r"\.?[0-9]([0-9A-Za-z_.]|[eEpP][+-])*")]
    Number,
    #[regex(r"(L|u|U|u8)?'([^'\\\n]|\\[^\n])*'")]
    Character,
    /// One string literal: neighbours are not joined.
    #[regex(r#"(L|u|U|u8)?"([^"\\\n]|\\[^\n])*""#)]
    String,
    /// `//@ requires`. The tokens of the rest of the line follow it, macros expanded.
    #[regex(r"//@[ \t]*requires")]
    Requires,

    #[token("(")] LeftParen,
    #[token(")")] RightParen,
    #[token("[")] #[token("<:")] LeftBracket,
    #[token("]")] #[token(":>")] RightBracket,
    #[token("{")] #[token("<%")] LeftBrace,
    #[token("}")] #[token("%>")] RightBrace,
    #[token(".")] Dot,
    #[token("->")] Arrow,
    #[token("...")] Ellipsis,
    #[token(",")] Comma,
    #[token(";")] Semicolon,
    #[token(":")] Colon,
    #[token("?")] Question,
    #[token("++")] PlusPlus,
    #[token("--")] MinusMinus,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[token("*")] Star,
    #[token("/")] Slash,
    #[token("%")] Percent,
    #[token("&")] Amp,
    #[token("|")] Pipe,
    #[token("^")] Caret,
    #[token("~")] Tilde,
    #[token("!")] Bang,
    #[token("<<")] Shl,
    #[token(">>")] Shr,
    #[token("<")] Lt,
    #[token("<=")] Le,
    #[token(">")] Gt,
    #[token(">=")] Ge,
    #[token("==")] EqEq,
    #[token("!=")] Ne,
    #[token("&&")] AmpAmp,
    #[token("||")] PipePipe,
    #[token("=")] Eq,
    #[token("+=")] PlusEq,
    #[token("-=")] MinusEq,
    #[token("*=")] StarEq,
    #[token("/=")] SlashEq,
    #[token("%=")] PercentEq,
    #[token("&=")] AmpEq,
    #[token("|=")] PipeEq,
    #[token("^=")] CaretEq,
    #[token("<<=")] ShlEq,
    #[token(">>=")] ShrEq,

    // The preprocessor lets none of the next seven through.
    #[regex(r"[ \t\x0B\x0C]+")] Space,
    #[token("\n")] Newline,
    #[token("#")] #[token("%:")] Hash,
    #[token("##")] #[token("%:%:")] HashHash,
    #[token("//")] LineComment,
    #[token("/*")] BlockComment,
    /// A character that starts no token.
    Stray,

    /// The end of a file.
    End,
}
