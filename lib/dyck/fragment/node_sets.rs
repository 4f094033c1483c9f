//! A table of bit sets, each over the nodes of one automaton.

use serde::{Deserialize, Serialize};

use crate::id::id;
use crate::sift::members;

id!(
    /// A node of an automaton over fragments.
    NodeId
);

const BITS: usize = u64::BITS as usize;

/// The most words in one table: 256 MiB.
const LARGEST: usize = 32 << 20;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct NodeSets {
    /// The words in each set.
    pub(super) width: usize,
    words: Vec<u64>,
}

impl NodeSets {
    /// Whether a table of this size is within the limit.
    pub(crate) fn fit(count: usize, node_count: usize) -> bool {
        count.saturating_mul(node_count.div_ceil(BITS)) <= LARGEST
    }

    /// `count` empty sets.
    pub(crate) fn new(count: usize, node_count: usize) -> Self {
        let width = node_count.div_ceil(BITS);
        Self {
            width,
            words: vec![0; count * width],
        }
    }

    /// `count` sets of all nodes.
    pub(crate) fn full(count: usize, node_count: usize) -> Self {
        Self {
            width: node_count.div_ceil(BITS),
            words: Self::everywhere(node_count).repeat(count),
        }
    }

    /// The words of the set of all nodes.
    fn everywhere(node_count: usize) -> Vec<u64> {
        let word = |first: usize| u64::MAX >> (BITS - (node_count - first).min(BITS));
        (0..node_count).step_by(BITS).map(word).collect()
    }

    /// Whether this is a table of `count` sets, with no member from `node_count` on.
    pub(crate) fn has_shape(&self, count: usize, node_count: usize) -> bool {
        let all = Self::everywhere(node_count);
        let mut words = self.words.iter().zip(all.iter().cycle());
        self.width == all.len()
            && self.words.len() == count * self.width
            && words.all(|(word, all)| word & !all == 0)
    }

    /// Whether each set has all nodes.
    pub(super) fn are_full(&self, node_count: usize) -> bool {
        // The first has them, and each word equals the one a set before it.
        self.words.is_empty()
            || (self.words.starts_with(&Self::everywhere(node_count))
                && self.words.starts_with(&self.words[self.width..]))
    }

    /// Adds a set, given by its words.
    pub(crate) fn push(&mut self, words: impl IntoIterator<Item = u64>) {
        self.words.extend(words);
    }

    #[inline]
    pub(crate) fn words(&self, set: usize) -> &[u64] {
        &self.words[set * self.width..][..self.width]
    }

    #[inline]
    pub(crate) fn contains(&self, set: usize, node: NodeId) -> bool {
        self.word(set, node.index() / BITS) >> (node.index() % BITS) & 1 == 1
    }

    /// Returns whether the node is new to the set.
    #[inline]
    pub(crate) fn insert(&mut self, set: usize, node: NodeId) -> bool {
        let is_new = !self.contains(set, node);
        self.words[set * self.width + node.index() / BITS] |= 1 << (node.index() % BITS);
        is_new
    }

    /// Adds the members of another set, given by its words.
    #[inline]
    pub(crate) fn unite(&mut self, set: usize, others: &[u64]) {
        let words = &mut self.words[set * self.width..][..self.width];
        words
            .iter_mut()
            .zip(others)
            .for_each(|(word, other)| *word |= other);
    }

    /// The sizes of all sets together.
    pub(crate) fn member_count(&self) -> usize {
        self.words
            .iter()
            .map(|word| word.count_ones() as usize)
            .sum()
    }

    #[inline]
    pub(super) fn word(&self, set: usize, word: usize) -> u64 {
        self.words[set * self.width + word]
    }

    /// One word of every set.
    #[inline]
    pub(crate) fn column(&self, word: usize) -> impl Iterator<Item = u64> {
        self.words
            .chunks_exact(self.width)
            .map(move |set| set[word])
    }

    /// Replaces one word of every set.
    pub(super) fn set_column(&mut self, word: usize, column: Vec<u64>) {
        let words = self.words.iter_mut().skip(word).step_by(self.width);
        words.zip(column).for_each(|(word, new)| *word = new);
    }

    /// Narrows each set to the nodes that `mask` gives for its label and each word, and drops the
    /// sets that this leaves empty, with their labels.
    #[inline]
    pub(super) fn narrow<Label: Copy>(
        &mut self,
        labels: &mut Vec<Label>,
        mask: impl Fn(Label, usize) -> u64,
    ) {
        let mut kept = 0;
        for set in 0..labels.len() {
            let mut any = 0;
            for word in 0..self.width {
                let nodes = self.word(set, word) & mask(labels[set], word);
                self.words[kept * self.width + word] = nodes;
                any |= nodes;
            }
            labels[kept] = labels[set];
            kept += usize::from(any != 0);
        }
        labels.truncate(kept);
        self.words.truncate(kept * self.width);
    }

    pub(crate) fn members(&self, set: usize) -> impl Iterator<Item = NodeId> {
        let words = self.words(set).iter().enumerate();
        words.flat_map(|(word, &bits)| members(word, bits).map(NodeId::new))
    }
}
