//! The C preprocessor: from files to the tokens that the parser reads.
//!
//! Tokens are pulled through three layers. [`directive`] reads the files and obeys their
//! directives, [`expand`] replaces macros, and this module drops what the language skips.

mod annotation;
mod condition;
mod directive;
mod expand;
mod headers;
mod include;
mod macros;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use fencepost_ir::SecondaryMap;
use rustc_hash::FxHashMap;

use self::include::{LexedFile, OpenFile};
use self::macros::{Dynamic, Macro};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::{File, Sources, Span};
use crate::token::{Interner, Marks, Symbol, Token, TokenKind};
use crate::{Options, lexer, limits};

/// The tokens of each translation unit, ending in `End`.
pub(crate) fn preprocess(
    inputs: &[Rc<File>],
    options: &Options,
    sources: &mut Sources,
    names: &mut Interner,
    errors: &mut Diagnostics,
) -> Vec<Vec<Token>> {
    let predefined = sources.add_built_in("<built-in>", headers::PREDEFINED.into());
    let command_line = sources.add_built_in("<command line>", directives_for(&options.defines));
    let mut preprocessor = Preprocessor {
        options,
        sources,
        names,
        errors,
        lexed: FxHashMap::default(),
        headers: FxHashMap::default(),
        spent: Spent::default(),
        has_halted: false,
        unit: Unit::default(),
    };
    inputs.iter().map(|input| preprocessor.unit([&predefined, &command_line, input])).collect()
}

fn directives_for(defines: &[String]) -> String {
    let directive = |define: &String| {
        let define = define.replace(['\n', '\r'], " ");
        let (head, body) = define.split_once('=').unwrap_or((&define, "1"));
        // The empty line keeps a final backslash from joining two directives.
        format!("#define {head} {body}\n\n")
    };
    defines.iter().map(directive).collect()
}

struct Preprocessor<'a> {
    options: &'a Options,
    sources: &'a mut Sources,
    names: &'a mut Interner,
    errors: &'a mut Diagnostics,
    /// The files that have been lexed, by the span of their start.
    lexed: FxHashMap<Span, Rc<LexedFile>>,
    /// The built-in headers that have been added to the sources.
    headers: FxHashMap<String, Rc<File>>,
    spent: Spent,
    /// Whether an error has made it pointless to go on. Every further token is then `End`.
    has_halted: bool,
    unit: Unit,
}

/// What the compilation has used of its [`limits`].
#[derive(Default)]
struct Spent {
    /// The tokens that are kept of all files, whether or not they are ever read.
    lexed_tokens: usize,
    tokens: usize,
    includes: usize,
    spelled_bytes: usize,
}

/// The state that each translation unit starts afresh.
#[derive(Default)]
struct Unit {
    /// The files being read, the innermost last.
    open_files: Vec<OpenFile>,
    /// The files that said `#pragma once`.
    read_once: Vec<Rc<File>>,
    macros: SecondaryMap<Symbol, Option<Rc<Macro>>>,
    /// The definitions that `#pragma push_macro` saved.
    saved_macros: FxHashMap<Symbol, Vec<Option<Rc<Macro>>>>,
    /// The tokens to read before the file goes on, the next one last.
    pending: Vec<Token>,
    /// The macros whose expansions are being read, each with the length of `pending` below it.
    expanding: Vec<(Symbol, usize)>,
    is_expanding: SecondaryMap<Symbol, bool>,
    /// How many macro arguments are being expanded inside one another.
    argument_depth: usize,
    counter: u32,
}

impl Preprocessor<'_> {
    /// Preprocesses these files in order, as one unit.
    fn unit(&mut self, files: [&Rc<File>; 3]) -> Vec<Token> {
        self.unit = Unit::default();
        for (name, dynamic) in Dynamic::ALL {
            self.unit.macros[self.names.intern(name)] = Some(Rc::new(Macro::Dynamic(dynamic)));
        }
        let mut tokens = Vec::new();
        for file in files {
            tokens.pop();
            self.unit.open_files.clear();
            self.open(file, file.span(0..0));
            self.append_file(&mut tokens);
        }
        tokens
    }

    /// Appends the tokens of the open file, up to and including its `End`.
    fn append_file(&mut self, tokens: &mut Vec<Token>) {
        let [extension, skipped_calls @ ..] =
            ["__extension__", "__attribute__", "__attribute", "_Pragma"]
                .map(|s| self.names.intern(s));
        let mut line_with_error = None;
        loop {
            let token = self.next_expanded();
            match token.kind {
                TokenKind::End => return tokens.push(token),
                TokenKind::Stray | TokenKind::Hash | TokenKind::HashHash => {
                    // Typographic quotes come in pairs, and no-break spaces in rows.
                    let position = self.sources.position(token.span);
                    let line = Some((position.file, position.line));
                    if std::mem::replace(&mut line_with_error, line) != line {
                        self.report(lexer::stray(token, self.names));
                    }
                }
                _ if token.symbol == extension => {}
                _ if skipped_calls.contains(&token.symbol) => {
                    self.annotation(token, tokens).unwrap_or_else(|error| self.report(error));
                }
                _ => tokens.push(token),
            }
        }
    }

    fn token(&mut self, kind: TokenKind, spelling: &str, span: Span) -> Token {
        Token { kind, symbol: self.names.intern(spelling), span, marks: Marks::default() }
    }

    fn report(&mut self, error: Diagnostic) {
        if !self.has_halted {
            self.errors.push(error);
            self.has_halted = self.errors.is_full();
        }
    }

    fn halt(&mut self, error: Diagnostic) {
        self.report(error);
        self.has_halted = true;
    }

    /// Counts tokens that are read or copied at `span`.
    fn spend(&mut self, tokens: usize, span: Span) {
        self.spent.tokens += tokens;
        if self.spent.tokens > limits::TOKENS && !self.has_halted {
            let message = format!(
                "the source and its macro expansions pass the limit of {} tokens",
                limits::TOKENS
            );
            self.halt(Diagnostic::new(span, message));
        }
    }
}

/// The token that ends a list of tokens at `span`.
fn end_at(span: Span) -> Token {
    Token { kind: TokenKind::End, symbol: Symbol::EMPTY, span, marks: Marks::default() }
}
