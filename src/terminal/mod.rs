//! Text for a terminal: colour only where it is wanted, and nothing from a source that could steer it.

mod listing;
mod table;

use std::fmt::Display;
use std::io::{self, Write};

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use fencepost::frontend::harmless;

pub(crate) use listing::{Listing, Mark, split_after};
pub(crate) use table::{Cell, Table};

pub(crate) const PLAIN: Style = Style::new();
pub(crate) const STRONG: Style = Style::new().bold();
pub(crate) const FAINT: Style = Style::new().dimmed();
pub(crate) const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(crate) const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
pub(crate) const BAD: Style = AnsiColor::Red.on_default().bold();
pub(crate) const FACT: Style = AnsiColor::Cyan.on_default();
const GUTTER: Style = AnsiColor::Blue.on_default().bold();

/// `text` in `style`, made harmless and kept on one line. All that a user wrote goes through here.
pub(crate) fn paint(style: Style, text: impl Display) -> String {
    format!("{style}{}{style:#}", harmless(&text.to_string()).replace('\n', "␊"))
}

/// `1 check` or `2 checks`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let plural = if noun.ends_with("ch") { "es" } else { "s" };
    format!("{count} {noun}{}", if count == 1 { "" } else { plural })
}

/// Writes painted lines to standard output, without their colour unless that is a terminal.
pub(crate) fn print(lines: &[String]) -> io::Result<()> {
    let text: String = lines.iter().flat_map(|line| [line, "\n"]).collect();
    if AutoStream::choice(&io::stdout()) == ColorChoice::Never {
        write_raw(anstream::adapter::strip_str(&text).to_string().as_bytes())
    } else {
        write_raw(text.as_bytes())
    }
}

/// Writes a document to standard output.
pub(crate) fn print_json(document: &impl serde::Serialize) -> io::Result<()> {
    let text = serde_json::to_string_pretty(document)?;
    // JSON leaves some characters as they are that a terminal would act on.
    let mut escaped = String::with_capacity(text.len() + 1);
    for (actual, shown) in text.chars().zip(harmless(&text).chars()) {
        if actual == shown {
            escaped.push(actual);
        } else {
            escaped.push_str(&format!("\\u{:04x}", u32::from(actual)));
        }
    }
    escaped.push('\n');
    write_raw(escaped.as_bytes())
}

pub(crate) fn write_raw(bytes: &[u8]) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(bytes).and_then(|()| stdout.flush());
    // The kind is kept, since it tells a closed pipe from a failure.
    written.map_err(|cause| {
        io::Error::new(cause.kind(), format!("cannot write to standard output: {cause}"))
    })
}

/// Tells the user something beside the command's product.
pub(crate) fn note(message: impl Display) {
    tell(&format!("{}: {}\n", paint(STRONG, "note"), paint(PLAIN, message)));
}

pub(crate) fn show_error(error: &anyhow::Error) {
    let heading = paint(BAD, "error");
    match error.downcast_ref() {
        Some(fencepost::Error::Source(error)) => tell(&error.render(true)),
        Some(fencepost::Error::Ir { file, error, line, .. }) => {
            let mark = Mark { column: error.column, width: 1 };
            let mut listing = Listing::new(error.line);
            listing.place(format_args!("{file}:{}:{}", error.line, error.column));
            listing.quote(error.line, line, mark, BAD, "");
            let message = paint(STRONG, &error.message);
            tell(&format!("{heading}: {message}\n{}\n", listing.into_lines().join("\n")));
        }
        _ => tell(&format!("{heading}: {}\n", harmless(&format!("{error:#}")))),
    }
}

fn tell(text: &str) {
    // With standard error gone, there is no one left to tell.
    let _ = anstream::stderr().write_all(text.as_bytes());
}
