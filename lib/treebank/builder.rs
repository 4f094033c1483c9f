//! A tree under construction. Readers, transforms and the parser all make their trees this way,
//! so one place checks that the nodes form a tree over a sentence.

use std::fmt::{self, Display};
use std::ops::{Index, IndexMut};

use itertools::Itertools;
use smallvec::SmallVec;

use super::tree::{Node, NodeId, Tree};

/// Nodes that know their parents. The first one is the root.
#[derive(Clone, Debug, Default)]
pub(crate) struct TreeBuilder {
    /// `None` where a node was removed.
    nodes: Vec<Option<Node>>,
}

/// Why the nodes of a [`TreeBuilder`] are not a tree over a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Defect {
    NoNodes,
    /// The label of a node that the root does not dominate.
    Cycle(String),
    /// The word of a terminal that has children.
    TerminalWithChildren(String),
    MissingPosition(usize),
    RepeatedPosition(usize),
}

impl TreeBuilder {
    /// Adds a child to `parent`. Only the first node, the root, has none.
    pub(crate) fn add(&mut self, parent: Option<NodeId>, node: Node) -> NodeId {
        self.nodes.push(Some(Node { parent, ..node }));
        NodeId::new(self.nodes.len() - 1)
    }

    /// Takes a tree apart, so that it can be changed. Its nodes keep their ids.
    pub(super) fn of(tree: Tree) -> Self {
        let unlinked = |node| {
            Some(Node {
                children: SmallVec::new(),
                ..node
            })
        };
        Self {
            nodes: tree.nodes.into_iter().map(unlinked).collect(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Removes a node, whose children must be removed too or be given another parent.
    pub(super) fn remove(&mut self, id: NodeId) {
        self.nodes[id.index()] = None;
    }

    /// Lets the root's child take its place, if it has only one.
    pub(super) fn drop_unary_root(&mut self) {
        let ids = self.ids();
        let children = ids
            .iter()
            .filter(|&&id| self[id].parent == Some(Tree::ROOT));
        let Ok(&child) = children.exactly_one() else {
            return;
        };
        self[child].parent = None;
        self.nodes[Tree::ROOT.index()] = self.nodes[child.index()].take();
        for node in self.nodes.iter_mut().flatten() {
            let secondary = node.secondary_edges.iter_mut().map(|edge| &mut edge.parent);
            for parent in secondary
                .chain(&mut node.parent)
                .filter(|parent| **parent == child)
            {
                *parent = Tree::ROOT;
            }
        }
    }

    /// Checks and orders the nodes of a derivation's tree, in which a phrase over nothing but an
    /// untagged token is its tag.
    pub(crate) fn finish(mut self, id: impl Into<String>) -> Result<Tree, Defect> {
        self.link_children()?;
        self.tag_lone_tokens();
        self.into_tree(id)
    }

    /// Checks and orders the nodes.
    pub(super) fn build(mut self, id: impl Into<String>) -> Result<Tree, Defect> {
        self.link_children()?;
        self.into_tree(id)
    }

    fn into_tree(mut self, id: impl Into<String>) -> Result<Tree, Defect> {
        self.sort_children();
        let order = self.pre_order();
        let nodes = self.renumbered(&order)?;
        Ok(Tree {
            id: id.into(),
            terminals: terminals(&nodes)?,
            nodes,
        })
    }

    fn ids(&self) -> Vec<NodeId> {
        NodeId::all(self.nodes.len())
            .filter(|id| self.nodes[id.index()].is_some())
            .collect()
    }

    fn link_children(&mut self) -> Result<(), Defect> {
        match self.nodes.first() {
            Some(Some(root)) if root.parent.is_some() => {
                return Err(Defect::Cycle(root.label.clone()));
            }
            Some(Some(_)) => {}
            _ => return Err(Defect::NoNodes),
        }
        for id in self.ids() {
            let Some(parent) = self[id].parent else {
                continue;
            };
            if self[parent].is_terminal() {
                return Err(Defect::TerminalWithChildren(self[parent].word().into()));
            }
            self[parent].children.push(id);
        }
        Ok(())
    }

    fn tag_lone_tokens(&mut self) {
        for id in self.pre_order().into_iter().rev() {
            if let [child] = self[id].children[..]
                && self[child].is_terminal()
                && self[child].label.is_empty()
                && let Some(terminal) = self.nodes[child.index()].take()
            {
                let phrase = &mut self[id];
                phrase.children.clear();
                phrase.token = terminal.token;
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
    fn renumbered(mut self, order: &[NodeId]) -> Result<Vec<Node>, Defect> {
        let is_phrase = |node: &Option<Node>| node.as_ref().is_some_and(|node| !node.is_terminal());
        let is_phrase: Vec<bool> = self.nodes.iter().map(is_phrase).collect();
        let mut new_ids = vec![Tree::ROOT; self.nodes.len()];
        for (index, id) in order.iter().enumerate() {
            new_ids[id.index()] = NodeId::new(index);
        }
        let mut nodes = Vec::with_capacity(order.len());
        nodes.extend(order.iter().filter_map(|id| self.nodes[id.index()].take()));
        if let Some(stray) = self.nodes.into_iter().flatten().last() {
            return Err(Defect::Cycle(stray.label));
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

impl Tree {
    /// The trees of consecutive parts of a sentence, below a root without a label.
    pub(super) fn side_by_side(first: &Self, others: &[Self]) -> Self {
        let mut builder = TreeBuilder::default();
        let root = builder.add(None, Node::default());
        let mut tokens_before = 0;
        for tree in std::iter::once(first).chain(others) {
            let nodes_before = builder.len();
            for node in &tree.nodes {
                let mut copy = Node::phrase(&node.label);
                copy.token = node.token.clone();
                copy.token
                    .iter_mut()
                    .for_each(|token| token.position += tokens_before);
                let parent = node
                    .parent
                    .map(|parent| NodeId::new(nodes_before + parent.index()));
                builder.add(parent.or(Some(root)), copy);
            }
            tokens_before += tree.terminals.len();
        }
        builder.build(&first.id).expect("the parts are trees")
    }
}

/// The terminals by position, which must run from 0 without a gap.
fn terminals(nodes: &[Node]) -> Result<Vec<NodeId>, Defect> {
    let mut placed: Vec<_> = NodeId::all(nodes.len())
        .filter_map(|id| Some((nodes[id.index()].token.as_ref()?.position, id)))
        .collect();
    placed.sort_unstable();
    for (expected, &(position, _)) in placed.iter().enumerate() {
        if position < expected {
            return Err(Defect::RepeatedPosition(position));
        } else if position > expected {
            return Err(Defect::MissingPosition(expected));
        }
    }
    Ok(placed.into_iter().map(|(_, id)| id).collect())
}

impl Index<NodeId> for TreeBuilder {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        self.nodes[id.index()]
            .as_ref()
            .expect("nothing refers to a removed node")
    }
}

impl IndexMut<NodeId> for TreeBuilder {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        self.nodes[id.index()]
            .as_mut()
            .expect("nothing refers to a removed node")
    }
}

impl Display for Defect {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoNodes => write!(formatter, "it has no nodes"),
            Self::Cycle(label) => write!(formatter, "the parents of {label} form a cycle"),
            Self::TerminalWithChildren(word) => write!(formatter, "the token {word} has children"),
            Self::MissingPosition(position) => {
                write!(
                    formatter,
                    "no token has position {position}; they count from 0"
                )
            }
            Self::RepeatedPosition(position) => {
                write!(formatter, "two tokens have position {position}")
            }
        }
    }
}

impl std::error::Error for Defect {}
