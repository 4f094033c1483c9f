//! Head-outward binarisation with Markovisation (Klein and Manning 2003), and its inverse.
//!
//! Labels are marked as in disco-dop. `NP^<S>` is an NP refined by its context, and
//! `NP|<adj..>` is a binarisation node: a part of an NP whose outermost child is an adjective to
//! the left of the head. In `NP|<..PP>` it is a PP to the right.

use itertools::Itertools;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::heads::HeadRules;
use crate::bad_option::BadOption;
use crate::treebank::edit::rebuild;
use crate::treebank::tree::{Constituent, NodeId, Tree};

const PART_MARK: &str = "|<";
/// Marks the binarisation nodes of disco-dop's tree fragments.
const DOP_PART_MARK: &str = "}<";
const REFINEMENT_MARK: &str = "^<";
/// In a grammar, it precedes the edge label, which is the last refinement: `NP^<S,edge:su>`.
const EDGE_MARK: &str = "edge:";

/// What labels are refined by, besides their ancestors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Refinement {
    /// Phrases and tags by their edge label
    Function,
    /// Tags by their morphology
    Morphology,
}

/// The most children or categories that a label may remember.
const CONTEXT_LIMIT: usize = 1000;

/// A way to refine and binarise trees. The default is that of `mcfg-induce`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Binarisation {
    /// How many of its children a binarisation node remembers, up to 1000.
    pub horizontal: usize,
    /// How many categories a phrase remembers, its own included, from 1 to 1000. A tag remembers
    /// at most its parent's.
    pub vertical: usize,
    /// What else labels remember.
    pub refine: Vec<Refinement>,
    /// They find heads before edge labels such as `HD` do.
    pub head_rules: HeadRules,
    /// Whether edge labels are marked, so that [`edge_label`] finds them.
    pub(crate) marks_edges: bool,
}

impl Default for Binarisation {
    fn default() -> Self {
        Self {
            horizontal: 1,
            vertical: 2,
            ..Self::bare(HeadRules::default())
        }
    }
}

impl Binarisation {
    /// Labels remember nothing of their context.
    pub(crate) fn bare(head_rules: HeadRules) -> Self {
        Self {
            horizontal: 0,
            vertical: 1,
            refine: Vec::new(),
            head_rules,
            marks_edges: false,
        }
    }

    /// The tree as `tree-convert --binarise` makes it.
    ///
    /// # Errors
    /// If `horizontal` or `vertical` is out of range.
    pub fn apply(&self, tree: Tree) -> Result<Tree, BadOption> {
        self.check()?;
        Ok(self.binarise(rebuild(tree, |_| ())))
    }

    pub(crate) fn check(&self) -> Result<(), BadOption> {
        if self.horizontal > CONTEXT_LIMIT || !(1..=CONTEXT_LIMIT).contains(&self.vertical) {
            return Err(BadOption::new(format!(
                "horizontal is from 0 and vertical from 1, and neither is more than {CONTEXT_LIMIT}"
            )));
        }
        Ok(())
    }

    /// Refines the labels, and leaves the shape as it is.
    pub(crate) fn refined(&self, mut tree: Tree) -> Tree {
        // Children come first, so that their ancestors' labels are still plain.
        for index in (0..tree.nodes.len()).rev() {
            tree.nodes[index].label = self.refined_label(&tree, &tree.nodes[index]);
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
        let tree = self.refined(tree);
        let labels: Vec<_> = wide
            .iter()
            .map(|(id, children)| self.part_labels(&tree, *id, children))
            .collect();
        rebuild(tree, |builder| {
            for ((mut above, children), labels) in wide.into_iter().zip(labels) {
                for (&child, label) in children[1..].iter().zip(labels) {
                    above = builder.add(Some(above), Constituent::phrase(label));
                    builder[child].parent = Some(above);
                }
                builder[children[children.len() - 1]].parent = Some(above);
            }
        })
    }

    /// The children from the outermost to the head.
    fn inward(&self, tree: &Tree, phrase: &Constituent) -> Vec<NodeId> {
        let head = self.head_rules.head(tree, phrase);
        let mut children = phrase.children.to_vec();
        children[head..].reverse();
        children
    }

    /// The labels of the binarisation nodes below `phrase`, from the top.
    fn part_labels(&self, tree: &Tree, phrase: NodeId, inward: &[NodeId]) -> Vec<String> {
        let label = &tree[phrase].label;
        let (category, refinement) =
            label.split_at(label.find(REFINEMENT_MARK).unwrap_or(label.len()));
        let name = |&child: &NodeId| plain_label(&tree[child].label).unwrap_or_default();
        let head = inward[inward.len() - 1];
        let part_label = |children: &[NodeId]| {
            let context = children.iter().take(self.horizontal).map(name).join(",");
            let (before, after) = match self.horizontal {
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

    fn refined_label(&self, tree: &Tree, node: &Constituent) -> String {
        let wants = |refinement| self.refine.contains(&refinement);
        let ancestors = std::iter::successors(node.parent, |&id| tree[id].parent);
        let most = if node.is_terminal() { 1 } else { usize::MAX };
        let mut context: Vec<&str> = ancestors
            .take(most.min(self.vertical - 1))
            .map(|id| tree[id].label.as_str())
            .collect();
        if wants(Refinement::Function) && !self.marks_edges {
            context.push(&node.edge);
        }
        if wants(Refinement::Morphology) {
            context.push(&node.morphology);
        }
        let is_marked = wants(Refinement::Function) && self.marks_edges && !node.edge.is_empty();
        let marked = is_marked.then(|| format!("{EDGE_MARK}{}", node.edge));
        context.extend(marked.as_deref());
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
    (!plain.contains(PART_MARK) && !plain.contains(DOP_PART_MARK)).then_some(plain)
}

/// The edge label in the name of an induced nonterminal, such as `su` in `NP^<S,edge:su>_2`. A
/// binarisation node has none.
pub(crate) fn edge_label(name: &str) -> Option<&str> {
    let (plain, refinements) = name.split_once(REFINEMENT_MARK)?;
    let (mut rest, _) = refinements.rsplit_once('>')?;
    while !rest.starts_with(EDGE_MARK) {
        (_, rest) = rest.split_once(',')?;
    }
    (!plain.contains(PART_MARK)).then(|| &rest[EDGE_MARK.len()..])
}

/// `VP` of `VP_2`, if that is its fan-out. After a binarisation mark, any number is one.
fn without_fan_out(label: &str, fan_out: usize) -> &str {
    let is_mark = |&(stem, digits): &(&str, &str)| match digits.parse::<usize>() {
        Ok(number) => stem.ends_with('>') || (number == fan_out && number > 1 && !stem.is_empty()),
        Err(_) => false,
    };
    label
        .rsplit_once('_')
        .filter(is_mark)
        .map_or(label, |(stem, _)| stem)
}

/// Drops the marks that disco-dop appends to the labels of nodes with gaps.
pub(super) fn without_fan_out_marks(mut tree: Tree) -> Tree {
    let blocks = tree.blocks();
    for (node, blocks) in tree.nodes.iter_mut().zip(blocks) {
        node.label
            .truncate(without_fan_out(&node.label, blocks.len()).len());
    }
    tree
}

/// Lets the children of each binarisation node take its place, and drops all refinements.
pub(crate) fn unbinarise(tree: Tree) -> Tree {
    let ids = tree.ids();
    rebuild(tree, |builder| {
        let is_part = |node: &Constituent| {
            !node.is_terminal() && node.parent.is_some() && plain_label(&node.label).is_none()
        };
        let mut parts = Vec::new();
        for id in ids {
            if let Some(parent) = builder[id].parent
                && is_part(&builder[parent])
            {
                builder[id].parent = builder[parent].parent;
            }
            let node = &mut builder[id];
            if is_part(node) {
                parts.push(id);
            } else if let Some(length) = plain_label(&node.label).map(str::len) {
                node.label.truncate(length);
            }
        }
        parts.into_iter().for_each(|part| _ = builder.remove(part));
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edge_labels_are_read_back_from_names() {
        for (name, edge) in [
            ("NP^<edge:su>", Some("su")),
            ("NP^<S,edge:su>_2'", Some("su")),
            ("N^<NP,N(soort,ev),edge:a,b>c>", Some("a,b>c")),
            ("NP|<..PP>^<S,edge:su>", None),
            ("NP^<S,hedge:su>", None),
            ("edge:su", None),
        ] {
            assert_eq!(edge_label(name), edge, "{name}");
        }
    }
}
