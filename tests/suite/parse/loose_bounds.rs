//! Inputs on which the chart's bounds say little, so that the search turns to the engine.

use super::{compiled, parse, status_and_weight, statuses};

/// The expected values come from a plain top-down sum over all items.
#[test]
fn rna_sequences_get_their_exact_best_derivations() {
    let dense = compiled(include_str!("../../../examples/hard/rna-dense.mcfg"));
    let (status, weight) = status_and_weight(
        &dense,
        include_str!("../../../examples/hard/rna-dense.txt"),
        "",
    );
    assert!(status == "exact" && (weight / 1.117_001_35e-84 - 1.0).abs() < 1e-8);

    let pseudoknot = compiled(include_str!("../../../examples/hard/rna-pseudoknot.mcfg"));
    let bases = include_str!("../../../examples/hard/rna-pseudoknot-70.txt");
    let (status, weight) = status_and_weight(&pseudoknot, bases, "");
    assert!(status == "exact" && (weight.ln() + 115.736).abs() < 1e-3);
}

#[test]
fn a_graph_without_a_path_is_proven_to_have_none() {
    let scratch = compiled(include_str!("../../../examples/hard/reachability.mcfg"));
    let graph = include_str!("../../../examples/hard/reachability.att");
    assert_eq!(statuses(&parse(&scratch, graph, "--input att")), ["1 none"]);
}
