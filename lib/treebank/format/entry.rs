//! What the readers hand over, and how it becomes a checked tree or a message.
//!
//! Two things can go wrong. A *bad tree* leaves the reader able to go on with the next one; a
//! fault of the file ends the reading.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use super::limits::check_block_count;
use crate::io::Fault;
use crate::treebank::builder::TreeBuilder;
use crate::treebank::posteriors::NodeProbabilities;
use crate::treebank::tree::{Constituent, Tree};

pub(super) trait Reader {
    fn read(&mut self) -> Result<Option<Part>, Fault>;
}

/// A part of a file of trees.
pub(super) enum Part {
    Tree(Box<RawTree>),
    /// An empty line between trees in brackets, which in a parser's output may be a failure.
    BlankLine,
    /// Another file, whose trees belong in this place.
    Subcorpus(PathBuf),
}

/// The nodes that a reader has found for one tree, not yet checked to form a tree.
pub(super) struct RawTree {
    pub(super) lines: RangeInclusive<usize>,
    pub(super) builder: Result<TreeBuilder, Fault>,
    pub(super) details: Details,
}

/// What a file says about a tree, beside its nodes.
#[derive(Default)]
pub(crate) struct Details {
    pub(super) id: Option<String>,
    /// Whether it is a further parse of the sentence before it. If `None`, its id decides.
    pub(crate) is_alternative: Option<bool>,
    /// Whether the parser marked it as repaired.
    pub(crate) is_fallback: bool,
    /// Whether its outermost bracket has no label, so that the reader gave it one.
    pub(crate) has_unlabelled_root: bool,
    pub(crate) posteriors: Option<NodeProbabilities>,
    /// What the file has and the tree lacks.
    pub(super) losses: Vec<Fault>,
    /// What the reader had to guess about the whole file. It is said once.
    pub(super) guess: Option<&'static str>,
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
    pub(crate) details: Details,
}

/// What a message says to name a tree.
#[derive(Clone)]
pub(crate) struct Origin {
    pub(crate) file: Arc<str>,
    pub(crate) line: usize,
    pub(super) id: String,
}

impl Origin {
    pub(crate) fn place(&self) -> String {
        format!("{}:{}", self.file, self.line)
    }

    /// A fault of this tree, which names it.
    pub(crate) fn fault(&self, cause: impl Display) -> Fault {
        self.claim(fault_on(self.line, cause))
    }

    /// Makes a fault that its reader has found name this tree and its file.
    pub(super) fn claim(&self, mut fault: Fault) -> Fault {
        fault.file = self.file.to_string();
        fault.cause = format!("tree {}: {}", self.id, fault.cause);
        fault
    }
}

/// A fault of a tree, which its [`Origin`] is yet to claim.
pub(super) fn fault_on(line: usize, cause: impl Display) -> Fault {
    Fault::new("", cause).on_line(line)
}

impl RawTree {
    pub(super) fn new(
        id: Option<String>,
        lines: RangeInclusive<usize>,
        builder: Result<TreeBuilder, Fault>,
    ) -> Self {
        let details = Details {
            id,
            ..Details::default()
        };
        Self {
            lines,
            builder,
            details,
        }
    }

    /// The message for a bad tree names all its lines, so that it shows what skipping it loses.
    pub(super) fn check(self, origin: Origin) -> Result<Entry, Fault> {
        let (first, last) = self.lines.into_inner();
        let tree = self.builder.and_then(|builder| {
            checked(builder, &origin.id).map_err(|cause| fault_on(first, cause))
        });
        let tree = tree.map_err(|mut fault| {
            if first < last {
                fault.cause += &format!(" (lines {first}-{last})");
            }
            origin.claim(fault)
        })?;
        Ok(Entry {
            tree,
            origin,
            details: self.details,
        })
    }
}

fn checked(builder: TreeBuilder, id: &str) -> Result<Tree, String> {
    let tree = builder.build(id)?;
    let is_nameless = |node: &Constituent| node.label.is_empty() && !node.is_terminal();
    if tree.nodes.iter().any(is_nameless) {
        return Err("a phrase has no label".into());
    }
    check_block_count(&tree)?;
    Ok(tree)
}
