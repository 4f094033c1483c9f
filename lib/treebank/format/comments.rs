//! The comments that treebanks put between their trees.

use crate::io::{Fault, Line};

/// What starts a comment that ends with its line. The Penn Treebank's notices start with `*x*`.
const LINE_MARKS: [&str; 5] = ["#", "%", ";", "//", "*x*"];
/// What starts and ends the comments of CorpusSearch, and the plain text that it puts above a tree.
const BLOCK_MARKS: [(&str, &str); 2] = [("/*", "*/"), ("/~*", "*~/")];

/// Whether a line is a comment or mere markup, such as `<S ID=7>`, if it stands between trees.
pub(super) fn is_comment(line: &str) -> bool {
    let line = line.trim();
    let is_markup = line.starts_with('<') && line.ends_with('>') && !line.contains('(');
    LINE_MARKS.iter().any(|mark| line.starts_with(mark)) || is_markup
}

/// Follows the comments that start a line and may take several.
#[derive(Default)]
pub(super) struct BlockComments {
    /// The first line of the open comment, and the mark that will end it.
    open: Option<(Line, &'static str)>,
}

impl BlockComments {
    /// The marks of the comment that starts `line`.
    pub(super) fn start(line: &str) -> Option<(&'static str, &'static str)> {
        let line = line.trim_start();
        BLOCK_MARKS
            .into_iter()
            .find(|(start, _)| line.starts_with(start))
    }

    /// Removes the part of `line` that is in a comment, and says whether there was one.
    pub(super) fn strip(&mut self, line: &mut Line) -> Result<bool, Fault> {
        if let Some((_, end)) = Self::start(&line.text) {
            // A comment that lacks its end must not take the trees up to the end of the next one.
            self.finish()?;
            self.open = Some((line.clone(), end));
        }
        let Some((_, end)) = self.open else {
            return Ok(false);
        };
        match line.text.split_once(end) {
            Some((_, rest)) => {
                line.text = rest.trim().to_owned();
                self.open = None;
            }
            None => line.text.clear(),
        }
        Ok(true)
    }

    pub(super) fn finish(&self) -> Result<(), Fault> {
        match &self.open {
            Some((line, end)) => Err(line.fault(format!("this comment has no {end} at its end"))),
            None => Ok(()),
        }
    }
}
