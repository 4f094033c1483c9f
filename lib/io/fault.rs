//! An error in a file, with its place.

use std::fmt::{self, Display};
use std::io;

use super::escape;

/// How many characters of the offending line a message shows.
const EXCERPT_LENGTH: usize = 120;

/// What is wrong with a file, and where:
///
/// ```text
/// toy.mcfg:7:19: A has 2 components (line 4), but this rule gives it 3
///   A -> [[T a], [T b], []] ()
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub(crate) file: String,
    line: Option<usize>,
    column: Option<usize>,
    pub(crate) cause: String,
    excerpt: String,
}

impl Fault {
    /// A fault of `file` as a whole. The cause ends with the remedy, if there is one.
    pub(crate) fn new(file: &str, cause: impl Display) -> Self {
        Self {
            file: file.to_owned(),
            line: None,
            column: None,
            cause: cause.to_string(),
            excerpt: String::new(),
        }
    }

    /// A failure of the operating system, without its error number.
    pub(crate) fn of_io(file: &str, error: &io::Error) -> Self {
        if let Some(fault) = error
            .get_ref()
            .and_then(|inner| inner.downcast_ref::<Self>())
        {
            return fault.clone();
        }
        let message = error.to_string();
        Self::new(file, message.split(" (os error").next().unwrap_or(&message))
    }

    /// Places the fault on a line, counted from 1.
    pub(crate) fn on_line(mut self, number: usize) -> Self {
        self.line = Some(number);
        self
    }

    /// Shows the offending line. `offset` is the byte in it where the fault begins.
    pub(crate) fn showing(mut self, line: &str, offset: Option<usize>) -> Self {
        let before = |offset| {
            line.char_indices()
                .take_while(|&(at, _)| at < offset)
                .count()
        };
        self.column = offset.map(|offset| before(offset) + 1);
        self.excerpt = excerpt(line, self.column.unwrap_or(1));
        self
    }
}

/// The part of `line` around `column`, with an ellipsis where it is cut.
fn excerpt(line: &str, column: usize) -> String {
    let length = line.chars().count();
    let start = column
        .saturating_sub(EXCERPT_LENGTH / 2)
        .min(length.saturating_sub(EXCERPT_LENGTH));
    let kept: String = line.chars().skip(start).take(EXCERPT_LENGTH).collect();
    let ellipsis = |is_cut| if is_cut { "…" } else { "" };
    let (before, after) = (
        ellipsis(start > 0),
        ellipsis(start + EXCERPT_LENGTH < length),
    );
    format!("{before}{}{after}", kept.trim().replace('\t', " "))
}

impl Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", escape(&self.file))?;
        for number in self.line.iter().chain(&self.column) {
            write!(formatter, ":{number}")?;
        }
        write!(formatter, ": {}", escape(&self.cause))?;
        if !self.excerpt.is_empty() {
            write!(formatter, "\n  {}", escape(&self.excerpt))?;
        }
        Ok(())
    }
}

impl std::error::Error for Fault {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_and_controls_are_spelled() {
        let fault = Fault::new("g", "bad")
            .on_line(7)
            .showing("é\tx\x1b", Some(3));
        assert_eq!(fault.to_string(), "g:7:3: bad\n  é x\\u001b");
    }

    #[test]
    fn a_long_line_is_cut_around_the_fault() {
        let line = format!("{}!{}", "a".repeat(500), "b".repeat(500));
        let fault = Fault::new("g", "bad").on_line(1).showing(&line, Some(500));
        let shown = format!("…{}!{}…", "a".repeat(59), "b".repeat(60));
        assert_eq!(fault.to_string(), format!("g:1:501: bad\n  {shown}"));
    }
}
