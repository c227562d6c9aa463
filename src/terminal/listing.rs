//! Numbered source lines, with marks and remarks under them.
//!
//! ```text
//! 12 |     return a[n - 1];
//!    |            ^^^^^^^^ a label
//!    |     a remark
//! ```

use std::fmt::Display;

use anstyle::Style;
use unicode_width::UnicodeWidthStr;

use super::{GUTTER, PLAIN, paint};

/// A longer line is shown in part, so that output stays in proportion to the source.
const LONGEST_LINE: usize = 240;
const TAB: &str = "    ";

/// Some characters of a line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    /// The first, from 1.
    pub(crate) column: u32,
    pub(crate) width: usize,
}

pub(crate) struct Listing {
    digits: usize,
    /// The indentation of the latest source line, which remarks share.
    indent: usize,
    lines: Vec<String>,
}

impl Listing {
    /// An empty listing with room for numbers up to `last_line`.
    pub(crate) fn new(last_line: u32) -> Self {
        Self { digits: last_line.to_string().len(), indent: 0, lines: Vec::new() }
    }

    pub(crate) fn into_lines(self) -> Vec<String> {
        self.lines
    }

    /// Says where the lines that follow are from.
    pub(crate) fn place(&mut self, place: impl Display) {
        let arrow = paint(GUTTER, format_args!("{:1$}-->", "", self.digits));
        self.lines.push(format!("{arrow} {}", paint(PLAIN, place)));
        self.push("", "");
    }

    pub(crate) fn source(&mut self, number: u32, text: &str) {
        let (shown, rest) = split_after(text, LONGEST_LINE);
        let ellipsis = if rest.is_empty() { "" } else { "…" };
        self.indent_as(shown);
        self.push(number, &paint(PLAIN, shown.trim_end().replace('\t', TAB) + ellipsis));
    }

    /// Gives the remarks that follow the indentation of `text`.
    pub(crate) fn indent_as(&mut self, text: &str) {
        self.indent = width(&text[..text.len() - text.trim_start().len()]).min(LONGEST_LINE);
    }

    /// A source line with one mark.
    pub(crate) fn quote(&mut self, number: u32, text: &str, mark: Mark, style: Style, label: &str) {
        let (before, rest) = split_after(text, (mark.column as usize).saturating_sub(1));
        let start = if (mark.column as usize) < LONGEST_LINE {
            self.source(number, text);
            width(before)
        } else {
            self.source(number, &format!("… {}", split_after(rest, LONGEST_LINE).0));
            2
        };
        let (marked, _) = split_after(rest, mark.width.min(LONGEST_LINE));
        let carets = "^".repeat(width(marked).max(1));
        self.push("", &paint(style, format!("{:start$}{carets} {label}", "").trim_end()));
    }

    /// Painted lines about one column of the latest source line, which is `text`.
    pub(crate) fn point(&mut self, text: &str, column: u32, painted: &[String]) {
        let start =
            width(split_after(text, (column as usize).saturating_sub(1).min(LONGEST_LINE)).0);
        for (line, sign) in painted.iter().zip(std::iter::once('^').chain(std::iter::repeat(' '))) {
            self.push("", &format!("{:start$}{sign} {line}", ""));
        }
    }

    /// Painted text under the latest source line.
    pub(crate) fn remark(&mut self, painted: &str) {
        self.push("", &format!("{:1$}{painted}", "", self.indent));
    }

    /// Painted text after the source lines, outside the gutter.
    pub(crate) fn footnote(&mut self, painted: &str) {
        self.lines.push(format!("{:1$}   {painted}", "", self.digits));
    }

    /// Room between two parts.
    pub(crate) fn space(&mut self) {
        self.push("", "");
    }

    fn push(&mut self, number: impl Display, painted: &str) {
        let gutter = paint(GUTTER, format_args!("{number:>0$} |", self.digits));
        let space = if painted.is_empty() { "" } else { " " };
        self.lines.push(format!("{gutter}{space}{painted}"));
    }
}

/// The first characters of `text`, and the rest.
pub(crate) fn split_after(text: &str, characters: usize) -> (&str, &str) {
    // A generated line can have a hundred thousand checks, each of which is looked up.
    if text.get(..characters).is_some_and(str::is_ascii) {
        return text.split_at(characters);
    }
    text.split_at(text.char_indices().nth(characters).map_or(text.len(), |(at, _)| at))
}

fn width(text: &str) -> usize {
    paint(PLAIN, text.replace('\t', TAB)).width()
}
