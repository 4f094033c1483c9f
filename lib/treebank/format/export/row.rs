//! One line of a tree in export format.

use smallvec::SmallVec;

use crate::io::{Fault, Line};
use crate::treebank::format::escape::Escapes;
use crate::treebank::tree::Constituent;

/// The number of the first phrase.
pub(super) const FIRST_PHRASE: usize = 500;
/// A field without a value.
pub(super) const ABSENT: &str = "--";
pub(super) const COMMENT: &str = "%%";
/// In the comment of `#BOS`: what precedes the label of node 0, if that is not `ROOT`.
pub(super) const ROOT_NOTE: &str = "root=";
/// In the comment of `#BOS`: the tree is the only child of node 0.
pub(super) const NO_ROOT_NOTE: &str = "no-virtual-root";
/// The comment of a phrase that is meant to have no children.
pub(super) const EMPTY_NOTE: &str = "empty";

/// Version 4 has a column for the lemma, and version 3 has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Version {
    Three,
    Four,
}

pub(super) struct Row<'a> {
    pub(super) line: &'a Line,
    /// A word, or the number of a phrase.
    pub(super) name: &'a str,
    /// That number, once the other rows have shown it to be one.
    pub(super) number: Option<usize>,
    /// Its label and annotations.
    pub(super) node: Constituent,
    pub(super) parent: usize,
    pub(super) secondary_parents: Vec<(String, usize)>,
    pub(super) is_meant_empty: bool,
}

impl<'a> Row<'a> {
    /// Any white space separates columns, unless only a split at tabs gives the right ones.
    pub(super) fn parse(line: &'a Line, version: Version) -> Result<Self, Fault> {
        Self::of_fields(line, line.text.split_ascii_whitespace(), version).or_else(|cause| {
            let fields = line.text.split('\t').map(str::trim_ascii);
            Self::of_fields(line, fields, version).map_err(|_| line.fault(cause))
        })
    }

    fn of_fields(
        line: &'a Line,
        fields: impl Iterator<Item = &'a str>,
        version: Version,
    ) -> Result<Self, String> {
        let mut fields: SmallVec<[&str; 8]> = fields.filter(|field| !field.is_empty()).collect();
        let (width, names) = match version {
            Version::Three => (5, "word, tag, morphology, edge and parent"),
            Version::Four => (6, "word, lemma, tag, morphology, edge and parent"),
        };
        let comment = (width..fields.len()).find(|&column| fields[column].starts_with(COMMENT));
        let is_meant_empty = comment.is_some_and(|start| fields[start..] == [COMMENT, EMPTY_NOTE]);
        fields.truncate(comment.unwrap_or(fields.len()));
        let found = fields.len();
        if version == Version::Three && found > 0 {
            fields.insert(1, ABSENT);
        }
        let (columns, secondary) = fields.split_at(fields.len().min(6));
        let (&[name, lemma, label, morphology, edge, parent], (pairs, [])) =
            (columns, secondary.as_chunks())
        else {
            return Err(format!(
                "expected {names}, then two columns per secondary edge, but found {found} columns"
            ));
        };
        Ok(Self {
            line,
            name,
            number: None,
            node: Constituent {
                lemma: annotation(lemma),
                morphology: annotation(morphology),
                edge: annotation(edge),
                ..Constituent::phrase(annotation(label))
            },
            parent: parent_number(parent)?,
            secondary_parents: pairs
                .iter()
                .map(|[label, parent]| Ok((annotation(label), parent_number(parent)?)))
                .collect::<Result<_, String>>()?,
            is_meant_empty,
        })
    }
}

fn annotation(field: &str) -> String {
    match field {
        ABSENT => String::new(),
        _ => Escapes::EXPORT.unescape(field),
    }
}

/// The number in a field such as `#500`.
pub(super) fn phrase_number(field: &str) -> Option<usize> {
    let digits = field
        .strip_prefix('#')
        .filter(|digits| !digits.starts_with(['+', '0']))?;
    digits.parse().ok().filter(|&number| number >= FIRST_PHRASE)
}

fn parent_number(field: &str) -> Result<usize, String> {
    field
        .parse()
        .map_err(|_| format!("expected the number of a parent, but found {field}"))
}
