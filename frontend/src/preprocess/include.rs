//! Finds, lexes and opens the files that `#include` names.

use std::path::PathBuf;
use std::rc::Rc;

use super::directive::Conditional;
use super::{Preprocessor, headers};
use crate::diagnostic::Diagnostic;
use crate::source::{File, Span};
use crate::token::{Token, TokenKind};
use crate::{lexer, limits};

/// A file's tokens, which are kept since a header may be included many times.
pub(super) struct LexedFile {
    pub(super) file: Rc<File>,
    pub(super) tokens: Vec<Token>,
    /// Where each directive's `#` is among the tokens, so that skipping reads nothing else.
    pub(super) directives: Vec<usize>,
}

/// A file that is being read.
pub(super) struct OpenFile {
    pub(super) lexed: Rc<LexedFile>,
    /// The index of the next token.
    pub(super) next: usize,
    pub(super) conditionals: Vec<Conditional>,
    /// What a line marker has added to `__LINE__`.
    pub(super) line_shift: i64,
    /// The string that a line marker gave `__FILE__`.
    pub(super) marked_name: Option<Token>,
}

/// The operand of an `#include`.
pub(super) struct HeaderName {
    name: String,
    is_quoted: bool,
    span: Span,
}

enum Header {
    Path(PathBuf),
    BuiltIn(&'static str),
}

impl Preprocessor<'_> {
    /// Starts to read `file`, which `cause` asked for.
    pub(super) fn open(&mut self, file: &Rc<File>, cause: Span) {
        match self.lex(file) {
            Some(lexed) => self.unit.open_files.push(OpenFile {
                lexed,
                next: 0,
                conditionals: Vec::new(),
                line_shift: 0,
                marked_name: None,
            }),
            None => self.spend(limits::TOKENS + 1, cause),
        }
    }

    fn lex(&mut self, file: &Rc<File>) -> Option<Rc<LexedFile>> {
        let start = file.span(0..0);
        if let Some(lexed) = self.lexed.get(&start) {
            return Some(lexed.clone());
        }
        let most = limits::TOKENS.checked_sub(self.spent.lexed_tokens)?;
        let tokens = lexer::lex(file, most, self.names, self.errors)?;
        self.spent.lexed_tokens += tokens.len();
        let starts_directive = |&at: &usize| tokens[at].starts_directive();
        let directives = (0..tokens.len()).filter(starts_directive).collect();
        let lexed = Rc::new(LexedFile { file: file.clone(), tokens, directives });
        self.lexed.insert(start, lexed.clone());
        Some(lexed)
    }

    /// Obeys `#include`. What follows a failure would be full of undeclared names, so it halts.
    pub(super) fn include(&mut self, directive: Token, operand: &[Token]) {
        let header = self.header_name(directive, operand);
        if let Err(error) = header.and_then(|header| self.include_header(&header)) {
            self.halt(error);
        }
    }

    fn include_header(&mut self, header: &HeaderName) -> Result<(), Diagnostic> {
        let HeaderName { name, span, .. } = header;
        let error = |message: String| Diagnostic::new(*span, message);
        self.spent.includes += 1;
        if self.unit.open_files.len() > limits::INCLUDE_DEPTH {
            let limit = limits::INCLUDE_DEPTH;
            return Err(error(format!("`#include` nests deeper than the limit of {limit}"))
                .with_note("a header that includes itself needs a guard"));
        }
        if self.spent.includes > limits::INCLUDES {
            return Err(error(format!(
                "files are included more often than the limit of {}",
                limits::INCLUDES
            )));
        }
        let file = match self.find(header) {
            Some(Header::Path(path)) => self
                .sources
                .read(&path)
                .map_err(|cause| error(format!("cannot read {}: {cause}", path.display())))?,
            Some(Header::BuiltIn(text)) => {
                let add = || self.sources.add_built_in(&format!("<{name}>"), text.into());
                self.headers.entry(name.clone()).or_insert_with(add).clone()
            }
            None => return Err(not_found(header)),
        };
        if !self.unit.read_once.iter().any(|once| Rc::ptr_eq(once, &file)) {
            self.open(&file, *span);
        }
        Ok(())
    }

    /// Whether `#include` would find `header`.
    pub(super) fn has_header(&self, header: &HeaderName) -> bool {
        self.find(header).is_some()
    }

    fn find(&self, header: &HeaderName) -> Option<Header> {
        let includer = &self.unit.open_files.last()?.lexed.file;
        let built_in = headers::find(&header.name).map(Header::BuiltIn);
        if includer.id.is_none() {
            return built_in;
        }
        // As in every C compiler, a file next to the source does not replace `<stdio.h>`.
        let own_folder = includer.folder.iter().filter(|_| header.is_quoted || built_in.is_none());
        let folders = own_folder.chain(&self.options.include_folders);
        let mut paths = folders.map(|folder| folder.join(&header.name));
        // A device or a pipe is no header, and reading one might never end.
        paths.find(|path| path.is_file()).map(Header::Path).or(built_in)
    }

    /// Reads `"name"` or `<name>`, or macros that expand to one of them.
    pub(super) fn header_name(
        &mut self,
        keyword: Token,
        operand: &[Token],
    ) -> Result<HeaderName, Diagnostic> {
        let tokens = match operand.first().map(|first| first.kind) {
            Some(TokenKind::Identifier) => self.expand_all(operand),
            _ => operand.to_vec(),
        };
        let close = tokens.iter().position(|token| token.kind == TokenKind::Gt);
        match (tokens.first(), close) {
            (Some(first), _) if first.kind == TokenKind::String => {
                let name = self.names[first.symbol].trim_matches('"').into();
                Ok(HeaderName { name, is_quoted: true, span: first.span })
            }
            (Some(first), Some(close)) if first.kind == TokenKind::Lt => {
                let name = self.spell(&tokens[1..close], false);
                Ok(HeaderName { name, is_quoted: false, span: first.span.to(tokens[close].span) })
            }
            (Some(&first), _) if first.kind == TokenKind::Stray => {
                Err(lexer::stray(first, self.names))
            }
            (first, _) => {
                let span = first.unwrap_or(&keyword).span;
                Err(Diagnostic::new(span, "expected a file name, as \"name\" or <name>"))
            }
        }
    }
}

fn not_found(HeaderName { name, span, .. }: &HeaderName) -> Diagnostic {
    match headers::unsupported_feature(name) {
        Some(feature) => Diagnostic::new(
            *span,
            format!("<{name}> is not supported: the language has no {feature}"),
        ),
        None => Diagnostic::new(*span, format!("cannot find the header `{name}`")).with_note(
            "it is not beside this file, in a folder given with -I, or among the built-in headers",
        ),
    }
}
