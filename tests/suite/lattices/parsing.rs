//! The k best results on a lattice: each is a derivation together with a path.

use std::collections::HashMap;

use fastrand::Rng;
use itertools::Itertools;
use serde_json::Value;

use super::random::RandomLattice;
use super::{ALL_STRINGS, assert_close, compiled, crossing, tokens};
use crate::common::Scratch;
use crate::common::random_grammar::RandomGrammar;

const PARSE: &str = "cs-parse rep.bin --input att --format jsonl -k 6";
const K: usize = 6;

fn rule_numbers(derivation: &Value) -> Vec<usize> {
    let below = derivation["children"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(rule_numbers);
    [derivation["rule"].as_u64().unwrap() as usize]
        .into_iter()
        .chain(below)
        .collect()
}

/// Gives how many results were compared.
fn compare_with_paths(seed: u64, is_cyclic: bool) -> usize {
    let (grammar, mut rng) = (RandomGrammar::new(seed), Rng::with_seed(seed));
    let lattices = (0..5)
        .map(|_| RandomLattice::new(&mut rng, is_cyclic))
        .collect_vec();
    let input = lattices.iter().map(RandomLattice::text).join("\n");
    let records = compiled(&grammar.clauses()).pipe(PARSE, input).records();
    let (mut best_costs, mut compared) = (HashMap::new(), 0);
    for (id, lattice) in (1..).zip(&lattices) {
        let case = format!("\n{}\n{}", grammar.clauses(), lattice.text());
        let (paths, horizon) = lattice.paths();
        let mut expected = Vec::new();
        for path in paths.iter().filter(|path| path.cost < horizon) {
            let costs = best_costs
                .entry(path.sentence.clone())
                .or_insert_with(|| grammar.best_costs(&path.sentence, K));
            expected.extend(costs.iter().map(|cost| cost + path.cost));
        }
        let is_within = |cost: f64| cost < horizon - 1e-6;
        let expected = expected
            .into_iter()
            .sorted_by(f64::total_cmp)
            .filter(|&cost| is_within(cost))
            .take(K)
            .collect_vec();
        let own = records
            .iter()
            .filter(|record| record["id"] == id.to_string().as_str());
        let found = own
            .filter(|record| record["cost"].as_f64().is_some_and(is_within))
            .collect_vec();
        assert_eq!(found.len(), expected.len(), "{case}");
        for (record, cost) in found.into_iter().zip(expected) {
            assert!(
                (record["cost"].as_f64().unwrap() - cost).abs() < 1e-6,
                "{record} is not {cost}{case}"
            );
            let derivation = grammar
                .evaluate(&rule_numbers(&record["derivation"]))
                .unwrap();
            assert_eq!(
                (&tokens(record), &record["status"]),
                (&derivation.sentence, &"exact".into()),
                "{case}"
            );
            let mut readers = paths
                .iter()
                .filter(|path| path.sentence == derivation.sentence);
            assert!(
                readers.any(|path| (path.cost + derivation.cost - cost).abs() < 1e-6),
                "{record}{case}"
            );
            compared += 1;
        }
    }
    compared
}

#[test]
fn the_best_of_an_acyclic_lattice_are_the_merged_best_of_its_paths() {
    assert!(
        (0..60)
            .map(|seed| compare_with_paths(seed, false))
            .sum::<usize>()
            > 500
    );
}

#[test]
fn so_are_the_best_of_an_automaton_with_cycles() {
    assert!(
        (100..160)
            .map(|seed| compare_with_paths(seed, true))
            .sum::<usize>()
            > 300
    );
}

#[test]
fn a_lattice_of_one_path_gives_the_records_of_its_sentence() {
    let acceptor = |sentence: &String| {
        let arcs = sentence
            .split_whitespace()
            .enumerate()
            .map(|(at, word)| format!("{at} {} {word}\n", at + 1));
        format!(
            "{}{}\n",
            arcs.format(""),
            sentence.split_whitespace().count()
        )
    };
    for grammar in (0..15).map(RandomGrammar::new) {
        let (scratch, sentences) = (compiled(&grammar.clauses()), grammar.sentences(6, 6));
        let plain = scratch
            .pipe(
                "cs-parse rep.bin --format jsonl -k 6",
                sentences.join("\n") + "\n",
            )
            .ok();
        assert_eq!(
            scratch
                .pipe(PARSE, sentences.iter().map(acceptor).join("\n"))
                .ok(),
            plain
        );
    }
}

#[test]
fn the_acceptor_for_all_strings_lists_the_best_sentences_of_the_article_s_example() {
    let best = [
        ("", 3.0),
        ("a c", 6.0),
        ("b d", 9.0),
        ("a a c c", 12.0),
        ("a b c d", 18.0),
        ("a a a c c c", 24.0),
    ];
    for acceptor in [ALL_STRINGS, "0 0 a\n0 0 b\n0 0 c\n0 0 d\n0\n"] {
        for (record, (sentence, denominator)) in crossing()
            .pipe(PARSE, acceptor)
            .records()
            .iter()
            .zip_eq(best)
        {
            assert_eq!(tokens(record), sentence);
            assert_close(&record["weight"], 1.0 / denominator);
        }
    }
}

#[test]
fn a_free_cycle_of_empty_arcs_gives_any_number_of_results() {
    let records = crossing()
        .pipe(PARSE, "0 1 a\n1 1 <eps>\n1 2 c\n2\n")
        .records();
    assert_eq!(records.len(), K);
    records
        .iter()
        .for_each(|record| assert_close(&record["weight"], 1.0 / 6.0));
}

#[test]
fn a_lattice_past_a_limit_is_unfinished_and_the_run_goes_on() {
    let words = (0..4000)
        .map(|word| format!("S(\"w{word}\") [0.5]\n"))
        .join("");
    let long = (0..100_000)
        .map(|state| format!("{state} {} w0\n", state + 1))
        .join("");
    let input = format!(
        "{long}100000\n\n{}1\n\n0 1 w7\n1\n",
        "0 1 <any>\n".repeat(2001)
    );
    let scratch = compiled(&words);
    for tool in [PARSE, "cs-weigh rep.bin --input att"] {
        let records = scratch.pipe(tool, &input).records();
        assert_eq!(
            records.iter().map(|record| &record["status"]).collect_vec(),
            ["unfinished", "unfinished", "exact"]
        );
    }
}

#[test]
#[cfg_attr(not(has_tools), ignore = "needs OpenFst")]
fn the_example_lattice_passes_through_openfst_with_its_best_parse() {
    let scratch = Scratch::with_examples();
    scratch
        .run("mcfg-normalise examples/grammars/english.mcfg | cs-extract -o rep.bin")
        .ok();
    let expected = &scratch
        .run(&format!("{PARSE} examples/lattice/heard.att"))
        .records()[0];
    assert_eq!(tokens(expected), "she read a book about the owls");
    let words = "examples/lattice/words.txt";
    let compile = format!(
        "fstcompile --acceptor --isymbols={words} --keep_isymbols examples/lattice/heard.att"
    );
    let operations = [
        "cat",
        "fstrmepsilon | fstdeterminize | fstminimize",
        "fstreverse | fstreverse | fstpush --push_weights",
        "fstclosure",
    ];
    let options = [
        "--acceptor",
        "",
        "--acceptor --show_weight_one",
        &format!("--osymbols={words}"),
    ];
    for (operation, option) in operations.into_iter().cartesian_product(options) {
        let found = &scratch
            .run(&format!(
                "{compile} | {operation} | fstprint {option} | {PARSE}"
            ))
            .records()[0];
        assert_eq!(found["tree"], expected["tree"]);
        assert!(
            (found["cost"].as_f64().unwrap() - expected["cost"].as_f64().unwrap()).abs() < 5e-3,
            "{operation}"
        );
    }
    scratch
        .run(&format!("{compile} | {PARSE}"))
        .fails_with("run fstprint");
}
