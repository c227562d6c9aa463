//! Why a compilation failed, and how that is shown.

use std::ops::Range;
use std::path::PathBuf;
use std::{fmt, io};

use codespan_reporting::diagnostic::{Diagnostic as Report, Label, LabelStyle};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term::{self, termcolor::Buffer};

use crate::diagnostic::Diagnostic;
use crate::encoding::harmless;
use crate::source::{Sources, Span};

/// Why a compilation failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No file was given.
    #[error("no source file was given")]
    NoFiles,
    /// A file could not be read, or is too large.
    #[error("cannot read {}: {cause}", harmless(&path.to_string_lossy()))]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        cause: io::Error,
    },
    /// A file in the textbook notation was given with other files.
    #[error("{} is a whole program, and cannot be compiled with other files", harmless(.0))]
    NotAlone(String),
    /// The source is invalid, unsupported or past a limit. There is at least one error.
    #[error("{}", .0.iter().map(SourceError::to_string).collect::<Vec<_>>().join("\n"))]
    Invalid(Vec<SourceError>),
}

impl Error {
    /// The message for a terminal, which quotes the source and ends in a newline.
    pub fn render(&self, colour: bool) -> String {
        let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
        let written = match self {
            Self::Invalid(errors) => errors.iter().try_for_each(|error| error.render(&mut buffer)),
            _ => emit(&mut buffer, &[], &Report::error().with_message(self)),
        };
        match written {
            Ok(()) => format!("{}\n", String::from_utf8_lossy(buffer.as_slice()).trim_end()),
            Err(_) => format!("error: {self}\n"),
        }
    }
}

/// One error in a source. It displays as `FILE:LINE:COLUMN: MESSAGE`.
#[derive(Clone, Debug)]
pub struct SourceError {
    message: String,
    /// The place of the error, then those that explain it.
    quotes: Vec<Quote>,
    notes: Vec<String>,
}

impl SourceError {
    pub(crate) fn new(diagnostic: Diagnostic, sources: &Sources) -> Self {
        let Diagnostic { span, message, mut labels, notes } = diagnostic;
        let definition = span.in_definition().filter(|&at| sources.file(at).id.is_some());
        let label = if definition.is_some() { "in this use of a macro" } else { "" };
        labels.insert(0, (span, label.into()));
        labels.extend(definition.map(|at| (at, "in this macro".into())));
        Self {
            message: shortened(&message),
            quotes: labels.iter().map(|(span, label)| Quote::new(*span, label, sources)).collect(),
            notes: notes.iter().map(|note| shortened(note)).collect(),
        }
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The name of the file.
    pub fn file(&self) -> &str {
        &self.quotes[0].file
    }

    /// The line, from 1.
    pub fn line(&self) -> u32 {
        self.quotes[0].line
    }

    /// The character in the line, from 1.
    pub fn column(&self) -> u32 {
        self.quotes[0].column
    }

    fn render(&self, buffer: &mut Buffer) -> Result<(), files::Error> {
        let labels = self.quotes.iter().enumerate().map(|(id, quote)| {
            let style = if id == 0 { LabelStyle::Primary } else { LabelStyle::Secondary };
            Label::new(style, id, quote.marked.clone()).with_message(&quote.label)
        });
        let report = Report::error().with_message(&self.message).with_labels_iter(labels);
        emit(buffer, &self.quotes, &report.with_notes(self.notes.clone()))
    }
}

impl fmt::Display for SourceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}: {}", self.file(), self.line(), self.column(), self.message)
    }
}

/// A message can quote a token, and a token can be as long as its file.
fn shortened(message: &str) -> String {
    const MESSAGE_BYTES: usize = 400;
    let end = message.floor_char_boundary(MESSAGE_BYTES);
    format!("{}{}", harmless(&message[..end]), if end < message.len() { "…" } else { "" })
}

/// The part of a line around a place, made harmless.
#[derive(Clone, Debug)]
struct Quote {
    file: String,
    line: u32,
    column: u32,
    text: String,
    marked: Range<usize>,
    label: String,
}

impl Quote {
    /// How much of a long line is shown on either side of the place.
    const CONTEXT_BYTES: usize = 120;

    fn new(span: Span, label: &str, sources: &Sources) -> Self {
        let file = sources.file(span);
        let (line, column) = file.line_and_column(span);
        let bytes = file.bytes(span);
        let (before, after) = file.text.split_at(bytes.start);
        let before = before.rsplit('\n').next().unwrap_or(before);
        let after = after.split('\n').next().unwrap_or(after);
        let from = before.ceil_char_boundary(before.len().saturating_sub(Self::CONTEXT_BYTES));
        let to = after.floor_char_boundary(Self::CONTEXT_BYTES);
        let (marked, rest) = after[..to].split_at(bytes.len().min(to));
        let ellipsis = |is_cut| if is_cut { "…" } else { "" };
        let mut text = format!("{}{}", ellipsis(from > 0), harmless(&before[from..]));
        let start = text.len();
        text.push_str(&harmless(marked));
        let marked = start..text.len();
        text.extend([&harmless(rest), ellipsis(to < after.len())]);
        Self { file: shortened(&file.name), line, column, text, marked, label: shortened(label) }
    }
}

fn emit(buffer: &mut Buffer, quotes: &[Quote], report: &Report<usize>) -> Result<(), files::Error> {
    let config = term::Config { chars: term::Chars::ascii(), ..term::Config::default() };
    term::emit_to_write_style(buffer, &config, &Quotes(quotes), report)
}

/// Presents each quote as a file of one line.
struct Quotes<'a>(&'a [Quote]);

impl<'a> Files<'a> for Quotes<'a> {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(&self.0[id].file)
    }

    fn source(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(&self.0[id].text)
    }

    fn line_index(&'a self, _: usize, _: usize) -> Result<usize, files::Error> {
        Ok(0)
    }

    fn line_number(&'a self, id: usize, _: usize) -> Result<usize, files::Error> {
        Ok(self.0[id].line as usize)
    }

    fn column_number(&'a self, id: usize, _: usize, _: usize) -> Result<usize, files::Error> {
        Ok(self.0[id].column as usize)
    }

    fn line_range(&'a self, id: usize, _: usize) -> Result<Range<usize>, files::Error> {
        Ok(0..self.0[id].text.len())
    }
}
