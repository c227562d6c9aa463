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

/// The error for a character that starts no token, which names it if it may be hard to see.
pub(crate) fn stray_character(span: Span, character: char) -> Diagnostic {
    let (name, meant) = match character {
        '“' | '”' | '„' | '‟' | '«' | '»' | '″' => {
            ("typographic double quote", Some("`\"`"))
        }
        '‘' | '’' | '‚' | '‛' | '′' | '´' => ("typographic single quote", Some("`'`")),
        '\u{A0}' | '\u{2007}' | '\u{202F}' => ("no-break space", Some("an ordinary space")),
        '\u{2000}'..='\u{200A}' | '\u{3000}' => ("typographic space", Some("an ordinary space")),
        '\u{200B}'..='\u{200D}' | '\u{2060}' => ("zero-width character", None),
        '‐'..='―' => ("typographic dash", Some("`-`")),
        '−' => ("typographic minus sign", Some("`-`")),
        '…' => ("typographic ellipsis", Some("`...`")),
        '×' => ("multiplication sign", Some("`*`")),
        '\u{FF01}'..='\u{FF5E}' => ("full-width character", Some("its ASCII form")),
        '\u{AD}' => ("soft hyphen", None),
        '\u{FEFF}' => ("byte-order mark", None),
        '\0' => ("null character", None),
        _ if character.is_control() => ("control character", None),
        _ => ("character", None),
    };
    let shown = if character.is_control() { String::new() } else { format!(" `{character}`") };
    let code = format!(" (U+{:04X})", u32::from(character));
    let code = if character.is_ascii_graphic() { "" } else { &code };
    let error = Diagnostic::new(span, format!("unexpected {name}{shown}{code}"));
    meant.iter().fold(error, |error, meant| error.with_note(format!("write {meant} instead")))
}

/// The error for `what`, in the plural, past [`limits::NESTING`].
pub(crate) fn too_deep(span: Span, what: &str) -> Diagnostic {
    Diagnostic::new(span, format!("{what} nest deeper than the limit of {}", limits::NESTING))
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

    pub(crate) fn len(&self) -> usize {
        self.0.len()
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
