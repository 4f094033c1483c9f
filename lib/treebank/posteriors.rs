//! How probable the phrases of a sentence are, as `cs-weigh --posteriors` gives it.

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::tree::{Blocks, Tree, join};

/// The probability of each label over each set of tokens. What is not listed has none.
#[derive(Deserialize)]
#[serde(from = "Vec<ListedNode>")]
pub(crate) struct NodeProbabilities(FxHashMap<(String, Blocks), f64>);

#[derive(Deserialize)]
struct ListedNode {
    label: String,
    spans: Vec<(usize, usize)>,
    probability: f64,
}

impl From<Vec<ListedNode>> for NodeProbabilities {
    fn from(nodes: Vec<ListedNode>) -> Self {
        let mut sums = FxHashMap::default();
        for node in nodes {
            let mut spans = Vec::from_iter(node.spans.into_iter().map(|(start, end)| start..end));
            *sums.entry((node.label, join(&mut spans))).or_default() += node.probability;
        }
        Self(sums)
    }
}

impl NodeProbabilities {
    /// The probability of each phrase of `tree` that has tokens, and of each tag that is listed.
    pub(super) fn of_nodes(&self, tree: &Tree) -> Vec<Option<f64>> {
        let nodes = tree.nodes.iter().zip(tree.blocks());
        let probabilities = nodes.map(|(node, blocks)| {
            let key = (!blocks.is_empty()).then_some((node.label.clone(), blocks))?;
            let unlisted = (!node.is_terminal()).then_some(0.0);
            self.0.get(&key).copied().or(unlisted)
        });
        probabilities.collect()
    }
}
