//! Posteriors, entropy, margins, forests and samples, against lists of derivations.

use std::collections::BTreeMap;

use fastrand::Rng;
use itertools::Itertools;
use serde_json::{Value, json};

use super::cases::{Case, Listed, Phrase, shares};
use super::{number, posteriors, weigh, weigh_all};
use crate::common::Scratch;
use crate::common::random_grammar::{Features, RandomGrammar};
use crate::lattices::random::RandomLattice;
use crate::lattices::{ALL_STRINGS, assert_close, compiled, crossing};

#[track_caller]
fn assert_sums(record: &Value, derivations: &[&Listed], context: &str) {
    let (total, shares) = shares(derivations);
    let entropy: f64 = shares.iter().map(|(_, share)| -share * share.log2()).sum();
    let mut expected = BTreeMap::<Phrase, f64>::new();
    for (derivation, share) in shares {
        for node in &derivation.nodes {
            *expected.entry(node.clone()).or_default() += share;
        }
    }
    let found = posteriors(record);
    assert!(found.keys().eq(expected.keys()), "{record}\n{context}");
    let numbers = [
        (number(&record["cost"]), -total.ln()),
        (number(&record["entropy"]), entropy),
    ];
    for (found, expected) in found
        .into_values()
        .zip(expected.into_values())
        .chain(numbers)
    {
        assert!((found - expected).abs() < 1e-7, "{record}\n{context}");
    }
}

fn records(cases: &[Case]) -> String {
    cases.iter().map(|it| format!("{}\n", it.record)).collect()
}

#[test]
fn posteriors_and_entropy_are_those_of_the_derivations() {
    let mut ambiguous = 0;
    for grammar in (0..60).map(RandomGrammar::new) {
        let cases = Case::all(&grammar, grammar.seed % 2 == 0);
        let scratch = compiled(&grammar.clauses());
        let flags = "--input spans --posteriors --entropy";
        for (record, case) in weigh_all(&scratch, flags, &records(&cases))
            .iter()
            .zip_eq(&cases)
        {
            assert_sums(
                record,
                &case.derivations.iter().collect_vec(),
                &grammar.clauses(),
            );
            assert_eq!(record["status"], "exact");
            ambiguous += usize::from(case.derivations.len() > 1);
        }
    }
    assert!(ambiguous > 30, "{ambiguous}");
}

/// With rules of at most two symbols, an edge is a node together with its rule and its children.
#[test]
fn a_margin_keeps_the_derivations_made_of_what_those_near_the_best_use() {
    let mut pruned = 0;
    for seed in 0..120 {
        let features = Features {
            rank: 2,
            deleting: false,
            chain_cycles: true,
            terminals_among_variables: false,
            empty_components: seed % 2 == 0,
            ..Features::varied(seed)
        };
        let grammar = RandomGrammar::with(seed, features);
        let mut cases = Case::all(&grammar, seed % 3 > 0);
        cases.retain(|case| case.derivations.len() > 1);
        if cases.is_empty() {
            continue;
        }
        let flags = "--input spans --posteriors --entropy --margin 1.1";
        let found = weigh_all(&compiled(&grammar.clauses()), flags, &records(&cases));
        for (record, case) in found.iter().zip_eq(&cases) {
            let all = &case.derivations;
            let best = all.iter().map(|it| it.cost).fold(f64::INFINITY, f64::min);
            let near = all.iter().filter(|it| it.cost <= best + 1.1).collect_vec();
            let nodes: Vec<_> = near
                .iter()
                .flat_map(|it| &it.nodes)
                .sorted()
                .dedup()
                .collect();
            let context = format!("{record}\n{}", grammar.clauses());
            assert!(
                posteriors(record).keys().eq(nodes.iter().copied()),
                "{context}"
            );
            // The sum lies between that of those derivations and that of all with their nodes.
            let is_made_of_them = |it: &&Listed| it.nodes.iter().all(|node| nodes.contains(&node));
            let most = shares(&all.iter().filter(is_made_of_them).collect_vec()).0;
            let weight = number(&record["weight"]);
            assert!(weight >= shares(&near).0 * (1.0 - 1e-7), "{context}");
            assert!(weight <= most * (1.0 + 1e-7), "{context}");
            assert_eq!(record["status"], "approximate");
            pruned += usize::from(near.len() < all.len());
        }
    }
    assert!(pruned > 15, "{pruned}");
}

#[test]
fn a_margin_drops_a_costly_rule_between_nodes_that_it_keeps() {
    let scratch =
        compiled("%weights cost\nS(x) -> A(x) [1]\nS(x) -> A(x) [2]\nS(x) -> A(x) [4]\nA(a)");
    for (margin, count) in [(0, "1"), (1, "2"), (2, "2"), (3, "3")] {
        let record = weigh(&scratch, &format!("--count --margin {margin}"), "a");
        assert_eq!(record["count"], count);
        assert!(record["reason"].as_str().unwrap().contains("lower bound"));
        let listed = weigh(&scratch, &format!("--semiring pr2 --margin {margin}"), "a");
        assert_eq!(listed["derivations"].to_string(), count);
    }
    let prefix = weigh(&scratch, "--prefix --margin 1", "a");
    assert_close(&prefix["prefix"][0], (-1f64).exp() + (-2f64).exp());
    assert_eq!(
        weigh(&scratch, "--semiring viterbi --margin 1", "a")["status"],
        "exact"
    );
    assert_eq!(weigh(&scratch, "--margin 1", "a a")["status"], "none");
    scratch.run("cs-weigh rep.bin --margin -1").exits(2);
}

/// The numbers of a derivation's rules, each before those of its children.
fn rule_numbers(node: &Value) -> Vec<usize> {
    let below = node["children"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(rule_numbers);
    let own = node["rule"].as_u64().unwrap() as usize;
    [own].into_iter().chain(below).collect()
}

/// Up to 100 derivations of the forest of one input, whatever they spell.
fn forest_derivations(scratch: &Scratch, form: &str, input: &str) -> Vec<Value> {
    let script = format!(
        "cs-weigh rep.bin --forest --input {form} | cs-extract -o forest.bin &&
        cs-parse forest.bin --input att all -k 100 --format jsonl"
    );
    scratch
        .write("all", ALL_STRINGS)
        .pipe(&script, input)
        .records()
}

#[test]
fn a_forest_has_just_the_sentence_s_derivations() {
    let mut checked = 0;
    for grammar in (0..40).map(RandomGrammar::new) {
        let Some(case) = Case::all(&grammar, grammar.seed % 2 == 0)
            .into_iter()
            .next()
        else {
            continue;
        };
        let scratch = compiled(&grammar.clauses());
        let found = forest_derivations(&scratch, "spans", &case.record.to_string());
        let found: BTreeMap<_, _> = (found.iter())
            .map(|record| (rule_numbers(&record["derivation"]), record))
            .collect();
        assert_eq!(found.len(), case.derivations.len(), "{}", grammar.clauses());
        for derivation in &case.derivations {
            let record = found[&derivation.rules];
            assert_close(&record["cost"], derivation.cost);
            assert_eq!(record["tokens"], case.record["tokens"]);
        }
        checked += found.len();
    }
    assert!(checked > 50, "{checked}");
}

#[test]
fn a_lattice_s_forest_has_its_sums() {
    let mut checked = 0;
    for seed in 0..60 {
        let scratch = compiled(&RandomGrammar::new(seed).clauses());
        let lattice = RandomLattice::new(&mut Rng::with_seed(seed), seed % 2 == 0).text();
        let own = weigh(&scratch, "--input att --entropy", &lattice);
        if own["status"] != "exact" {
            continue;
        }
        let script = "cs-weigh rep.bin --forest --input att | cs-extract -o rep.bin";
        scratch.pipe(script, &lattice).ok();
        let forest = weigh(&scratch, "--input att --entropy", ALL_STRINGS);
        assert_close(&forest["cost"], number(&own["cost"]));
        assert_close(&forest["entropy"], number(&own["entropy"]));
        checked += 1;
    }
    assert!(checked > 15, "{checked}");
}

#[test]
fn a_forest_needs_one_input_with_a_derivation() {
    let scratch = crossing();
    for (input, phrase) in [
        ("", "there is none"),
        ("a c\nb d\n", "there is a second"),
        ("c a\n", "no derivation"),
        ("a x\n", "unknown token \"x\""),
    ] {
        let run = scratch.pipe("cs-weigh rep.bin --forest", input);
        assert!(run.fails_with(phrase).stdout.is_empty());
    }
}

#[test]
fn on_a_cycle_a_node_is_expected_as_often_as_the_series_says() {
    let scratch = compiled("S(x) -> A(x) [0.75]\nA(x) -> S(x) [1]\nS(a) [0.25]\n");
    let record = weigh(&scratch, "--posteriors --entropy", "a");
    let expected = json!([
        {"label": "A", "spans": [[0, 1]], "probability": 3},
        {"label": "S", "spans": [[0, 1]], "probability": 4}
    ]);
    assert_eq!(record["nodes"], expected);
    assert_eq!(record["tree"], "(S 0=a)");
    let choice = -(0.75 * 0.75f64.log2() + 0.25 * 0.25f64.log2());
    assert_close(&record["entropy"], 4.0 * choice);
    let none = weigh(&scratch, "--posteriors --entropy", "a a");
    assert_eq!(
        (&none["tokens"], none.get("nodes")),
        (&json!(["a", "a"]), None)
    );
    assert!(none["entropy"].is_null());
}

#[test]
fn the_entropy_after_a_prefix_is_that_of_its_automaton() {
    let mut checked = 0;
    for seed in (0..100).step_by(5) {
        let scratch = compiled(&RandomGrammar::new(seed).clauses());
        let record = weigh(&scratch, "--prefix --entropy", "a b a");
        let automata = (0..=3).map(|length| {
            let arcs = (0..length).map(|at| format!("{at} {} {}\n", at + 1, ["a", "b"][at % 2]));
            format!("{}{length} {length} <any>\n{length}\n", arcs.format(""))
        });
        let wholes = weigh_all(
            &scratch,
            "--input att --entropy",
            &automata.collect_vec().join("\n"),
        );
        let entropies = [&record["total_entropy"]].into_iter();
        let entropies = entropies.chain(record["entropy"].as_array().unwrap());
        for (length, (entropy, whole)) in entropies.zip_eq(&wholes).enumerate() {
            let Some(after) = whole["entropy"].as_f64() else {
                assert!(entropy.is_null());
                continue;
            };
            assert_close(entropy, after);
            if let Some(token) = length.checked_sub(1) {
                let reduction = (number(&wholes[token]["entropy"]) - after).max(0.0);
                assert!((number(&record["reduction"][token]) - reduction).abs() < 1e-7);
                checked += 1;
            }
        }
    }
    assert!(checked > 20, "{checked}");
}

#[test]
fn a_table_has_a_line_for_each_token() {
    let scratch = compiled("S(\"it's\" x) -> N(x) [0.5]\nS(b) [0.5]\nN(a) [0.5]\nN(b) [0.5]\n");
    let table = scratch.pipe(
        "cs-weigh rep.bin --prefix --entropy --table",
        "it's a\n\nb b\n",
    );
    let expected = "id position token prefix surprisal entropy reduction status
1 1 \"it's\" 0.5 1 1 0.5 exact
1 2 a 0.25 1 0 1 exact
3 1 b 0.5 1 0 1.5 none
3 2 b 0 NA NA NA none
";
    assert_eq!(table.ok(), expected.replace(' ', "\t"));
    scratch.run("cs-weigh rep.bin --table").exits(2);
    scratch
        .run("cs-weigh rep.bin --entropy --semiring viterbi")
        .exits(2);
}

#[test]
fn surprisal_without_weights_gets_a_warning() {
    let run = compiled("S(a)\nS(b)\n").pipe("cs-weigh rep.bin --prefix", "a\n");
    assert!(run.exits(0).stderr.contains("--weights count"));
    let run = crossing().pipe("cs-weigh rep.bin --prefix", "a\n");
    assert_eq!(run.exits(0).stderr, "");
}

#[test]
fn nodes_count_states_and_a_tree_comes_only_if_its_tokens_do_too() {
    let scratch = compiled("S(a x) -> S(x) [0.5]\nS(b) [0.5]\n");
    let record = weigh(
        &scratch,
        "--posteriors --input choices",
        "a:0.5|<eps>:0.5 b",
    );
    assert_eq!(
        (&record["tokens"], record.get("tree")),
        (&json!(["b"]), None)
    );
    assert_close(
        &json!(posteriors(&record)[&("S".into(), vec![[1, 2]])]),
        1.0 / 3.0,
    );
    let record = weigh(&scratch, "--posteriors --input att", ALL_STRINGS);
    assert_eq!(
        record["nodes"],
        json!([{"label": "S", "spans": [[0, 0]], "probability": 2}])
    );
}

#[test]
fn the_example_script_counts_the_brackets_that_are_right() {
    let scratch = Scratch::with_examples();
    let gold = "(S (NP (Pron 0=she)) (VP (V 1=read) (NP (NP (Det 2=a) (N 3=book)) \
        (PP (P 4=about) (NP (Det 5=the) (N 6=owls))))))\n";
    let script = "mcfg-normalise examples/grammars/english.mcfg | cs-extract -o rep.bin
        echo she read a book about the owls | cs-weigh rep.bin --posteriors > weighed
        python3 examples/sums/calibration.py gold weighed";
    let table = scratch.write("gold", gold).run(script).ok();
    // The three derivations have the shares 10/19, 6/19 and 3/19, and the second is the gold one.
    let rows = [
        "| 0.3 to 0.5 | 2 | 0.39 | 1.00 |",
        "| 0.5 to 0.7 | 2 | 0.61 | 0.00 |",
        "| 0.99 to 1 | 4 | 1.00 | 1.00 |",
    ];
    assert_eq!(table.lines().skip(2).collect_vec(), rows);
}

#[test]
fn samples_pass_a_chi_squared_test() {
    let (mut statistic, mut freedom) = (0.0, 0);
    for grammar in (0..70).map(RandomGrammar::new) {
        let mut cases = Case::all(&grammar, grammar.seed % 2 == 0).into_iter();
        let Some(case) = cases.find(|case| case.derivations.len() > 1) else {
            continue;
        };
        let script = "cs-parse rep.bin --input spans --sample 500 --seed 1 --format jsonl";
        let samples = compiled(&grammar.clauses()).pipe(script, case.record.to_string());
        let mut counts = (samples.records().iter()).counts_by(|it| rule_numbers(&it["derivation"]));
        let (_, shares) = shares(&case.derivations.iter().collect_vec());
        for (derivation, share) in &shares {
            let (found, expected) = (counts.remove(&derivation.rules), 500.0 * share);
            if expected >= 5.0 {
                statistic += (found.unwrap_or(0) as f64 - expected).powi(2) / expected;
                freedom += 1;
            }
        }
        freedom -= 1;
        assert!(counts.is_empty(), "{counts:?} under\n{}", grammar.clauses());
    }
    // More than three standard deviations above the mean.
    let limit = f64::from(freedom) + 3.5 * f64::from(2 * freedom).sqrt();
    assert!(
        freedom > 25 && statistic < limit,
        "{statistic} at {freedom}"
    );
}
