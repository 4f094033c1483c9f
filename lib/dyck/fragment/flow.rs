//! Passes sets of nodes along the generator's transitions that read no token.
//!
//! The states are swept in reverse postorder, as in data-flow analysis. One sweep settles all that
//! lies on no cycle, and it reads the transitions in the order of their memory.

use std::collections::VecDeque;

use petgraph::graph::DiGraph;
use petgraph::visit::DfsPostOrder;

use crate::repr::{FragmentId, GeneratorState, Lists};

/// With cycles, a generator can need as many sweeps as it has states. After this many, an agenda
/// takes over.
const MOST_SWEEPS: usize = 64;

pub(super) struct Flow {
    order: Vec<GeneratorState>,
    /// Each state's place in that order.
    places: Vec<usize>,
    /// For each state in that order, the fragment and the other end of each transition from it.
    transitions: Lists<[u32; 2]>,
}

impl Flow {
    /// `ends` gives the state that a fragment leads from, and the one that it leads to.
    pub(super) fn new(
        silent: &[FragmentId],
        ends: impl Fn(FragmentId) -> (GeneratorState, GeneratorState),
    ) -> Self {
        let edges = silent.iter().map(|&fragment| ends(fragment));
        let graph = DiGraph::<(), ()>::from_edges(edges.map(|(near, far)| (near.0, far.0)));
        let mut search = DfsPostOrder::empty(&graph);
        let mut order = Vec::new();
        for root in graph.node_indices() {
            search.move_to(root);
            let nodes = std::iter::from_fn(|| search.next(&graph));
            order.extend(nodes.map(|node| GeneratorState::new(node.index())));
        }
        order.reverse();
        let mut places = vec![0; order.len()];
        for (place, state) in order.iter().enumerate() {
            places[state.index()] = place;
        }
        let transitions = silent.iter().map(|&fragment| {
            let (near, far) = ends(fragment);
            (places[near.index()], [fragment.0, far.0])
        });
        Self {
            transitions: Lists::grouped(order.len(), transitions),
            order,
            places,
        }
    }

    /// Passes the `nodes` of each state on along each fragment that `is_present`, as far as they
    /// get.
    pub(super) fn spread(&self, nodes: &mut [u64], is_present: &[bool]) {
        let mut passed = vec![0; self.order.len()];
        for _ in 0..MOST_SWEEPS {
            let mut is_settled = true;
            for (place, (state, passed)) in self.order.iter().zip(&mut passed).enumerate() {
                let here = nodes[state.index()];
                if here != *passed {
                    (*passed, is_settled) = (here, false);
                    for &[fragment, far] in self.transitions.get(place) {
                        nodes[far as usize] |= here * u64::from(is_present[fragment as usize]);
                    }
                }
            }
            if is_settled {
                return;
            }
        }
        let mut agenda = VecDeque::from_iter(0..self.order.len());
        while let Some(place) = agenda.pop_front() {
            let here = nodes[self.order[place].index()];
            if here != std::mem::replace(&mut passed[place], here) {
                for &[fragment, far] in self.transitions.get(place) {
                    if is_present[fragment as usize] && here & !nodes[far as usize] != 0 {
                        nodes[far as usize] |= here;
                        agenda.push_back(self.places[far as usize]);
                    }
                }
            }
        }
    }
}
