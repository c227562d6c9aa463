//! Errors in a source, as the front ends collect them.

use crate::limits;
use crate::source::Span;

/// One error, with the places that explain it.
#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    pub(crate) span: Span,
    pub(crate) message: String,
    pub(crate) labels: Vec<(Span, String)>,
    pub(crate) notes: Vec<String>,
}

impl Diagnostic {
    /// An error at `span`. The message starts in lower case and has no full stop.
    pub(crate) fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), labels: Vec::new(), notes: Vec::new() }
    }

    /// Points at a second place, such as an earlier definition.
    pub(crate) fn with_label(mut self, span: Span, message: impl Into<String>) -> Self {
        self.labels.push((span, message.into()));
        self
    }

    /// Adds a line of advice.
    pub(crate) fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }
}

/// The errors so far.
#[derive(Debug, Default)]
pub(crate) struct Diagnostics(Vec<Diagnostic>);

impl Diagnostics {
    /// Records an error, unless its place already has one or there are enough.
    pub(crate) fn push(&mut self, diagnostic: Diagnostic) {
        if !self.is_full() && self.0.iter().all(|earlier| earlier.span != diagnostic.span) {
            self.0.push(diagnostic);
        }
    }

    /// Records an error that needs no label or note.
    pub(crate) fn error(&mut self, span: Span, message: impl Into<String>) {
        self.push(Diagnostic::new(span, message));
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether further errors would be dropped, so that a front end may as well stop.
    pub(crate) fn is_full(&self) -> bool {
        self.0.len() >= limits::ERRORS
    }

    pub(crate) fn into_vec(self) -> Vec<Diagnostic> {
        self.0
    }
}
