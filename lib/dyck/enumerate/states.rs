//! The nodes at which a product has the generator's states before and after each nonterminal.

use super::binarised::SymbolId;
use crate::dyck::fragment::{Automaton, Fragments, NodeId};

const BITS: usize = u64::BITS as usize;

/// For every 64 nodes, a word of bits for each generator state.
pub(super) struct States(Vec<Vec<u64>>);

/// Tells for which nonterminals the product has the states at two nodes.
#[derive(Clone, Copy)]
pub(super) struct Between<'s> {
    /// For each nonterminal, the words of its two states that hold the first node, and the last.
    first: &'s [[u64; 2]],
    last: &'s [[u64; 2]],
    bits: [u64; 2],
}

impl States {
    pub(super) fn of(product: &Automaton, fragments: &Fragments) -> Self {
        let of_loops = |word| {
            let mut states = vec![0; fragments.generator.state_count()];
            for (arcs, nodes) in product.loops.iter().zip(product.presence.column(word)) {
                let (source, target) = fragments.controls(arcs.fragment);
                states[source.index()] |= nodes;
                states[target.index()] |= nodes;
            }
            states
        };
        let mut states = Vec::from_iter((0..product.node_count.div_ceil(BITS)).map(of_loops));
        for arc in &product.moves {
            let (source, target) = fragments.controls(arc.fragment);
            for (state, node) in [(source, arc.from), (target, arc.to)] {
                states[node.index() / BITS][state.index()] |= bit(node);
            }
        }
        Self(states)
    }

    #[inline]
    pub(super) fn between(&self, from: NodeId, to: NodeId) -> Between<'_> {
        let words = |node: NodeId| self.0[node.index() / BITS].as_chunks().0;
        let first = words(from);
        Between {
            first,
            last: &words(to)[..first.len()],
            bits: [bit(from), bit(to)],
        }
    }
}

impl Between<'_> {
    /// Whether the product has the state before it at the first node, and the one after at the last.
    #[inline]
    pub(super) fn admits(self, nonterminal: SymbolId) -> bool {
        let [before, _] = self.first[nonterminal.index()];
        let [_, after] = self.last[nonterminal.index()];
        (before & self.bits[0] != 0) & (after & self.bits[1] != 0)
    }
}

#[inline]
fn bit(node: NodeId) -> u64 {
    1 << (node.index() % BITS)
}
