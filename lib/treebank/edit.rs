//! Trees that are made of other trees, or of their tokens.

use super::builder::TreeBuilder;
use super::tree::{Constituent, NO_PARSE, NodeId, Tree};

impl Tree {
    /// The flat tree for a sentence without a parse, from its words and their tags, if any.
    pub(crate) fn unparsed<'a>(
        id: impl Into<String>,
        tokens: impl IntoIterator<Item = (&'a str, Option<&'a str>)>,
    ) -> Self {
        let mut builder = TreeBuilder::default();
        let root = builder.add(None, Constituent::phrase(NO_PARSE));
        for (position, (word, tag)) in tokens.into_iter().enumerate() {
            let token = Constituent::token(position, word);
            builder.add(Some(root), token.tagged(tag.unwrap_or_default()));
        }
        builder.build(id).expect("the tokens are in a row")
    }

    /// The trees of consecutive parts of a sentence, below a root without a label.
    pub(super) fn side_by_side(first: &Self, others: &[Self]) -> Self {
        let mut builder = TreeBuilder::default();
        let root = builder.add(None, Constituent::default());
        let mut before = 0;
        for tree in std::iter::once(first).chain(others) {
            builder.graft(Some(root), tree, Self::ROOT, |position| before + position);
            before += tree.terminals.len();
        }
        builder.build(&first.id).expect("the parts are trees")
    }
}

impl TreeBuilder {
    /// Copies `top` and what is below it, without secondary edges. `place` gives the new positions.
    pub(super) fn graft(
        &mut self,
        parent: Option<NodeId>,
        tree: &Tree,
        top: NodeId,
        place: impl Fn(usize) -> usize,
    ) {
        let start = self.len();
        let copy_of = |id: NodeId| NodeId::new(start + id.index() - top.index());
        for node in tree.subtree(top) {
            let mut copy = node.clone();
            copy.secondary_edges.clear();
            if let Some(token) = &mut copy.token {
                token.position = place(token.position);
            }
            let above = node.parent.filter(|&above| above >= top);
            self.add(above.map(copy_of).or(parent), copy);
        }
    }
}

/// Removes some tokens, and all phrases but the root that then have none.
pub(crate) fn remove_tokens(tree: Tree, is_unwanted: impl Fn(&Constituent) -> bool) -> Tree {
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
            if let Some(token) = &mut builder[id].token {
                token.position = position;
            }
        }
        for id in removed {
            match id {
                Tree::ROOT => builder[id].token = None,
                _ => _ = builder.remove(id),
            }
        }
    })
}

/// Applies a change that leaves the nodes a tree.
pub(super) fn rebuild(mut tree: Tree, change: impl FnOnce(&mut TreeBuilder)) -> Tree {
    let id = std::mem::take(&mut tree.id);
    let mut builder = TreeBuilder::of(tree);
    change(&mut builder);
    builder.build(id).expect("a transform leaves a tree")
}
