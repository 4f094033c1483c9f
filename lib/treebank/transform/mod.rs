//! Changes to a tree: its punctuation, its traces, and its binarisation.

mod binarise;
mod heads;
mod punctuation;

use clap::Args;

pub(crate) use binarise::{MarkovFlags, plain_label, unbinarise};
pub(crate) use punctuation::Punctuation;
pub(super) use punctuation::{is_punctuation, is_punctuation_tag, is_punctuation_word};

use super::draft::TreeBuilder;
use super::tree::{Node, Tree};

/// The Penn Treebank's tag for a token that is not spoken.
pub(super) const TRACE: &str = "-NONE-";

// What is done to a tree as soon as it is read.
#[derive(Args, Clone, Copy, Debug, Default)]
pub(crate) struct Cleaning {
    /// What to do with punctuation; mcfg-induce moves it unless told otherwise, the others keep it
    #[arg(long, value_name = "HOW")]
    punctuation: Option<Punctuation>,
    /// Remove Penn Treebank traces, and cut labels such as NP-SBJ-1 into category and edge label
    #[arg(long)]
    remove_traces: bool,
}

impl Cleaning {
    pub(crate) fn by_default(mut self, punctuation: Punctuation) -> Self {
        self.punctuation.get_or_insert(punctuation);
        self
    }

    pub(super) fn apply(self, mut tree: Tree) -> Tree {
        if self.remove_traces {
            tree = remove_tokens(tree, |terminal| terminal.label == TRACE);
            tree.nodes
                .iter_mut()
                .filter(|node| !node.is_terminal())
                .for_each(split_function);
        }
        self.punctuation.unwrap_or(Punctuation::Keep).apply(tree)
    }
}

/// `NP` of `NP-SBJ-1` or `NP=2`. A label such as `-NONE-` stays whole.
pub(super) fn category(label: &str) -> &str {
    label
        .split(['-', '='])
        .next()
        .filter(|category| !category.is_empty())
        .unwrap_or(label)
}

fn split_function(phrase: &mut Node) {
    let suffix = phrase.label.split_off(category(&phrase.label).len());
    let is_function = |part: &&str| !part.bytes().all(|byte| byte.is_ascii_digit());
    if phrase.edge.is_empty() {
        phrase.edge = Vec::from_iter(suffix.split(['-', '=']).filter(is_function)).join("-");
    }
}

/// Removes some tokens, and all phrases but the root that then have none.
pub(super) fn remove_tokens(tree: Tree, is_unwanted: impl Fn(&Node) -> bool) -> Tree {
    let kept: Vec<_> = tree
        .terminals
        .iter()
        .copied()
        .filter(|&id| !is_unwanted(&tree[id]))
        .collect();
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
    rebuild(tree, |draft| {
        for (position, id) in kept.into_iter().enumerate() {
            draft[id]
                .token
                .iter_mut()
                .for_each(|token| token.position = position);
        }
        for id in removed {
            if id == Tree::ROOT {
                draft[id].token = None
            } else {
                draft.remove(id)
            }
        }
    })
}

/// Applies a change that leaves the nodes a tree.
fn rebuild(mut tree: Tree, change: impl FnOnce(&mut TreeBuilder)) -> Tree {
    let id = std::mem::take(&mut tree.id);
    let mut draft = TreeBuilder::of(tree);
    change(&mut draft);
    draft.finish(id).expect("a transform leaves a tree")
}
