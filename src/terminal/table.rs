//! Aligned columns.

use std::fmt::Display;

use anstyle::Style;
use unicode_width::UnicodeWidthStr;

use super::paint;

/// One very wide cell would push the next column of every row off the screen.
const WIDEST_ALIGNED: usize = 56;

pub(crate) struct Cell {
    text: String,
    style: Style,
    is_number: bool,
}

impl Cell {
    pub(crate) fn left(style: Style, text: impl Display) -> Self {
        Self { text: text.to_string(), style, is_number: false }
    }

    pub(crate) fn right(style: Style, text: impl Display) -> Self {
        Self { is_number: true, ..Self::left(style, text) }
    }
}

#[derive(Default)]
pub(crate) struct Table(Vec<Vec<Cell>>);

impl Table {
    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item = Cell>) {
        let mut cells: Vec<Cell> = cells.into_iter().collect();
        while cells.pop_if(|cell| cell.text.is_empty()).is_some() {}
        self.0.push(cells);
    }

    pub(crate) fn lines(&self) -> Vec<String> {
        let mut widths = vec![0; self.0.iter().map(Vec::len).max().unwrap_or(0)];
        for row in &self.0 {
            for (column, cell) in row.iter().enumerate() {
                let is_padded = cell.is_number || column + 1 < row.len();
                if is_padded && cell.text.width() <= WIDEST_ALIGNED {
                    widths[column] = cell.text.width().max(widths[column]);
                }
            }
        }
        let line = |row: &Vec<Cell>| {
            let cells = row.iter().zip(&widths).map(|(cell, width)| {
                let padding = " ".repeat(width.saturating_sub(cell.text.width()));
                let text = paint(cell.style, &cell.text);
                if cell.is_number { padding + &text } else { text + &padding }
            });
            cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
        };
        self.0.iter().map(line).collect()
    }
}
