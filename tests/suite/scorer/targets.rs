//! The grammar and the targets for a scorer of the user's own.

use super::workshop;
use crate::common::{Scratch, data};

/// The trees as they are, and as the parser gives them back from their targets.
fn round_trip(scratch: &Scratch, trees: &str, format: &str) -> (String, String) {
    let gold = format!("tree-convert {trees} --punctuation move --to discbracket");
    let parse = format!(
        "span-train {trees} --grammar-only | cs-extract > rep.bin
        tree-convert {trees} --to spans | cs-parse rep.bin --input spans --format {format} |
            tree-convert --to discbracket"
    );
    (scratch.run(&gold).ok(), scratch.run(&parse).ok())
}

#[test]
fn chains_are_shown_in_full_in_every_format() {
    let scratch = Scratch::new();
    // A tag with a plus sign beside the chain that is spelled like it, and a chain with a gap.
    let trees = "(TOP (S (VP (V 0=go))))\n\
        (TOP (S (P+D 0=du) (P (D 1=le)) (%2B 2=x) (+ 3=y)))\n\
        (TOP (S (CP (S (VP (NP (N 0=this)) (V 2=see)))) (N 1=we)) (X 3=now))\n";
    scratch.write("trees", trees);
    for format in ["jsonl", "discbracket", "export"] {
        assert_eq!(round_trip(&scratch, "trees", format).1, trees, "{format}");
    }
    let raw =
        "tree-convert trees --range 1 --to spans | cs-parse rep.bin --input spans --raw-labels";
    assert!(scratch.run(raw).ok().ends_with("\t(TOP (S+VP+V 0=go))\n"));
}

#[test]
fn gold_trees_pay_for_no_span_whatever_their_labels_and_roots() {
    let scratch = Scratch::new();
    let trees = "(S (VP_2 (N 0=a) (N 1=b)) (V 2=c))\n\
        (S (VP (N 0=a) (N 2=b)) (V 1=c))\n\
        (NP (S (N 0=a) (V 1=c)) (N 2=b))\n\
        (ROOT (NP (N 0=a) (N 1=b)))\n";
    scratch.write("trees", trees);
    assert_eq!(round_trip(&scratch, "trees", "jsonl").1, trees);
    let run = scratch
        .run("tree-convert trees --to spans | cs-parse rep.bin --input spans --format jsonl");
    assert_eq!(run.stderr, "");
    assert!(
        run.records()
            .iter()
            .all(|record| record["cost"].as_f64().unwrap() < 10.0)
    );
}

#[test]
fn each_tree_has_as_many_phrases_as_tokens_and_comes_back_from_them() {
    let scratch = workshop();
    for record in scratch.run("tree-convert trees --to spans").records() {
        let spans = record["spans"].as_array().unwrap().iter();
        let phrases = spans.filter(|span| span["component"] == 0);
        assert_eq!(phrases.count(), record["tokens"].as_array().unwrap().len());
    }
    let (gold, parses) = round_trip(&scratch, "trees", "jsonl");
    assert_eq!(parses, gold);
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn real_trees_come_back_from_their_targets() {
    for (file, flags) in [
        ("alpino/test30.export", ""),
        ("gum/dev.ptb.gz", "--remove-traces --max-length 30"),
    ] {
        let trees = format!("'{}' --range 1-150 {flags}", data(file).display());
        let (gold, parses) = round_trip(&Scratch::new(), &trees, "jsonl");
        assert_eq!(parses, gold);
    }
}

#[test]
#[cfg_attr(not(has_tools), ignore = "needs MDYCK_TOOLS")]
fn the_example_scorer_parses_trees_that_it_has_not_seen() {
    let script = r#"set -e
        span-train trees --except-fold 5/5 --grammar-only | cs-extract > rep.bin
        tree-convert trees --except-fold 5/5 --to spans > targets
        tree-convert trees --fold 5/5 --punctuation move --to export > gold
        tree-convert gold --to tokens | python3 "$REPOSITORY"/examples/scorer/count_scorer.py targets |
            cs-parse rep.bin --input spans --format jsonl | tree-eval gold - --json"#;
    let run = workshop().run(script);
    let f1 = run.records()[0]["f1"].as_f64().unwrap();
    assert!(
        f1 > 70.0 && run.stderr.is_empty(),
        "F1 {f1}: {}",
        run.stderr
    );
}
