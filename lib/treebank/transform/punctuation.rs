//! Punctuation. Treebanks hang it from the root, where it cuts a gap into every phrase around it.

use strum::{EnumMessage, IntoStaticStr, VariantArray};
use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};

use crate::treebank::edit::{rebuild, remove_tokens};
use crate::treebank::tree::{Constituent, NodeId, Tree, is_punctuation_tag};

/// What is done with punctuation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Punctuation {
    /// Leave it where it is
    Keep,
    /// Move it from the root into the lowest phrase that holds the words on both its sides
    Move,
    /// Hang it from the root
    Root,
    /// Remove it
    Remove,
}

impl Punctuation {
    pub(super) fn apply(self, tree: Tree) -> Tree {
        let moves = match self {
            Self::Keep => return tree,
            Self::Remove => return remove_tokens(tree, is_punctuation),
            Self::Move => moves_down(&tree),
            Self::Root => {
                let is_mark = |&id: &NodeId| id != Tree::ROOT && is_punctuation(&tree[id]);
                let marks = tree.ids().filter(is_mark);
                marks.map(|mark| (mark, Tree::ROOT)).collect()
            }
        };
        if moves.is_empty() {
            return tree;
        }
        let tree = rebuild(tree, |builder| {
            for (mark, parent) in moves {
                builder[mark].parent = Some(parent);
            }
        });
        // A phrase may have held nothing but punctuation.
        if self == Self::Root {
            remove_tokens(tree, |_| false)
        } else {
            tree
        }
    }
}

/// After these moves, no phrase has a gap that holds nothing but punctuation from the root.
fn moves_down(tree: &Tree) -> Vec<(NodeId, NodeId)> {
    let mut moves = Vec::new();
    let mut last_word = None;
    let mut marks = Vec::new();
    for &id in &tree.terminals {
        if tree[id].parent == Some(Tree::ROOT) && is_punctuation(&tree[id]) {
            marks.push(id);
            continue;
        }
        if let Some(left) = last_word.replace(id)
            && !marks.is_empty()
            && let Some(phrase) = tree.climb(left, id).last().filter(|&top| top != Tree::ROOT)
        {
            moves.extend(marks.iter().map(|&mark| (mark, phrase)));
        }
        marks.clear();
    }
    moves
}

pub(crate) fn is_punctuation(node: &Constituent) -> bool {
    node.is_terminal()
        && !node.is_trace()
        && (is_punctuation_tag(&node.label) || is_punctuation_word(node.word()))
}

/// Whether a word consists of what Unicode classes as punctuation.
pub(crate) fn is_punctuation_word(word: &str) -> bool {
    let is_mark = |character: char| match character {
        // Discontinuous parsers are commonly scored without these.
        '$' | '`' => true,
        // Unicode has these as punctuation, but they are read out as words.
        '%' | '％' | '٪' | '‰' | '‱' | '#' | '@' | '§' | '¶' => false,
        _ => character.general_category_group() == GeneralCategoryGroup::Punctuation,
    };
    !word.is_empty() && word.chars().all(is_mark)
}
