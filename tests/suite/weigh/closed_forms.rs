//! Sums that are known from the article, or that have a formula.

use itertools::Itertools;
use num_bigint::BigUint;
use serde_json::{Value, json};

use super::{number, weigh};
use crate::common::Scratch;
use crate::lattices::{ALL_STRINGS, assert_close, compiled, crossing};

fn binary_trees(branch: f64, leaf: f64) -> Scratch {
    compiled(&format!(
        "S(x y) -> S(x) S(y) [{branch}]\nS(\"a\") [{leaf}]\n"
    ))
}

#[track_caller]
fn assert_all_close(found: &Value, expected: &[f64]) {
    found
        .as_array()
        .unwrap()
        .iter()
        .zip_eq(expected)
        .for_each(|(found, &expected)| assert_close(found, expected));
}

#[test]
fn the_article_s_example_has_its_weights_and_prefix_weights() {
    let scratch = crossing();
    assert_close(&weigh(&scratch, "", "a a b c c d")["weight"], 1.0 / 36.0);
    assert_close(&weigh(&scratch, "--input att", ALL_STRINGS)["weight"], 1.0);
    let record = weigh(&scratch, "--prefix", "a a b c");
    assert_all_close(
        &record["prefix"],
        &[1.0 / 2.0, 1.0 / 4.0, 1.0 / 24.0, 1.0 / 36.0],
    );
    assert_all_close(
        &record["surprisal"],
        &[1.0, 1.0, 6f64.log2(), 1.5f64.log2()],
    );
}

#[test]
fn what_has_no_derivation_weighs_zero_in_valid_json() {
    let scratch = crossing();
    let expected =
        json!({"id": "1", "cost": null, "weight": 0, "status": "none", "reason": "no derivation"});
    assert_eq!(weigh(&scratch, "", "c a"), expected);
    let record = weigh(&scratch, "--prefix", "a x c");
    assert_eq!(
        (&record["prefix"], &record["surprisal"]),
        (&json!([0.5, 0, 0]), &json!([1, null, null]))
    );
    assert_eq!(record["reason"], "unknown token \"x\"");
    assert_eq!(weigh(&scratch, "--prefix", "")["prefix"], json!([]));
}

#[test]
fn prefixes_may_have_alternatives_but_not_be_automata() {
    let scratch = crossing();
    let record = weigh(
        &scratch,
        "--prefix --input choices",
        "a:0.5|b:0.5 <eps>:0.5|a:0.5",
    );
    assert_all_close(&record["prefix"], &[1.0 / 3.0, 1.0 / 6.0 + 1.0 / 16.0]);
    scratch
        .run("cs-weigh rep.bin --prefix --input att")
        .exits(2);
    scratch.run("cs-weigh rep.bin --prefix --count").exits(2);
}

#[test]
fn binary_trees_are_counted_by_the_catalan_numbers() {
    let scratch = binary_trees(0.5, 0.5);
    for tokens in [1u32, 5, 37, 38, 60, 130] {
        let catalan = (1..tokens)
            .fold(BigUint::from(1u8), |last, n| last * (4 * n - 2) / (n + 1))
            .to_string();
        let sentence = "a ".repeat(tokens as usize);
        assert_eq!(weigh(&scratch, "--count", &sentence)["count"], catalan);
        let cost = f64::from(2 * tokens - 1) * 2f64.ln() - catalan.parse::<f64>().unwrap().ln();
        assert_close(&weigh(&scratch, "", &sentence)["cost"], cost);
    }
    assert_eq!(
        weigh(&scratch, "--count --input att", ALL_STRINGS)["count"],
        "infinite"
    );
}

#[test]
fn the_total_over_all_strings_is_the_least_root_or_diverges() {
    let total = |branch, leaf| weigh(&binary_trees(branch, leaf), "--input att", ALL_STRINGS);
    assert_close(&total(0.4, 0.6)["weight"], 1.0);
    assert_close(&total(0.6, 0.4)["weight"], 2.0 / 3.0);
    for (branch, leaf, critical) in [
        (0.5, 0.5, 1.0),
        (0.625, 0.4, 0.8),
        (0.3, 1.0 / 1.2, 1.0 / 0.6),
    ] {
        assert!((number(&total(branch, leaf)["weight"]) - critical).abs() < 1e-6);
    }
    for (branch, leaf) in [(0.5, 0.500_001), (1.0, 1.0)] {
        let record = total(branch, leaf);
        assert_eq!(
            (&record["status"], &record["weight"]),
            (&json!("divergent"), &Value::Null)
        );
    }
}

#[test]
fn surprisal_is_relative_to_the_total_of_an_improper_grammar() {
    let record = weigh(&binary_trees(0.6, 0.4), "--prefix", "a a");
    assert_close(&record["total"], 2.0 / 3.0);
    assert_all_close(&record["prefix"], &[2.0 / 3.0, 2.0 / 3.0 - 0.4]);
    assert_all_close(&record["surprisal"], &[0.0, 2.5f64.log2()]);
    let record = weigh(&binary_trees(1.0, 1.0), "--prefix", "a");
    assert_eq!(
        (&record["status"], &record["surprisal"]),
        (&json!("divergent"), &json!([null]))
    );
}

#[test]
fn a_chain_cycle_is_a_geometric_series() {
    let cycle = |weight| {
        compiled(&format!(
            "S(x) -> A(x) [{weight}]\nA(x) -> S(x) [1]\nS(\"a\") [0.25]\n"
        ))
    };
    let (shrinking, free) = (cycle(0.5), cycle(1.0));
    assert_close(&weigh(&shrinking, "", "a")["weight"], 0.5);
    assert_close(
        &weigh(&shrinking, "--semiring viterbi", "a")["weight"],
        0.25,
    );
    assert_eq!(
        weigh(&shrinking, "--semiring arctic", "a")["status"],
        "divergent"
    );
    assert_eq!(weigh(&shrinking, "--count", "a")["count"], "infinite");
    assert_eq!(weigh(&shrinking, "--count", "a a")["count"], "0");
    assert_eq!(weigh(&free, "", "a")["status"], "divergent");
    assert_close(&weigh(&free, "--semiring arctic", "a")["weight"], 4f64.ln());
    assert_close(
        &weigh(&crossing(), "--input att", "0 0 <eps> 1\n0")["weight"],
        1.0 / 3.0 / (1.0 - (-1f64).exp()),
    );
}

#[test]
fn a_list_that_is_cut_short_says_so() {
    let scratch = binary_trees(0.5, 0.5);
    let listed = |most| {
        weigh(
            &scratch,
            &format!("--semiring pr1 --derivations {most}"),
            "a a a a",
        )
    };
    for (most, status) in [(5, "exact"), (4, "approximate")] {
        let record = listed(most);
        assert_close(&record["weight"], 1.0 - (1.0 - 0.5f64.powi(7)).powi(most));
        assert_eq!(
            (&record["status"], &record["complete"]),
            (&json!(status), &json!(most == 5))
        );
    }
    let saturated = weigh(
        &binary_trees(1.0, 0.9),
        "--semiring pr2 --derivations 3",
        "a a a a",
    );
    assert_eq!(
        (&saturated["weight"], &saturated["status"]),
        (&json!(1), &json!("exact"))
    );
}

#[test]
fn a_listed_sum_does_not_pass_1() {
    let scratch = binary_trees(0.5, 0.5);
    let heavy = |name| {
        weigh(
            &scratch,
            &format!("--input att --semiring {name}"),
            "0 1 a -3\n1",
        )
    };
    assert_eq!(heavy("pr2")["weight"], 1);
    assert_eq!(heavy("pr1")["status"], "unfinished");
}

#[test]
fn the_unknown_words_of_an_induced_grammar_count_towards_its_prefixes() {
    let scratch = Scratch::new();
    let trees = "(S (N owls) (V hoot))\n(S (N owls) (V sleep))\n(S (N Doves) (V hoot))\n";
    scratch
        .pipe("mcfg-induce | cs-extract -o rep.bin", trees)
        .ok();
    assert_close(&weigh(&scratch, "--prefix", "owls")["total"], 1.0);
}

#[test]
fn sums_beyond_the_range_of_floats_keep_their_digits() {
    let tiny = compiled("S(x \"a\") -> S(x) [1e-200]\nS(x) -> S(x) [0.5]\nS(eps) [0.5]\n");
    assert_close(
        &weigh(&tiny, "", &"a ".repeat(10))["cost"],
        2000.0 * 10f64.ln() - 10.0 * 2f64.ln(),
    );

    // One cycle through 1,100 forks, so that the sum is 2^1100 times the best path.
    let (half, last) = (2f64.ln(), 2200);
    let forks = (0..last).step_by(2).map(|at| {
        format!(
            "{at} {0} <eps> {half}\n{at} {1} <eps> {half}\n{0} {1} <eps>\n",
            at + 1,
            at + 2
        )
    });
    let ring = format!("{}{last} 0 <eps> {half}\n{last}\n", forks.format(""));
    assert_close(
        &weigh(&compiled("S(eps) [1]\n"), "--input att", &ring)["weight"],
        2.0,
    );
}

#[test]
fn a_large_component_is_solved() {
    let (count, mut rng) = (1500, fastrand::Rng::with_seed(1));
    let rules = (0..count).map(|lhs| {
        let (next, other) = ((lhs + 1) % count, rng.usize(..count));
        format!("N{lhs}(x y) -> N{next}(x) N{other}(y) [0.6]\nN{lhs}(\"a\") [0.4]\n")
    });
    let scratch = compiled(&format!("%start N0\n{}", rules.format("")));
    assert_close(
        &weigh(&scratch, "--input att", ALL_STRINGS)["weight"],
        2.0 / 3.0,
    );
}

#[test]
fn the_example_s_object_relative_is_the_more_surprising() {
    let script = "mcfg-normalise examples/surprisal/relatives.mcfg | cs-extract -o rep.bin
        cs-weigh rep.bin --prefix --ids examples/surprisal/sentences.tsv";
    let records = Scratch::with_examples().run(script).records();
    let (subject, object) = records
        .iter()
        .map(|record| &record["surprisal"])
        .collect_tuple()
        .unwrap();
    assert_eq!(subject[2], object[2]);
    assert!(number(&object[3]) > number(&subject[3]) + 0.5);
    records
        .iter()
        .for_each(|record| assert_close(&record["total"], 1.0));
}
