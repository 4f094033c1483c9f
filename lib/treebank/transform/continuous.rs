//! Makes a tree continuous, so that plain brackets can show it.
//!
//! Either way, each block of a phrase has a *holder*: the node that gets the children in it.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::heads::HeadRules;
use crate::treebank::edit::rebuild;
use crate::treebank::format::check_node_count;
use crate::treebank::tree::{Blocks, Constituent, NodeId, Tree};

/// What follows the label of each part of a split phrase, as in Boyd (2007).
const SPLIT_MARK: char = '*';

/// How a tree is made continuous.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum GapRemoval {
    /// A phrase keeps the tokens around its head, and its other children move up
    Raise,
    /// A phrase becomes one phrase for each run of adjacent tokens, marked as in VP*
    Split,
}

impl GapRemoval {
    pub(super) fn apply(self, tree: Tree) -> Result<Tree, String> {
        let blocks = tree.blocks();
        if self == Self::Split {
            check_node_count(blocks.iter().map(Blocks::len).sum())?;
        }
        let heads = head_positions(&tree);
        let ids = tree.ids();
        Ok(rebuild(tree, |builder| {
            let mut holders: Vec<Vec<NodeId>> = Vec::with_capacity(blocks.len());
            for id in ids {
                let parent = builder[id].parent;
                let own = &blocks[id.index()];
                let kept = heads[id.index()].map(|head| block_at(own, head));
                let mut own_holders = Vec::with_capacity(own.len());
                if self == Self::Split && own.len() > 1 {
                    builder[id].label.push(SPLIT_MARK);
                }
                for (index, block) in own.iter().enumerate() {
                    let above = parent.map(|parent| {
                        holders[parent.index()][block_at(&blocks[parent.index()], block.start)]
                    });
                    own_holders.push(match (self, above) {
                        _ if Some(index) == kept => {
                            builder[id].parent = above;
                            id
                        }
                        (Self::Raise, Some(above)) => above,
                        _ => {
                            let Constituent { label, edge, .. } = &builder[id];
                            let part = Constituent {
                                edge: edge.clone(),
                                ..Constituent::phrase(label)
                            };
                            builder.add(above, part)
                        }
                    });
                }
                holders.push(own_holders);
            }
        }))
    }
}

/// The index of the block that holds `position`.
fn block_at(blocks: &Blocks, position: usize) -> usize {
    blocks.partition_point(|block| block.end <= position)
}

/// The position of the token that heads each node, if it has tokens.
fn head_positions(tree: &Tree) -> Vec<Option<usize>> {
    let rules = HeadRules::default();
    let mut positions = vec![None; tree.nodes.len()];
    for id in tree.ids().rev() {
        let node = &tree[id];
        let head = node.children.get(rules.head(tree, node));
        let below = head
            .into_iter()
            .chain(&node.children)
            .find_map(|child| positions[child.index()]);
        positions[id.index()] = node.token.as_ref().map(|token| token.position).or(below);
    }
    positions
}
