//! Finds the cycles of a graph that is given as a list of edges.

use std::hash::Hash;

use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxBuildHasher;

/// The edges that lie on cycles.
pub(crate) fn on_cycles<Edge, Vertex: Hash + Eq>(
    edges: Vec<Edge>,
    ends: impl Fn(&Edge) -> (Vertex, Vertex),
) -> Vec<Edge> {
    let mut vertices = IndexSet::<_, FxBuildHasher>::default();
    let mut number = |vertex| vertices.insert_full(vertex).0 as u32;
    let numbered = edges
        .iter()
        .map(ends)
        .map(|(source, target)| (number(source), number(target)))
        .collect_vec();
    let mut classes = vec![0; vertices.len()];
    let components = kosaraju_scc(&DiGraph::<(), ()>::from_edges(&numbered));
    for (class, members) in components.iter().enumerate() {
        members
            .iter()
            .for_each(|node| classes[node.index()] = class);
    }
    let is_cyclic = |(source, target)| classes[source as usize] == classes[target as usize];
    let edges = edges.into_iter().zip(numbered);
    edges
        .filter_map(|(edge, ends)| is_cyclic(ends).then_some(edge))
        .collect()
}
