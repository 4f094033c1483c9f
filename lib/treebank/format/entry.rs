//! What the readers hand over, and how it becomes a checked tree or a message.
//!
//! Two things can go wrong. A *bad tree* leaves the reader able to go on with the next one; a
//! fault of the file ends the reading.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use super::limits::check_block_count;
use crate::io::{Fault, Line};
use crate::treebank::builder::TreeBuilder;
use crate::treebank::posteriors::Posteriors;
use crate::treebank::tree::{Node, Tree};

pub(super) trait Reader {
    fn read(&mut self) -> Result<Option<Part>, Fault>;
}

/// A part of a file of trees.
pub(super) enum Part {
    Tree(RawTree),
    /// An empty line between trees in brackets, which in a parser's output may be a failure.
    BlankLine,
    /// Another file, whose trees belong in this place.
    Subcorpus(PathBuf),
}

/// The nodes that a reader has found for one tree, not yet checked to form a tree.
pub(super) struct RawTree {
    pub(super) id: Option<String>,
    lines: RangeInclusive<usize>,
    builder: Result<TreeBuilder, Flaw>,
    /// Whether it is a further parse of the sentence before it, if its format says so.
    pub(super) is_alternative: Option<bool>,
    pub(super) is_fallback: bool,
    pub(super) has_unlabelled_root: bool,
    /// What the file has and the tree lacks.
    pub(super) losses: Vec<Flaw>,
    /// What the reader had to guess about the whole file. It is said once.
    pub(super) guess: Option<&'static str>,
    pub(super) posteriors: Option<Posteriors>,
}

/// Something wrong with a tree.
pub(super) struct Flaw {
    line: usize,
    cause: String,
    excerpt: String,
}

/// A tree, or why it is bad, and where it was found.
pub(crate) struct Found {
    pub(crate) entry: Result<Entry, Fault>,
    pub(crate) line: usize,
    /// How many empty lines stand between it and the tree before it, in brackets.
    pub(crate) blank_lines: usize,
}

/// A tree, with what its file says about it.
pub(crate) struct Entry {
    pub(crate) tree: Tree,
    pub(crate) origin: Origin,
    /// Whether it is a further parse of the sentence before it.
    pub(crate) is_alternative: bool,
    /// Whether the parser marked it as repaired.
    pub(crate) is_fallback: bool,
    /// Whether its outermost bracket has no label, so that the reader gave it one.
    pub(crate) has_unlabelled_root: bool,
    pub(crate) posteriors: Option<Posteriors>,
}

/// What a message says to name a tree.
pub(crate) struct Origin {
    pub(crate) file: Arc<str>,
    pub(crate) line: usize,
    pub(super) id: String,
}

impl Origin {
    /// A fault of this tree, which names it.
    pub(crate) fn fault(&self, cause: impl Display) -> Fault {
        Flaw::new(self.line, cause).into_fault(self)
    }
}

impl RawTree {
    pub(super) fn new(
        id: Option<String>,
        lines: RangeInclusive<usize>,
        builder: Result<TreeBuilder, Flaw>,
    ) -> Self {
        Self {
            id,
            lines,
            builder,
            is_alternative: None,
            is_fallback: false,
            has_unlabelled_root: false,
            losses: Vec::new(),
            guess: None,
            posteriors: None,
        }
    }

    pub(super) fn line(&self) -> usize {
        *self.lines.start()
    }

    /// The message for a bad tree names all its lines, so that it shows what skipping it loses.
    pub(super) fn check(self, origin: Origin) -> Result<Entry, Fault> {
        let (first, last) = self.lines.into_inner();
        let tree = self.builder.and_then(|builder| {
            checked(builder, &origin.id).map_err(|cause| Flaw::new(first, cause))
        });
        match tree {
            Ok(tree) => Ok(Entry {
                tree,
                origin,
                is_alternative: self.is_alternative == Some(true),
                is_fallback: self.is_fallback,
                has_unlabelled_root: self.has_unlabelled_root,
                posteriors: self.posteriors,
            }),
            Err(mut flaw) => {
                if first < last {
                    flaw.cause += &format!(" (lines {first}-{last})");
                }
                Err(flaw.into_fault(&origin))
            }
        }
    }
}

fn checked(builder: TreeBuilder, id: &str) -> Result<Tree, String> {
    let tree = builder.build(id).map_err(|defect| defect.to_string())?;
    let is_nameless = |node: &Node| node.label.is_empty() && !node.is_terminal();
    if tree.nodes.iter().any(is_nameless) {
        return Err("a phrase has no label".into());
    }
    check_block_count(&tree)?;
    Ok(tree)
}

impl Flaw {
    pub(super) fn new(line: usize, cause: impl Display) -> Self {
        Self {
            line,
            cause: cause.to_string(),
            excerpt: String::new(),
        }
    }

    pub(super) fn of(line: &Line, cause: impl Display) -> Self {
        Self::new(line.number, cause).showing(&line.text)
    }

    pub(super) fn showing(self, excerpt: &str) -> Self {
        Self {
            excerpt: excerpt.to_owned(),
            ..self
        }
    }

    pub(super) fn into_fault(self, origin: &Origin) -> Fault {
        Fault::new(&origin.file, format!("tree {}: {}", origin.id, self.cause))
            .on_line(self.line)
            .showing(&self.excerpt, None)
    }
}
