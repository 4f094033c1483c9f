//! Changes to a tree: its punctuation, its traces, its gaps, and its binarisation.

mod binarise;
mod continuous;
mod heads;
mod punctuation;

use binarise::without_fan_out_marks;
pub(crate) use binarise::{Binarisation, Refinement, plain_label, unbinarise};
pub(crate) use continuous::GapRemoval;
pub(crate) use heads::HeadRules;
pub(crate) use punctuation::Punctuation;
pub(super) use punctuation::{is_punctuation, is_punctuation_word};

use super::builder::TreeBuilder;
use super::tree::{Node, Tree, category};

/// What is done to a tree as soon as it is read, in this order.
#[derive(Clone, Copy)]
pub(crate) struct Cleaning {
    pub(crate) unbinarises: bool,
    /// Whether traces go, and the functions in the labels of phrases become edge labels.
    pub(crate) removes_traces: bool,
    pub(crate) punctuation: Punctuation,
    pub(crate) gaps: Option<GapRemoval>,
}

impl Cleaning {
    pub(super) fn apply(self, mut tree: Tree) -> Result<Tree, String> {
        if self.unbinarises {
            tree = unbinarise(without_fan_out_marks(tree));
        }
        if self.removes_traces {
            tree = remove_tokens(tree, Node::is_trace);
            tree.nodes
                .iter_mut()
                .filter(|node| !node.is_terminal())
                .for_each(split_function);
        }
        tree = self.punctuation.apply(tree);
        match self.gaps {
            Some(removal) => removal.apply(tree),
            None => Ok(tree),
        }
    }
}

fn split_function(phrase: &mut Node) {
    let suffix = phrase.label.split_off(category(&phrase.label).len());
    let is_function = |part: &&str| !part.bytes().all(|byte| byte.is_ascii_digit());
    if phrase.edge.is_empty() {
        phrase.edge = Vec::from_iter(suffix.split(['-', '=']).filter(is_function)).join("-");
    }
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

/// Removes some tokens, and all phrases but the root that then have none.
pub(super) fn remove_tokens(tree: Tree, is_unwanted: impl Fn(&Node) -> bool) -> Tree {
    let mut kept = tree.terminals.clone();
    kept.retain(|&id| !is_unwanted(&tree[id]));
    let mut is_kept = vec![false; tree.nodes.len()];
    kept.iter().for_each(|id| is_kept[id.index()] = true);
    for id in tree.ids().rev() {
        if let Some(parent) = tree[id].parent {
            is_kept[parent.index()] |= is_kept[id.index()];
        }
    }
    if !is_kept.contains(&false) {
        return tree;
    }
    let removed: Vec<_> = tree.ids().filter(|id| !is_kept[id.index()]).collect();
    rebuild(tree, |builder| {
        for (position, id) in kept.into_iter().enumerate() {
            builder[id]
                .token
                .iter_mut()
                .for_each(|token| token.position = position);
        }
        for id in removed {
            if id == Tree::ROOT {
                builder[id].token = None
            } else {
                builder.remove(id)
            }
        }
    })
}

/// Applies a change that leaves the nodes a tree.
fn rebuild(mut tree: Tree, change: impl FnOnce(&mut TreeBuilder)) -> Tree {
    let id = std::mem::take(&mut tree.id);
    let mut builder = TreeBuilder::of(tree);
    change(&mut builder);
    builder.build(id).expect("a transform leaves a tree")
}
