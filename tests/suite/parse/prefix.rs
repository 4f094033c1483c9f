//! `--prefix` and `--explain`.

use itertools::Itertools;

use super::{CROSSING, compiled, number, parse};
use crate::common::random_grammar::{Features, RandomGrammar, Weights};

fn reason(grammar: &str, sentence: &str, flags: &str) -> String {
    let records = parse(
        &compiled(grammar),
        &format!("{sentence}\n"),
        &format!("--explain {flags}"),
    );
    assert_eq!(records[0]["status"], "none");
    records[0]["reason"].as_str().unwrap().to_owned()
}

#[test]
fn the_best_sentences_after_a_prefix_equal_brute_force() {
    // Every rule costs 1, so brute force has all derivations that cost up to 6.
    let features = Features {
        weights: Weights::None,
        ..Features::ALL
    };
    let mut compared = 0;
    for grammar in (0..25).map(|seed| RandomGrammar::with(seed, features)) {
        let all = grammar.derivations(6, f64::INFINITY);
        let prefixes = ["", "a", "b a", "a a b"];
        let records = parse(
            &compiled(&grammar.clauses()),
            &(prefixes.join("\n") + "\n"),
            "--prefix -k 5",
        );
        for (records, prefix) in records.chunk_by(|a, b| a["id"] == b["id"]).zip_eq(prefixes) {
            let expected = all.iter().filter(|it| it.sentence.starts_with(prefix));
            let expected = expected.map(|it| it.cost).take(5).collect_vec();
            let exact = records.iter().filter(|record| record["status"] == "exact");
            let costs = exact
                .map(|record| number(record, "cost"))
                .filter(|&cost| cost < 6.5);
            assert_eq!(
                costs.collect_vec(),
                expected,
                "{prefix:?} under\n{}",
                grammar.clauses()
            );
            compared += expected.len();
        }
    }
    assert!(compared > 100, "{compared}");
}

/// The language is aⁱ bʲ cⁱ dʲ. Its context-free approximation would allow any number of c.
#[test]
fn the_first_token_that_no_sentence_has_is_named() {
    for (sentence, expected) in [
        (
            "a b c c d",
            r#"no derivation: no sentence goes on with token 4, "c"; expected "d""#,
        ),
        (
            "a a b c d",
            r#"no derivation: no sentence goes on with token 5, "d"; expected "c""#,
        ),
        (
            "a c d",
            r#"no derivation: no sentence goes on with token 3, "d"; expected the end of the sentence"#,
        ),
        (
            "a b c",
            r#"no derivation: the sentence ends too early; expected "d""#,
        ),
        (
            "a b x",
            r#"unknown token "x": no sentence goes on with token 3, "x"; expected "c" or "b""#,
        ),
    ] {
        assert_eq!(reason(CROSSING, sentence, ""), expected);
    }
    assert!(reason(CROSSING, "b a", "--prefix").contains("token 2, \"a\""));
}

#[test]
fn tagged_input_is_explained_in_tags_and_a_long_list_is_cut_short() {
    let nouns = (0..30).map(|each| format!("N(\"n{each}\")\n")).join("");
    let grammar = format!("S(x y) -> D(x) N(y)\nD(\"the\")\n{nouns}");
    assert!(reason(&grammar, "a/D b/D", "--tags").ends_with("token 2, \"b\"; expected \"N\""));
    assert!(reason(&grammar, "the the", "").ends_with("\"n10\", \"n11\" or others"));
}

#[test]
fn a_prefix_may_have_a_negative_cost_and_the_wildcard_may_be_a_word() {
    let scratch =
        compiled("%weights cost\nS(\"a\" \"x\") [3]\nS(\"b\" \"x\") [1]\nS(\"<any>\") [0]\n");
    let records = parse(
        &scratch,
        "0 1 a -5\n0 2 b 0\n1\n2\n",
        "--input att --prefix -k 5",
    );
    assert_eq!(
        records
            .iter()
            .map(|record| number(record, "cost"))
            .collect_vec(),
        [-2.0, 1.0]
    );
}
