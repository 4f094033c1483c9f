//! Inputs on which the chart's bounds say little, so that the search turns to the engine.

use super::{compiled, number, parse, statuses};

/// The expected values come from a plain top-down sum over all items.
#[test]
fn rna_sequences_get_their_exact_best_derivations() {
    let dense = compiled(include_str!("../../../examples/hard/rna-dense.mcfg"));
    let records = parse(
        &dense,
        include_str!("../../../examples/hard/rna-dense.txt"),
        "-k 3",
    );
    assert_eq!(statuses(&records), ["1 exact"; 3]);
    assert!((number(&records[0], "weight") / 1.117_001_35e-84 - 1.0).abs() < 1e-8);
    assert!(records.is_sorted_by_key(|record| number(record, "cost")));

    let pseudoknot = compiled(include_str!("../../../examples/hard/rna-pseudoknot.mcfg"));
    let bases = include_str!("../../../examples/hard/rna-pseudoknot-70.txt");
    let records = parse(&pseudoknot, bases, "");
    assert_eq!(statuses(&records), ["1 exact"]);
    assert!((number(&records[0], "cost") - 115.736).abs() < 1e-3);
}

#[test]
fn a_graph_without_a_path_is_proven_to_have_none() {
    let scratch = compiled(include_str!("../../../examples/hard/reachability.mcfg"));
    let graph = include_str!("../../../examples/hard/reachability.att");
    assert_eq!(statuses(&parse(&scratch, graph, "--input att")), ["1 none"]);
}
