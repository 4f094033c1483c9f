//! The NeGra export format, versions 3 and 4 (Brants 1997): a line per terminal, then a line per
//! phrase, each with the number of its parent.
//!
//! The format leaves the root unnamed, and has no empty phrases. Comments, which other programs
//! pass over, make up for both.

mod read;
mod row;
mod write;

pub(super) use read::ExportReader;
pub(crate) use write::write_export;

/// What a file starts with, for programs that do not tell the versions apart by their columns.
pub(crate) const EXPORT_HEADER: &str =
    "%% word\tlemma\ttag\tmorph\tedge\tparent\tsecedge\n#FORMAT 4\n";

/// The number of the first phrase.
const FIRST_PHRASE: usize = 500;
/// A field without a value.
const ABSENT: &str = "--";
const COMMENT: &str = "%%";
/// In the comment of `#BOS`: what precedes the label of node 0, if that is not `ROOT`.
const ROOT_NOTE: &str = "root=";
/// In the comment of `#BOS`: the tree is the only child of node 0.
const NO_ROOT_NOTE: &str = "no-virtual-root";
/// The comment of a phrase that is meant to have no children.
const EMPTY_NOTE: &str = "empty";

/// Whether a line starts a tree or a part of the header.
pub(super) fn starts_with_keyword(line: &str) -> bool {
    let first = line.split_ascii_whitespace().next();
    matches!(first, Some("#BOS" | "#BOT" | "#FORMAT"))
}

/// The number in a field such as `#500`.
fn phrase_number(field: &str) -> Option<usize> {
    let digits = field
        .strip_prefix('#')
        .filter(|digits| !digits.starts_with(['+', '0']))?;
    digits.parse().ok().filter(|&number| number >= FIRST_PHRASE)
}
