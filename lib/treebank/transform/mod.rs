//! Changes to a tree: its punctuation, its traces, its gaps, and its binarisation.

mod binarise;
mod continuous;
mod heads;
mod punctuation;

use binarise::without_fan_out_marks;
pub use binarise::{Binarisation, Refinement};
pub(crate) use binarise::{edge_label, plain_label, unbinarise};
pub use continuous::GapRemoval;
pub use heads::HeadRules;
pub use punctuation::Punctuation;
pub(crate) use punctuation::is_punctuation;
pub(super) use punctuation::is_punctuation_word;

use super::edit::remove_tokens;
use super::tree::{Constituent, Tree, category, function};

/// What is done to a tree as soon as it is read, in this order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cleaning {
    /// Whether binarisation and refinement are undone, be they ours or disco-dop's.
    pub unbinarise: bool,
    /// Whether traces go, and the functions in the labels of phrases become edge labels.
    pub remove_traces: bool,
    /// By default, punctuation is moved for a grammar, a scorer or `continuous`, and otherwise kept.
    pub punctuation: Option<Punctuation>,
    /// How gaps are removed, if they are.
    pub continuous: Option<GapRemoval>,
}

impl Cleaning {
    pub(super) fn apply(self, mut tree: Tree) -> Result<Tree, String> {
        if self.unbinarise {
            tree = unbinarise(without_fan_out_marks(tree));
        }
        if self.remove_traces {
            tree = remove_tokens(tree, Constituent::is_trace);
            let phrases = tree.nodes.iter_mut().filter(|node| !node.is_terminal());
            phrases.for_each(split_function);
        }
        let by_default = self.continuous.map(|_| Punctuation::Move);
        if let Some(punctuation) = self.punctuation.or(by_default) {
            tree = punctuation.apply(tree);
        }
        match self.continuous {
            Some(removal) => removal.apply(tree),
            None => Ok(tree),
        }
    }
}

fn split_function(phrase: &mut Constituent) {
    if phrase.edge.is_empty() {
        phrase.edge = function(&phrase.label);
    }
    phrase.label.truncate(category(&phrase.label).len());
}

/// Appends each edge label to the label below it, as in `NP-SBJ`.
pub(crate) fn with_edge_labels(mut tree: Tree) -> Tree {
    for node in &mut tree.nodes {
        if !node.label.is_empty() && !node.edge.is_empty() {
            node.label.extend(["-", &node.edge]);
        }
    }
    tree
}
