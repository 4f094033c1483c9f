//! Trees as a scorer learns them.
//!
//! A tree is binarised, and each unary chain becomes one node: `S+VP` for a chain of phrases, and
//! `NP+NN` for one that ends in a tag. The root has one child. So every tree over n tokens has n
//! tags and n phrases, and none wins by having fewer spans to pay for.

use std::io::{self, Write};

use itertools::Itertools;

use crate::automaton::{SpanCost, SpanRecord, links};
use crate::cost::Cost;
use crate::treebank::{
    Binarisation, Constituent, DEFAULT_ROOT, NodeId, Tree, TreeBuilder, is_virtual_root, unbinarise,
};

/// The tag of a token that has none. Trees do not show it, as it is spelled like a binarisation node.
const NO_TAG: &str = "|<token>";
/// Ends the label of a binarisation node.
pub(super) const PART_MARK: &str = "|<>";
/// Ends the label of a root that could also be an inner phrase. Trees do not show it.
pub(super) const ROOT_MARK: &str = "^<>";
/// What a span that is not in a gold tree costs in its record: more than rules can make up for.
const WRONG: Cost = Cost(100.0);

/// Binarises and collapses a tree that has tokens and no empty phrase.
pub(super) fn prepare(tree: Tree, binarisation: &Binarisation) -> Tree {
    let tree = binarisation.binarise(unbinarise(tree));
    let mut builder = TreeBuilder::default();
    let root = &tree[Tree::ROOT];
    let category = if root.is_terminal() {
        DEFAULT_ROOT.into()
    } else {
        escape(&root.label)
    };
    let mark = if is_virtual_root(&category) {
        ""
    } else {
        ROOT_MARK
    };
    let mut top = builder.add(None, Constituent::phrase(format!("{category}{mark}")));
    if root.children.len() > 1 {
        top = builder.add(
            Some(top),
            Constituent::phrase(format!("{category}{PART_MARK}")),
        );
    }
    let firsts = if root.is_terminal() {
        &[Tree::ROOT][..]
    } else {
        &root.children
    };
    let mut pending = Vec::from_iter(firsts.iter().map(|&first| (top, first)));
    while let Some((parent, first)) = pending.pop() {
        let (node, last) = collapse(&tree, first);
        let id = builder.add(Some(parent), node);
        pending.extend(last.children.iter().map(|&child| (id, child)));
    }
    builder.finish(&tree.id)
}

/// One node for the chain that begins at `first`, and the chain's last node. Its edge labels are
/// joined as its labels are.
fn collapse(tree: &Tree, first: NodeId) -> (Constituent, &Constituent) {
    let only_child = |node: &&Constituent| Some(&tree[*node.children.iter().exactly_one().ok()?]);
    let chain = Vec::from_iter(std::iter::successors(Some(&tree[first]), only_child));
    let last = chain[chain.len() - 1];
    let shown = chain.iter().filter(|node| !node.label.is_empty());
    let label = shown.clone().map(|node| escape(&node.label)).join("+");
    let mut node = match &last.token {
        Some(token) => Constituent::token(token.position, &token.word),
        None => Constituent::default(),
    };
    node.label = if label.is_empty() {
        NO_TAG.into()
    } else {
        label
    };
    node.morphology.clone_from(&last.morphology);
    if shown.clone().any(|node| !node.edge.is_empty()) {
        node.edge = shown.map(|node| escape(&node.edge)).join("+");
    }
    (node, last)
}

/// Keeps a label of the treebank's from being taken for a chain, or for one with a fan-out.
fn escape(label: &str) -> String {
    let label = label.replace('%', "%25").replace('+', "%2B");
    match label.rsplit_once('_') {
        Some((stem, end)) if end.parse::<usize>().is_ok() => format!("{stem}%5F{end}"),
        _ => label,
    }
}

/// The treebank's tag that a preterminal's chain ends in.
pub(super) fn plain_tag(preterminal: &str) -> String {
    links(preterminal).next_back().unwrap_or_default()
}

/// The components of all phrases of a prepared tree, at no cost, each with its phrase.
pub(super) fn components(tree: &Tree) -> impl Iterator<Item = (SpanCost, &Constituent)> {
    let nodes = tree.ids().map(|id| &tree[id]).zip(tree.blocks());
    let phrases = nodes.filter(|(node, _)| !node.is_terminal());
    phrases.flat_map(|(phrase, blocks)| {
        let name = match blocks.len() {
            1 => phrase.label.clone(),
            fan_out => format!("{}_{fan_out}", phrase.label),
        };
        blocks.into_iter().zip(0..).map(move |(block, component)| {
            let span = SpanCost {
                label: name.clone(),
                component,
                start: block.start as u32,
                end: block.end as u32,
                ..SpanCost::default()
            };
            (span, phrase)
        })
    })
}

/// Writes what a scorer should learn from a tree: a record in which only its tags and spans are free.
pub(crate) fn write_targets(
    tree: Tree,
    binarisation: &Binarisation,
    output: &mut dyn Write,
) -> io::Result<()> {
    let is_empty = tree.sentence().len() == 0;
    let tree = if is_empty {
        tree
    } else {
        prepare(tree, binarisation)
    };
    let tag = |terminal: &Constituent| [(terminal.label.clone(), Cost::ZERO)].into();
    let record = SpanRecord {
        id: Some(tree.id.clone()),
        tokens: tree
            .sentence()
            .map(|terminal| terminal.plain_word().into_owned())
            .collect(),
        tags: Some(tree.sentence().map(tag).collect()),
        spans: components(&tree).map(|(span, _)| span).collect(),
        default: WRONG,
        ..SpanRecord::default()
    };
    writeln!(output, "{record}")
}
