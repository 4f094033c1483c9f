//! A tree under construction. Readers, transforms and the parser all make their trees this way,
//! so one place checks that the nodes form a tree over a sentence.

use std::ops::{Index, IndexMut};

use super::tree::{Constituent, NodeId, Tree};

/// Nodes that know their parents. The first one is the root.
#[derive(Clone, Debug, Default)]
pub(crate) struct TreeBuilder {
    /// A node that was removed is blank, and has no parent.
    nodes: Vec<Constituent>,
}

impl TreeBuilder {
    /// Adds a child to `parent`. Only the first node, the root, has none.
    pub(crate) fn add(&mut self, parent: Option<NodeId>, node: Constituent) -> NodeId {
        self.nodes.push(Constituent { parent, ..node });
        NodeId::new(self.nodes.len() - 1)
    }

    /// Takes a tree apart, so that it can be changed. Its nodes keep their ids.
    pub(super) fn of(tree: Tree) -> Self {
        Self { nodes: tree.nodes }
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Removes a node, whose children must be removed too or be given another parent.
    pub(super) fn remove(&mut self, id: NodeId) -> Constituent {
        std::mem::take(&mut self[id])
    }

    /// The children of the root.
    pub(super) fn tops(&self) -> Vec<NodeId> {
        let is_top = |&id: &NodeId| self[id].parent == Some(Tree::ROOT);
        NodeId::all(self.len()).filter(is_top).collect()
    }

    /// Lets the root's child take its place, if it has only one.
    pub(super) fn drop_unary_root(&mut self) {
        let [child] = self.tops()[..] else { return };
        self[child].parent = None;
        self[Tree::ROOT] = self.remove(child);
        for node in &mut self.nodes {
            let secondary = node.secondary_edges.iter_mut().map(|edge| &mut edge.parent);
            for parent in secondary
                .chain(&mut node.parent)
                .filter(|parent| **parent == child)
            {
                *parent = Tree::ROOT;
            }
        }
    }

    /// Orders the nodes of a derivation's tree, in which a phrase over nothing but an untagged
    /// token is its tag.
    pub(crate) fn finish(mut self, id: impl Into<String>) -> Tree {
        self.link_children();
        self.tag_lone_tokens();
        self.build(id).expect("a derivation is a tree")
    }

    /// As [`TreeBuilder::finish`], but siblings stay in the order in which they were added. A yield
    /// reaches a phrase before its first token if its first component is empty.
    pub(crate) fn finish_as_derived(mut self, id: impl Into<String>) -> Tree {
        self.link_children();
        self.tag_lone_tokens();
        self.into_tree(id).expect("a derivation is a tree")
    }

    /// Orders the nodes, or says why they are not a tree over a sentence.
    pub(super) fn build(mut self, id: impl Into<String>) -> Result<Tree, String> {
        if self.nodes.is_empty() {
            return Err("it has no nodes".into());
        }
        let mut parents = self.nodes.iter().filter_map(|node| node.parent);
        if let Some(token) = parents.find_map(|parent| self[parent].token.as_ref()) {
            return Err(format!("the token {} has children", token.word));
        }
        self.link_children();
        self.sort_children();
        self.into_tree(id)
    }

    fn into_tree(self, id: impl Into<String>) -> Result<Tree, String> {
        let nodes = self.renumbered()?;
        Ok(Tree {
            id: id.into(),
            terminals: terminals(&nodes)?,
            nodes,
        })
    }

    fn link_children(&mut self) {
        self.nodes.iter_mut().for_each(|node| node.children.clear());
        for id in NodeId::all(self.len()) {
            if let Some(parent) = self[id].parent {
                self[parent].children.push(id);
            }
        }
    }

    fn tag_lone_tokens(&mut self) {
        for id in self.pre_order().into_iter().rev() {
            if let [child] = self[id].children[..]
                && self[child].is_terminal()
                && self[child].label.is_empty()
            {
                let terminal = self.remove(child);
                let tag = &mut self[id];
                tag.children.clear();
                tag.token = terminal.token;
                if tag.morphology.is_empty() {
                    tag.morphology = terminal.morphology;
                }
            }
        }
    }

    /// An empty phrase stays behind the sibling after which it was added.
    fn sort_children(&mut self) {
        let mut first_token = vec![None; self.nodes.len()];
        let mut sort_key = vec![None; self.nodes.len()];
        for id in self.pre_order().into_iter().rev() {
            let node = &mut self[id];
            let mut previous = None;
            for child in &node.children {
                previous = first_token[child.index()].or(previous);
                sort_key[child.index()] = previous;
            }
            node.children.sort_by_key(|child| sort_key[child.index()]);
            let below = node
                .children
                .iter()
                .find_map(|child| first_token[child.index()]);
            first_token[id.index()] = below.or(node.token.as_ref().map(|token| token.position));
        }
    }

    /// The nodes that the root dominates.
    fn pre_order(&self) -> Vec<NodeId> {
        let mut order = Vec::with_capacity(self.nodes.len());
        let mut pending = vec![Tree::ROOT];
        while let Some(id) = pending.pop() {
            order.push(id);
            pending.extend(self[id].children.iter().rev());
        }
        order
    }

    /// Secondary edges are kept if they still lead to a phrase.
    fn renumbered(mut self) -> Result<Vec<Constituent>, String> {
        let order = self.pre_order();
        let mut is_phrase = vec![false; self.nodes.len()];
        let mut new_ids = vec![Tree::ROOT; self.nodes.len()];
        for (index, &id) in order.iter().enumerate() {
            is_phrase[id.index()] = !self[id].is_terminal();
            new_ids[id.index()] = NodeId::new(index);
        }
        let mut nodes = Vec::from_iter(order.iter().map(|&id| self.remove(id)));
        if let Some(stray) = self.nodes.iter().rfind(|node| node.parent.is_some()) {
            return Err(format!("the parents of {} form a cycle", stray.label));
        }
        for node in &mut nodes {
            node.secondary_edges
                .retain(|edge| is_phrase[edge.parent.index()]);
            let secondary = node.secondary_edges.iter_mut().map(|edge| &mut edge.parent);
            for id in secondary.chain(&mut node.parent).chain(&mut node.children) {
                *id = new_ids[id.index()];
            }
        }
        Ok(nodes)
    }
}

/// The terminals by position, which must run from 0 without a gap.
fn terminals(nodes: &[Constituent]) -> Result<Vec<NodeId>, String> {
    let mut placed: Vec<_> = NodeId::all(nodes.len())
        .filter_map(|id| Some((nodes[id.index()].token.as_ref()?.position, id)))
        .collect();
    placed.sort_unstable();
    for (expected, &(position, _)) in placed.iter().enumerate() {
        if position < expected {
            return Err(format!("two tokens have position {position}"));
        } else if position > expected {
            return Err(format!(
                "no token has position {expected}; they count from 0"
            ));
        }
    }
    Ok(placed.into_iter().map(|(_, id)| id).collect())
}

impl Index<NodeId> for TreeBuilder {
    type Output = Constituent;

    fn index(&self, id: NodeId) -> &Constituent {
        &self.nodes[id.index()]
    }
}

impl IndexMut<NodeId> for TreeBuilder {
    fn index_mut(&mut self, id: NodeId) -> &mut Constituent {
        &mut self.nodes[id.index()]
    }
}
