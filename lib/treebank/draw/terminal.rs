//! A picture in box-drawing characters. Where two branches cross, the upright one is on top.

use std::io::{self, Write};
use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::picture::{Mark, Picture};

/// What one column shows in one line.
#[derive(Clone, Copy, Default)]
struct Cell<'a> {
    text: &'a str,
    has_bar_at_left: bool,
    has_bar_at_right: bool,
}

impl Picture {
    /// Writes the id and the tree. One that is wider than `width` is cut into bands.
    pub(super) fn write_text(&self, width: usize, output: &mut impl Write) -> io::Result<()> {
        writeln!(output, "{}:", self.id)?;
        let lines = self.lines();
        for band in self.bands(width) {
            let lines = lines.iter().map(|cells| self.spell(cells, band.clone()));
            lines
                .skip_while(String::is_empty)
                .try_for_each(|line| writeln!(output, "{line}"))?;
            writeln!(output)?;
        }
        Ok(())
    }

    /// From the top: for each level a line of labels and one of bars, and last the words.
    fn lines(&self) -> Vec<Vec<Cell<'_>>> {
        let mut lines = Vec::new();
        for (level, marks) in self.levels.iter().enumerate().rev() {
            let mut labels = vec![Cell::default(); self.columns.len()];
            for (cell, column) in labels.iter_mut().zip(&self.columns) {
                cell.text = if level < column.top { "│" } else { "" };
            }
            let mut bars = labels.clone();
            for mark in marks.iter().filter(|mark| !mark.label.is_empty()) {
                labels[mark.column].text = &mark.label;
                draw_bar(mark, &mut bars);
            }
            lines.push(labels);
            lines.extend((level > 0).then_some(bars));
        }
        let words = self.columns.iter().map(|column| Cell {
            text: &column.word,
            ..Cell::default()
        });
        lines.push(words.collect());
        lines
    }

    /// Runs of columns that fit into `width`, if one column does.
    fn bands(&self, width: usize) -> Vec<Range<usize>> {
        let mut bands: Vec<Range<usize>> = Vec::new();
        for (index, column) in self.columns.iter().enumerate() {
            match bands.last_mut() {
                Some(band)
                    if column.extent.end - self.columns[band.start].extent.start <= width =>
                {
                    band.end += 1
                }
                _ => bands.push(index..index + 1),
            }
        }
        bands
    }

    fn spell(&self, cells: &[Cell], band: Range<usize>) -> String {
        let mut line = String::new();
        for (cell, column) in cells[band.clone()].iter().zip(&self.columns[band]) {
            let fill = |has_bar, count| std::iter::repeat_n(if has_bar { '─' } else { ' ' }, count);
            let width = cell.text.width();
            let before = column.axis() - column.extent.start - width.saturating_sub(1) / 2;
            line.extend(fill(cell.has_bar_at_left, before));
            line.push_str(cell.text);
            let after = column.extent.len() - before - width;
            line.extend(fill(cell.has_bar_at_right, after));
        }
        line.truncate(line.trim_end_matches(' ').len());
        line
    }
}

fn draw_bar(mark: &Mark, cells: &mut [Cell]) {
    let (Some(&first), Some(&last)) = (mark.children.first(), mark.children.last()) else {
        return;
    };
    for (column, cell) in (first..).zip(&mut cells[first..=last]) {
        (cell.has_bar_at_left, cell.has_bar_at_right) = (column > first, column < last);
    }
    for &column in &mark.children {
        cells[column].text = match (column > first, column < last, column == mark.column) {
            (false, false, _) => "│",
            (false, true, false) => "┌",
            (false, true, true) => "├",
            (true, false, false) => "┐",
            (true, false, true) => "┤",
            (true, true, false) => "┬",
            (true, true, true) => "┼",
        };
    }
}
