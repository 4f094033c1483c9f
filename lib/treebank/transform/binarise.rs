//! Head-outward binarisation with Markovisation (Klein and Manning 2003), and its inverse.
//!
//! Labels are marked as in disco-dop. `NP^<S>` is an NP refined by its context, and
//! `NP|<adj..>` is a binarisation node: a part of an NP whose outermost child is an adjective to
//! the left of the head. In `NP|<..PP>` it is a PP to the right.

use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint, value_parser};
use itertools::Itertools;

use super::heads::HeadRules;
use super::rebuild;
use crate::cli::EncodingFlag;
use crate::io::{Fault, Input};
use crate::treebank::tree::{Node, NodeId, Tree};

const PART_MARK: &str = "|<";
const REFINEMENT_MARK: &str = "^<";

// No doc comment, since clap would take it for the tool's description.
#[derive(Args, Clone, Debug)]
pub(crate) struct MarkovFlags {
    /// Let a binarisation node remember its H outermost children, and their side of the head
    #[arg(long, value_name = "H", default_value_t = 1, value_parser = value_parser!(u16).range(..=1000))]
    horizontal: u16,
    /// Let a phrase remember V categories: its own, and those of V-1 ancestors; from 2 on, a tag remembers its parent
    #[arg(long, value_name = "V", default_value_t = 2, value_parser = value_parser!(u16).range(1..=1000))]
    vertical: u16,
    /// Refine labels by these annotations, separated by commas
    #[arg(long, value_name = "WHAT", value_delimiter = ',')]
    refine: Vec<Refinement>,
    /// Find heads by the rules in FILE first, and only then by edge labels such as HD
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    head_rules: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Refinement {
    /// Phrases and tags by their edge label
    Function,
    /// Tags by their morphology
    Morphology,
}

/// A way to refine and binarise trees.
#[derive(Clone, Debug)]
pub(crate) struct Binarisation {
    flags: MarkovFlags,
    heads: HeadRules,
}

impl MarkovFlags {
    pub(crate) fn load(&self, encoding: EncodingFlag) -> Result<Binarisation, Fault> {
        let heads = match &self.head_rules {
            Some(path) => HeadRules::read(encoding.decode(Input::open(Some(path))?)?)?,
            None => HeadRules::default(),
        };
        Ok(Binarisation {
            flags: self.clone(),
            heads,
        })
    }
}

impl Binarisation {
    /// Refines the labels, and leaves the shape as it is.
    pub(crate) fn refine(&self, mut tree: Tree) -> Tree {
        let labels: Vec<_> = tree
            .nodes
            .iter()
            .map(|node| self.refined_label(&tree, node))
            .collect();
        for (node, label) in tree.nodes.iter_mut().zip(labels) {
            node.label = label;
        }
        tree
    }

    /// Refines the labels, and leaves no phrase more than two children.
    pub(crate) fn binarise(&self, tree: Tree) -> Tree {
        let is_wide = |&id: &NodeId| tree[id].children.len() > 2;
        let wide: Vec<_> = tree
            .ids()
            .filter(is_wide)
            .map(|id| (id, self.inward(&tree, &tree[id])))
            .collect();
        let tree = self.refine(tree);
        let labels: Vec<_> = wide
            .iter()
            .map(|(id, children)| self.part_labels(&tree, *id, children))
            .collect();
        rebuild(tree, |draft| {
            for ((mut above, children), labels) in wide.into_iter().zip(labels) {
                for (&child, label) in children[1..].iter().zip(labels) {
                    above = draft.add(Some(above), Node::phrase(label));
                    draft[child].parent = Some(above);
                }
                draft[children[children.len() - 1]].parent = Some(above);
            }
        })
    }

    /// The children from the outermost to the head.
    fn inward(&self, tree: &Tree, phrase: &Node) -> Vec<NodeId> {
        let head = self.heads.head(tree, phrase);
        let (left, right) = (&phrase.children[..head], &phrase.children[head + 1..]);
        left.iter()
            .chain(right.iter().rev())
            .chain([&phrase.children[head]])
            .copied()
            .collect()
    }

    /// The labels of the binarisation nodes below `phrase`, from the top.
    fn part_labels(&self, tree: &Tree, phrase: NodeId, inward: &[NodeId]) -> Vec<String> {
        let label = &tree[phrase].label;
        let (category, refinement) =
            label.split_at(label.find(REFINEMENT_MARK).unwrap_or(label.len()));
        let name = |&child: &NodeId| plain_label(&tree[child].label).unwrap_or_default();
        let head = inward[inward.len() - 1];
        let part_label = |children: &[NodeId]| {
            let context = children
                .iter()
                .take(self.flags.horizontal.into())
                .map(name)
                .join(",");
            let (before, after) = match self.flags.horizontal {
                0 => ("", ""),
                _ if children[0] < head => ("", ".."),
                _ => ("..", ""),
            };
            format!("{category}{PART_MARK}{before}{context}{after}>{refinement}")
        };
        (1..inward.len() - 1)
            .map(|start| part_label(&inward[start..]))
            .collect()
    }

    fn refined_label(&self, tree: &Tree, node: &Node) -> String {
        let wants = |refinement| self.flags.refine.contains(&refinement);
        let ancestors = std::iter::successors(node.parent, |&id| tree[id].parent);
        let most = if node.is_terminal() { 1 } else { u16::MAX };
        let generations = usize::from((self.flags.vertical - 1).min(most));
        let mut context: Vec<&str> = ancestors
            .take(generations)
            .map(|id| tree[id].label.as_str())
            .collect();
        if wants(Refinement::Function) {
            context.push(&node.edge);
        }
        if wants(Refinement::Morphology) {
            context.push(&node.morphology);
        }
        context.retain(|part| !part.is_empty());
        if context.is_empty() || node.label.is_empty() {
            return node.label.clone();
        }
        format!("{}{REFINEMENT_MARK}{}>", node.label, context.join(","))
    }
}

/// A label without its refinements, or `None` for a binarisation node.
pub(crate) fn plain_label(label: &str) -> Option<&str> {
    if !label.ends_with('>') {
        return Some(label);
    }
    let plain = label
        .find(REFINEMENT_MARK)
        .filter(|&end| end > 0)
        .map_or(label, |end| &label[..end]);
    (!plain.contains(PART_MARK)).then_some(plain)
}

/// Lets the children of each binarisation node take its place, and drops all refinements.
pub(crate) fn unbinarise(tree: Tree) -> Tree {
    let ids = tree.ids();
    rebuild(tree, |draft| {
        let is_part = |node: &Node| {
            !node.is_terminal() && node.parent.is_some() && plain_label(&node.label).is_none()
        };
        let mut parts = Vec::new();
        for id in ids {
            if let Some(parent) = draft[id].parent.filter(|&parent| is_part(&draft[parent])) {
                draft[id].parent = draft[parent].parent;
            }
            let node = &mut draft[id];
            if is_part(node) {
                parts.push(id);
            } else if let Some(length) = plain_label(&node.label).map(str::len) {
                node.label.truncate(length);
            }
        }
        parts.into_iter().for_each(|part| draft.remove(part));
    })
}
