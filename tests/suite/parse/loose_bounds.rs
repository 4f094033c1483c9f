//! Inputs on which the chart's bounds say little, so that the search fits them anew or turns to the
//! engine.

use itertools::Itertools;
use serde_json::Value;

use super::{compiled, number, parse, status_and_weight, statuses};
use crate::common::random_treebank;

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

/// A second chart shows that the cost split was fitted to a sentence. `cs-weigh` uses no split.
#[test]
fn sentences_with_a_split_of_their_own_cost_what_the_engine_says() {
    let mut fitted = 0;
    // Under these grammars most sentences are hard enough for a fit, but not for the engine.
    for seed in [2, 3, 7, 9] {
        let scratch = compiled(&random_treebank::grammar(seed));
        let line = |seed| {
            format!(
                "s{seed}\t{}\n",
                random_treebank::sentence(seed, 50).join(" ")
            )
        };
        let sentences = (0..3).map(line).join("");
        let records = parse(&scratch, &sentences, "--ids -j 1 --stats stats");
        let expected = scratch.pipe("cs-weigh rep.bin --ids --semiring viterbi", &sentences);
        for (record, expected) in records.iter().zip_eq(expected.records()) {
            assert_eq!(record["status"], "exact");
            assert_eq!(number(record, "cost"), number(&expected, "cost"), "{seed}");
        }
        let is_fitted = |stats: &&Value| number(stats, "charts") > 1.0;
        fitted += scratch
            .run("cat stats")
            .records()
            .iter()
            .filter(is_fitted)
            .count();
        let alone = parse(&scratch, &line(2), "--ids --portable");
        assert_eq!(alone[..], records[2..]);
    }
    assert!(fitted >= 6, "{fitted}");
}
