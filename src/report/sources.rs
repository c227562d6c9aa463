//! The lines of a program's files.

use fencepost::Program;
use fencepost::ir::{FileId, Module, Position, PrimaryMap};

use crate::terminal::split_after;

pub(crate) struct Sources<'a> {
    pub(crate) module: &'a Module,
    lines: PrimaryMap<FileId, Vec<&'a str>>,
}

impl<'a> Sources<'a> {
    pub(crate) fn new(program: &'a Program) -> Self {
        let module = &program.module;
        let lines = |file| program.text(file).unwrap_or_default().lines().collect();
        Self { module, lines: module.files.keys().map(lines).collect() }
    }

    /// The lines of a file; none if its text is not at hand.
    pub(crate) fn lines(&self, file: FileId) -> &[&'a str] {
        &self.lines[file]
    }

    pub(crate) fn line(&self, position: Position) -> Option<&'a str> {
        self.lines(position.file).get(position.line as usize - 1).copied()
    }

    /// How many characters at `position` belong to the operation that is written `text`.
    pub(super) fn width(&self, position: Position, text: &str) -> u32 {
        let width = match self.line(position) {
            Some(line) => matching(split_after(line, position.column as usize - 1).1, text),
            None => text.chars().count(),
        };
        u32::try_from(width).unwrap_or(u32::MAX).max(1)
    }
}

/// How much of `source` spells `text`, white space apart. If it spells something else, as the
/// use of a macro may, that is its first word.
fn matching(source: &str, text: &str) -> usize {
    let mut wanted = text.chars().filter(|c| !c.is_whitespace());
    let visible = source.chars().zip(1..).filter(|(c, _)| !c.is_whitespace());
    let spelled = visible.take_while(|&(c, _)| wanted.next() == Some(c)).last();
    let word = source.chars().take_while(|&c| c.is_alphanumeric() || c == '_').count();
    spelled.map_or(0, |(_, end)| end).max(word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_operation_ends_where_its_text_does() {
        assert_eq!(matching("a[ i  + 1 ] = 0;", "a[ i + 1 ]"), 11);
        assert_eq!(matching("x +  // continued", "x + y"), 3);
        assert_eq!(matching("LAST(a);", "a[n - 1]"), 4);
    }
}
