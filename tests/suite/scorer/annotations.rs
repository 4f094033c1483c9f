//! Edge labels, morphology, probabilities and the glue in a scorer's records.

use serde_json::Value;

use super::workshop;
use crate::common::Scratch;

/// The record of a tree's sentence, from a parser that has learned this tree alone.
fn record(tree: &str, flags: &str) -> Value {
    let scratch = Scratch::new();
    scratch.write("tree", tree);
    let script = format!(
        "span-train tree {flags} --hidden 32 --epochs 400 > parser.bin
        tree-convert tree --to tokens | span-score parser.bin"
    );
    scratch.run(&script).records().remove(0)
}

fn cheapest<'r>(record: &'r Value, label: &str, start: usize) -> &'r Value {
    let spans = record["spans"].as_array().unwrap().iter();
    let spans = spans.filter(|span| span["label"] == label && span["start"] == start);
    let cost = |span: &&Value| (100.0 * span["cost"].as_f64().unwrap()) as u32;
    spans.min_by_key(cost).expect(label)
}

/// What each token has under its tag.
fn under<'v, const N: usize>(tokens: &'v Value, tags: [&str; N]) -> [&'v str; N] {
    std::array::from_fn(|token| tokens[token][tags[token]].as_str().unwrap_or_default())
}

#[test]
fn the_edge_labels_and_the_morphology_are_those_of_the_place() {
    let tree = "#BOS 1\nthe\tD\tnom\tdet\t500\ncat\tN\tnom\thd\t500\nsaw\tV\t--\thd\t502\n\
        the\tD\tacc\tdet\t501\ncat\tN\tacc\thd\t501\n\
        #500\tNP\t--\tsu\t502\n#501\tNP\t--\tobj\t502\n#502\tS\t--\t--\t0\n#EOS 1\n";
    let record = record(tree, "");
    let tags = ["D", "N", "V", "D", "N"];
    assert_eq!(
        under(&record["morphology"], tags),
        ["nom", "nom", "", "acc", "acc"]
    );
    assert_eq!(
        under(&record["edges"], tags),
        ["det", "hd", "hd", "det", "hd"]
    );
    assert_eq!(cheapest(&record, "NP", 0)["edge"], "su");
    assert_eq!(cheapest(&record, "NP", 3)["edge"], "obj");
    assert_eq!(cheapest(&record, "S", 0).get("edge"), None);
    assert!(cheapest(&record, "NP", 0)["probability"].as_f64().unwrap() > 0.5);
}

#[test]
fn a_chain_has_an_edge_label_for_each_link() {
    let record = record(
        "(TOP (S (NP-SBJ (PRP we)) (VP (VBD left) (S-PRP (VP (TO to) (VB eat))))))",
        "--remove-traces",
    );
    let tags = ["NP+PRP", "VBD", "TO", "VB"];
    assert_eq!(under(&record["edges"], tags), ["SBJ+", "", "", ""]);
    assert_eq!(cheapest(&record, "S+VP", 2)["edge"], "PRP+");
    assert_eq!(record.get("morphology"), None);
}

#[test]
fn a_treebank_without_them_gives_none() {
    let record = record("(S (N 0=Zoé) (V 1=sleeps))\n", "").to_string();
    assert!(
        !record.contains("edge") && !record.contains("morphology"),
        "{record}"
    );
}

#[test]
fn the_glue_alone_gives_a_parse() {
    let scratch = workshop();
    let mut record = scratch
        .pipe("span-score parser.bin", "the tap leaks .\n")
        .records()
        .remove(0);
    assert_eq!(record["default"], "forbidden");
    let spans = record["spans"].as_array_mut().unwrap();
    spans.retain(|span| span["label"] == "+pieces" || span["label"] == "ROOT");
    let parse = scratch.pipe(
        "cs-parse parser.bin --input spans --format discbracket",
        record.to_string(),
    );
    assert_eq!(parse.ok().matches('(').count(), 5, "{}", parse.text());
}

#[test]
fn more_values_than_there_is_room_for_get_a_warning() {
    let tree = |id| format!("#BOS {id}\na\tN\tm{id}\t--\t0\n#EOS {id}\n");
    for (count, is_too_many) in [(1023, false), (1024, true)] {
        let trees = tree(0).replace("m0", "--") + &String::from_iter((1..=count).map(tree));
        let run = Scratch::new().pipe("span-train --hidden 16 --epochs 1 > parser.bin", trees);
        let has_warning = run.exits(0).stderr.contains("room for 1023 morphologies");
        assert_eq!(has_warning, is_too_many);
    }
}
