//! Moves an acceptor's costs along its paths until no arc has a negative one.
//!
//! Each state gets a potential, the least that it costs to get there. An arc's cost is lowered by
//! the difference of the potentials at its ends, and a final cost is raised by its state's, so
//! every accepting path costs what it did (Johnson 1977).

use petgraph::graph::NodeIndex;
use petgraph::visit::{Dfs, DfsPostOrder, Reversed, Walker};

use super::acceptor::Acceptor;
use crate::cost::Cost;

/// How far below zero OpenFst's single-precision arithmetic may leave a cost that is zero.
const ROUNDING: f64 = 1e-5;

/// The most looks at an arc. Only an acceptor with cycles needs more than two at each.
const MOST_STEPS: usize = 100_000_000;

/// Zero for a cost that only rounding has made negative.
pub(super) fn rounded(cost: Cost) -> Cost {
    if (-ROUNDING..=0.0).contains(&cost.0) {
        Cost::ZERO
    } else {
        cost
    }
}

impl Acceptor {
    /// `None` if a cycle keeps lowering the potentials, or the steps run out. A final cost stays
    /// negative only if some whole path's is.
    pub(super) fn reweight(&mut self) -> Option<()> {
        let potentials = self.potentials()?;
        // The states that no accepting path has are trimmed later, and any cost will do there.
        for arc in &mut self.arcs {
            let lowered =
                potentials[arc.source.index()] + arc.cost - potentials[arc.target.index()];
            arc.cost = Cost(if lowered.0.is_finite() {
                lowered.0.max(0.0)
            } else {
                arc.cost.0.abs()
            });
        }
        for (state, cost) in &mut self.finals {
            let raised = potentials[state.index()] + *cost;
            *cost = if raised.is_finite() {
                rounded(raised)
            } else {
                Cost::ZERO
            };
        }
        Some(())
    }

    /// The Bellman-Ford algorithm, with the arcs in topological order where they have one.
    fn potentials(&self) -> Option<Vec<Cost>> {
        let graph = self.graph();
        let mut ranks = vec![0; self.state_count];
        let postorder = DfsPostOrder::new(&graph, NodeIndex::new(0)).iter(&graph);
        for (rank, node) in postorder.enumerate() {
            ranks[node.index()] = rank;
        }
        let mut backwards = Dfs::empty(&graph);
        backwards
            .stack
            .extend(self.finals.iter().map(|end| NodeIndex::new(end.0.index())));
        while backwards.next(Reversed(&graph)).is_some() {}
        let mut arcs = Vec::from_iter(&self.arcs);
        arcs.retain(|arc| backwards.discovered[arc.target.index()]);
        arcs.sort_by_key(|arc| std::cmp::Reverse(ranks[arc.source.index()]));
        let mut potentials = vec![Cost::INFINITE; self.state_count];
        potentials[0] = Cost::ZERO;
        for _ in 0..=self.state_count.min(MOST_STEPS / (arcs.len() + 1)) {
            let mut is_settled = true;
            for arc in &arcs {
                let cost = potentials[arc.source.index()] + arc.cost;
                let potential = &mut potentials[arc.target.index()];
                // Rounding alone can lower a potential each time round a cycle that is free.
                is_settled &=
                    !cost.is_finite() || cost.0 + 1e-12 * (1.0 + cost.0.abs()) >= potential.0;
                *potential = cost.min(*potential);
            }
            if is_settled {
                return Some(potentials);
            }
        }
        None
    }
}
