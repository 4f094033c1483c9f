//! `tree-eval` on the output of other parsers: failures, other words, and other roots.

use serde_json::{Value, json};

use crate::common::{Run, Scratch};

const COLLINS: &str =
    "DELETE_LABEL TOP\nDELETE_LABEL -NONE-\nDELETE_LABEL ''\nQUOTE_LABEL ''\nQUOTE_LABEL POS\n";

fn tree(word: &str) -> String {
    format!("(TOP (S (NP (NN {word})) (VP (VBD fell))))\n")
}

/// A file with a line for each letter: a tree, or `_` for an empty line, a digit for a failure,
/// and `!` or `?` for a bad tree.
fn file(letters: &str) -> String {
    let line = |letter| match letter {
        '_' => "\n".to_owned(),
        '0' => "(())\n".to_owned(),
        '1' => "(S1 (()))\n".to_owned(),
        '?' => "Sentence skipped\n".to_owned(),
        '!' => tree("z").replacen(')', "", 1),
        _ => tree(&letter.to_string()),
    };
    letters.chars().map(line).collect()
}

fn run(gold: &str, parses: &str, flags: &str) -> Run {
    let scratch = Scratch::new();
    scratch.write("gold", gold).write("prm", COLLINS);
    scratch.pipe(&format!("tree-eval gold --json {flags}"), parses)
}

fn figures(run: &Run, names: &[&str]) -> Value {
    let scores = &run.records()[0];
    names.iter().map(|name| scores[name].clone()).collect()
}

#[test]
fn a_failed_parse_counts_as_none_or_is_skipped() {
    for (gold, parses, failures) in [
        ("abc", "a0c", 1),
        ("abc", "1bc", 1),
        ("abc", "a_c", 1),
        ("abc", "_bc", 1),
        ("abc", "a__", 2),
        ("abcd", "_b_d", 2),
        ("aaa", "a_a", 1),
        ("abc", "a_b_c_", 0),
        ("aaa", "a_a_a", 0),
        ("abc", "_ab__c", 0),
        ("abc", "a_0_c", 1),
    ] {
        let names = ["sentences", "skipped", "gold", "matched"];
        let all = gold.len();
        let parsed = all - failures;
        let counted = run(&file(gold), &file(parses), "");
        assert_eq!(
            figures(&counted, &names),
            json!([all, 0, 3 * all, 3 * parsed]),
            "{parses}"
        );
        assert_eq!(
            counted.stderr.matches("counts as NOPARSE").count(),
            failures
        );
        let skipped = run(&file(gold), &file(parses), "--skip-bad");
        assert_eq!(
            figures(&skipped, &names),
            json!([parsed, failures, 3 * parsed, 3 * parsed])
        );
    }
}

#[test]
fn bad_trees_and_other_words_are_skipped_on_request() {
    for (gold, parses, scored, skipped) in [
        ("abc", "axc", 2, 1),
        ("abc", "a!c", 2, 1),
        ("abc", "?bc", 2, 1),
        ("aaa", "a!a", 2, 1),
        ("a!c", "abc", 2, 1),
        ("a!!d", "ad", 2, 2),
        ("a!c", "a_c", 2, 1),
        ("ac", "a!c", 2, 1),
        ("abc", "a_x_c", 2, 1),
    ] {
        let [gold, parses] = [gold, parses].map(file);
        run(&gold, &parses, "").fails_with("--skip-bad");
        let skipping = run(&gold, &parses, "--skip-bad");
        assert_eq!(
            figures(&skipping, &["sentences", "skipped", "f1"]),
            json!([scored, skipped, 100.0]),
            "{parses}"
        );
    }
    run(&file("ab"), &file("xy"), "--skip-bad").fails_with("no tree is left");
    let recased = run(&file("aB"), &file("ab"), "");
    assert!(
        recased
            .stderr
            .contains("its capitals are not those of gold tree 2")
    );
    assert_eq!(figures(&recased, &["sentences"]), json!([2]));
}

#[test]
fn a_parse_may_be_in_parts_or_lack_ignored_tokens() {
    let gold = "(TOP (S (NP (NN a)) (VP (VBD fell)) ('' '')))";
    for (parse, expected) in [
        ("(NP (NN a)) (VBD fell) ('' '')", [3, 1, 1]),
        ("(TOP (S (NP (NN a)) (VP (VBD fell))))", [3, 3, 3]),
    ] {
        let run = run(gold, parse, "--params prm");
        assert_eq!(
            figures(&run, &["gold", "candidate", "matched"]),
            json!(expected)
        );
    }
}

#[test]
fn a_quotation_mark_counts_if_one_tree_takes_it_for_a_word() {
    let quoted = "(TOP (S (NP (NN a)) ('' ') (VBD fell)))";
    let possessive = "(TOP (S (NP (NN a) (POS ')) (VBD fell)))";
    for (gold, parse) in [(quoted, possessive), (possessive, quoted)] {
        assert_eq!(
            figures(&run(gold, parse, "--params prm"), &["f1"]),
            json!([50.0])
        );
    }
}

#[test]
fn the_features_of_a_minimalist_label_are_no_function() {
    let run = run("(t,-wh (x a) (x b))", "(t,-k (x a) (x b))", "");
    assert_eq!(figures(&run, &["gold", "matched"]), json!([1, 0]));
}

#[test]
fn a_root_that_the_gold_file_does_not_name_is_no_match() {
    let gold = "( (S (NP (NN Rain)) (VP (VBD fell) (RB hard))) )";
    let parse = "(ROOT (S (NP (NN 0=Rain)) (VP (VBD 1=fell)) (RB 2=hard)))";
    let names = ["gold", "candidate", "matched"];
    assert_eq!(
        figures(&run(gold, parse, "--params prm"), &names),
        json!([3, 3, 2])
    );
    let named = run(parse, parse, "--params prm");
    assert_eq!(figures(&named, &names), json!([4, 4, 4]));
    assert!(named.stderr.contains("add DELETE_LABEL ROOT"));
}
