//! The order in which the chart fills its rows.
//!
//! Chains need their sources first. Beyond that, neighbours should take the same number of turns
//! in the kernel's inner loops, because a mispredicted end of a loop costs more than the loop.

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;

use super::approximation::RowId;
use super::rows::Rows;
use crate::cost::Cost;

pub(super) struct Order {
    /// The new number of each row.
    pub(super) renumbered: Vec<RowId>,
    /// Where each cycle begins and ends, in the new numbers.
    pub(super) cycles: Vec<[RowId; 2]>,
}

/// `shortest` is the least number of tokens that each row derives.
pub(super) fn for_the_chart(rows: &Rows, shortest: &[Cost]) -> Order {
    let count = rows.pairs.len();
    let mut sources = DiGraph::<(), ()>::with_capacity(count, rows.links.len());
    (0..count).for_each(|_| _ = sources.add_node(()));
    sources.extend_with_edges(rows.links.iter().map(|link| (link.target.0, link.source.0)));

    // How many chains lie below each row at most, with each cycle counted as one row.
    let mut levels = vec![0; count];
    let mut groups = kosaraju_scc(&sources);
    for group in &groups {
        let below = group.iter().flat_map(|&row| sources.neighbors(row));
        let level = below
            .map(|source| levels[source.index()] + 1)
            .max()
            .unwrap_or(0);
        group.iter().for_each(|row| levels[row.index()] = level);
    }
    // Whether all that a row derives has one length. A pair's halves are older than the pair.
    let mut fixed: Vec<bool> = Vec::with_capacity(count);
    for (pair, &level) in rows.pairs.iter().zip(&levels) {
        fixed.push(level == 0 && pair.iter().flatten().all(|half| fixed[half.index()]));
    }
    groups.sort_by_cached_key(|group| {
        let row = group[0].index();
        let cuts = |pair: [RowId; 2]| {
            let varying = pair.iter().filter(|half| !fixed[half.index()]).count();
            (varying, shortest[row], pair)
        };
        (
            levels[row],
            group.len(),
            sources.neighbors(group[0]).count(),
            rows.pairs[row].map(cuts),
        )
    });

    let finished = finishing_times(&sources);
    let mut order = Order {
        renumbered: vec![RowId(0); count],
        cycles: Vec::new(),
    };
    let mut next = 0;
    for group in groups {
        if group.len() > 1 {
            order
                .cycles
                .push([next, next + group.len()].map(RowId::new));
        }
        for row in group.into_iter().sorted_by_key(|row| finished[row.index()]) {
            order.renumbered[row.index()] = RowId::new(next);
            next += 1;
        }
    }
    order
}

/// The postorder of a depth-first search. In this order few chains of a cycle point backwards.
fn finishing_times(graph: &DiGraph<(), ()>) -> Vec<usize> {
    let mut times = vec![0; graph.node_count()];
    let mut search = DfsPostOrder::empty(graph);
    let mut time = 0;
    for root in (0..graph.node_count()).map(NodeIndex::new) {
        search.move_to(root);
        while let Some(node) = search.next(graph) {
            times[node.index()] = time;
            time += 1;
        }
    }
    times
}
