//! The comments that treebanks put between their trees.

use crate::io::{Fault, Line};
use crate::warnings::Warnings;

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

/// A tree may have been commented out on purpose, or may follow its number, as in `#1 (S ...)`.
pub(super) fn warn_if_tree(comment: &Line, warnings: &Warnings) {
    let tree = comment
        .text
        .trim_end()
        .trim_start_matches(|character| character != '(');
    if tree.ends_with("))") && tree.matches('(').count() == tree.matches(')').count() {
        warnings.warn(comment.fault("this line is a comment, so the tree in it is skipped"));
    }
}

/// Follows the comments that start a line or follow a bracket, and may take several lines.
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
        let follows_bracket = |&start: &usize| {
            let (before, rest) = line.text.split_at(start);
            self.open.is_none()
                && before.trim_end().ends_with(')')
                && matches!(rest.as_bytes().get(2), None | Some(b' '))
                // With a phrase between them, the marks are tokens, as in a tree of C code.
                && !rest.split("*/").take(1).any(|remark| remark.contains('('))
        };
        let start = line.text.find("/*").filter(follows_bracket).unwrap_or(0);
        if let Some((_, end)) = Self::start(&line.text[start..]) {
            // A comment that lacks its end must not take the trees up to the end of the next one.
            self.finish()?;
            self.open = Some((line.clone(), end));
        }
        let Some((_, end)) = self.open else {
            return Ok(false);
        };
        let comment = line.text.split_off(start);
        if let Some((_, rest)) = comment.split_once(end) {
            line.text += rest.trim();
            self.open = None;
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
