//! The source files of one compilation, and places in them.
//!
//! All files share one range of byte offsets, so a [`Span`] needs no file of its own.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use fencepost_ir::{EntityRef, FileId, Position, PrimaryMap};

use crate::encoding::{decode, harmless};
use crate::limits;

/// A stretch of source text.
///
/// A token from the body of a macro has the span of the macro's use, and remembers where it is
/// written in the definition. A token from an argument keeps its own span.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    start: u32,
    end: u32,
    /// The offset in a macro's definition; no file has the offset zero.
    definition: u32,
}

impl Span {
    /// The least span that covers both.
    pub(crate) fn to(self, other: Self) -> Self {
        let (start, end) = (self.start.min(other.start), self.end.max(other.end));
        let is_one_use = (self.start, self.end) == (other.start, other.end);
        Self { start, end, definition: if is_one_use { self.definition } else { 0 } }
    }

    /// The empty span just after this one, where a missing token belongs.
    pub(crate) fn after(self) -> Self {
        Self { start: self.end, ..self }
    }

    /// The span of this token of a macro's body, in the expansion of `macro_use`.
    pub(crate) fn expanded_at(self, macro_use: Self) -> Self {
        Self { definition: self.start, ..macro_use }
    }

    /// Where it is written in a macro's definition, if it comes from one.
    pub(crate) fn in_definition(self) -> Option<Self> {
        let start = self.definition;
        (start != 0).then_some(Self { start, end: start, definition: 0 })
    }
}

/// A decoded file.
#[derive(Debug)]
pub(crate) struct File {
    pub(crate) name: String,
    pub(crate) text: String,
    /// Its id in the module. Built-in text has none.
    pub(crate) id: Option<FileId>,
    /// The folder that it was read from, if any.
    pub(crate) folder: Option<PathBuf>,
    base: u32,
    line_starts: Vec<u32>,
    /// The bytes that continue a character, so that a column takes no scan of a long line.
    continuations: Vec<u32>,
}

impl File {
    /// The span of these bytes of the text.
    pub(crate) fn span(&self, bytes: std::ops::Range<usize>) -> Span {
        let (start, end) = (self.base + bytes.start as u32, self.base + bytes.end as u32);
        Span { start, end, definition: 0 }
    }

    /// The bytes of the text that `span`, which starts in this file, covers.
    pub(crate) fn bytes(&self, span: Span) -> std::ops::Range<usize> {
        let local =
            |offset: u32| self.text.floor_char_boundary(offset.saturating_sub(self.base) as usize);
        local(span.start)..local(span.end)
    }

    /// The line and column, both from 1, at which `span` starts.
    pub(crate) fn line_and_column(&self, span: Span) -> (u32, u32) {
        let offset = span.start.saturating_sub(self.base);
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let characters = |end| end - self.continuations.partition_point(|&at| at < end) as u32;
        (line as u32, characters(offset) - characters(self.line_starts[line - 1]) + 1)
    }
}

/// Every file that one compilation has read.
#[derive(Debug)]
pub(crate) struct Sources {
    /// In order of their offsets. The first is empty, and is the file of `Span::default()`.
    files: Vec<Rc<File>>,
    user_files: PrimaryMap<FileId, Rc<File>>,
    by_path: BTreeMap<PathBuf, Rc<File>>,
    /// The macro call that each of these parentheses and commas belongs to.
    separators: BTreeMap<u32, Span>,
}

impl Default for Sources {
    fn default() -> Self {
        let mut sources = Self {
            files: Vec::new(),
            user_files: PrimaryMap::new(),
            by_path: BTreeMap::new(),
            separators: BTreeMap::new(),
        };
        sources.add_built_in("<built-in>", String::new());
        sources
    }
}

impl Sources {
    /// The most bytes of an operation that [`Sources::text`] quotes.
    const QUOTED_BYTES: usize = 160;

    /// Reads a file of the user's, unless it was read before under any name.
    pub(crate) fn read(&mut self, path: &Path) -> io::Result<Rc<File>> {
        // A pipe has no canonical path.
        let identity = path.canonicalize().unwrap_or_else(|_| path.into());
        if let Some(file) = self.by_path.get(&identity) {
            return Ok(file.clone());
        }
        let mut bytes = Vec::new();
        fs::File::open(path)?.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        let file = self.add(&path.to_string_lossy(), &bytes, path.parent())?;
        self.by_path.insert(identity, file.clone());
        Ok(file)
    }

    /// Adds a file of the user's, unless that would pass a limit.
    pub(crate) fn add(
        &mut self,
        name: &str,
        bytes: &[u8],
        folder: Option<&Path>,
    ) -> io::Result<Rc<File>> {
        let too_large = |what: &str, limit: usize| {
            let message = format!("{what} larger than the limit of {} MiB", limit >> 20);
            Err(io::Error::new(io::ErrorKind::FileTooLarge, message))
        };
        if bytes.len() > limits::FILE_BYTES {
            return too_large("the file is", limits::FILE_BYTES);
        }
        if self.total_bytes() + bytes.len() > limits::TOTAL_BYTES {
            return too_large("the files together are", limits::TOTAL_BYTES);
        }
        let (id, folder) = (Some(self.user_files.next_key()), folder.map(Path::to_path_buf));
        let file = Rc::new(File { id, folder, ..self.next_file(name, decode(bytes)) });
        self.files.push(file.clone());
        self.user_files.push(file.clone());
        Ok(file)
    }

    /// Adds text that holds only macros and declarations, and so is no file of the module.
    pub(crate) fn add_built_in(&mut self, name: &str, text: String) -> Rc<File> {
        let file = Rc::new(self.next_file(name, text));
        self.files.push(file.clone());
        file
    }

    fn next_file(&self, name: &str, text: String) -> File {
        let line_ends = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(line_ends).collect();
        let mut continuations = Vec::new();
        if !text.is_ascii() {
            continuations
                .extend((0..text.len() as u32).filter(|&at| !text.is_char_boundary(at as usize)));
        }
        let base = self.total_bytes() as u32;
        File { name: name.into(), text, id: None, folder: None, base, line_starts, continuations }
    }

    /// The offsets in use: one for each byte of each file, and one for its end.
    fn total_bytes(&self) -> usize {
        self.files.last().map_or(0, |file| file.base as usize + file.text.len() + 1)
    }

    /// The files of the module, in the order of their ids.
    pub(crate) fn user_files(&self) -> impl Iterator<Item = &File> {
        self.user_files.values().map(Rc::as_ref)
    }

    /// The file in which `span` starts.
    pub(crate) fn file(&self, span: Span) -> &File {
        &self.files[self.files.partition_point(|file| file.base <= span.start) - 1]
    }

    /// Notes a parenthesis or comma of the macro call `call`.
    pub(crate) fn note_separator(&mut self, separator: Span, call: Span) {
        if separator.definition == 0 {
            self.separators.insert(separator.start, call);
        }
    }

    /// Where `span` starts. Built-in text counts as the start of the first file.
    pub(crate) fn position(&self, span: Span) -> Position {
        let file = self.file(span);
        let (line, column) = if file.id.is_some() { file.line_and_column(span) } else { (1, 1) };
        Position { file: file.id.unwrap_or(FileId::new(0)), line, column }
    }

    /// `span` as written, on one line, with the middle of a long one left out.
    pub(crate) fn text(&self, span: Span) -> String {
        let span = self.with_whole_macro_calls(span);
        let file = self.file(span);
        let text = &file.text[file.bytes(span)];
        if text.len() <= Self::QUOTED_BYTES {
            return one_line(text);
        }
        let head = &text[..text.floor_char_boundary(Self::QUOTED_BYTES / 2)];
        let tail = &text[text.ceil_char_boundary(text.len() - Self::QUOTED_BYTES / 2)..];
        format!("{} … {}", one_line(head), one_line(tail))
    }

    /// The sum that `ADD(x, y)` expands to runs from `x` to `y`, but is written as the whole call.
    fn with_whole_macro_calls(&self, span: Span) -> Span {
        let inside = self.separators.range(span.start..span.end).map(|(_, &call)| call);
        let (first, last) = (inside.clone(), inside.rev());
        first.take(Self::QUOTED_BYTES).chain(last.take(Self::QUOTED_BYTES)).fold(span, Span::to)
    }
}

fn one_line(text: &str) -> String {
    let mut joined = String::with_capacity(text.len());
    let mut lines = text.split('\n').peekable();
    while let Some(line) = lines.next() {
        // A comment to the end of a line would seem to swallow the lines that are joined to it.
        let comment =
            line.find("//").filter(|&at| lines.peek().is_some() && !line[..at].contains('"'));
        for word in line[..comment.unwrap_or(line.len())].split_ascii_whitespace() {
            if word != "\\" {
                joined.extend([if joined.is_empty() { "" } else { " " }, &harmless(word)]);
            }
        }
    }
    joined
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters() {
        let mut sources = Sources::default();
        sources.add("a.c", b"first", None).unwrap();
        let file = sources.add("b.c", "é\n/* é */ x".as_bytes(), None).unwrap();
        let position = sources.position(file.span(12..13));
        assert_eq!(position, Position { file: FileId::new(1), line: 2, column: 9 });
    }

    #[test]
    fn text_is_one_short_line() {
        let mut sources = Sources::default();
        let file = sources.add("a.c", b"a[i + // next\n\t 1]", None).unwrap();
        assert_eq!(sources.text(file.span(0..file.text.len())), "a[i + 1]");
        let file = sources.add("b.c", ("é + ".repeat(1000) + "z").as_bytes(), None).unwrap();
        let text = sources.text(file.span(0..file.text.len()));
        assert!(text.len() < 200 && text.contains('…') && text.ends_with("+ z"), "{text}");
    }
}
