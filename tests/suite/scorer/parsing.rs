//! Parsing with a trained parser, in one process and through `span-score`.

use serde_json::Value;

use super::workshop;
use crate::common::{Scratch, assert_reads_saved_forms};

/// Unknown words, other scripts, one word, none, and tokens that formats or JSON must escape.
const ODD: &str = "the zyzzyva outgrabe a borogove .\n图书馆 在 哪里 ？\nплотник починил кран\nplumber\n\n\
    . . .\n( \"a\\b\" ) 3,14 e\u{301} 🙂 <any>\n";

fn with_odd_sentences() -> Scratch {
    let scratch = workshop();
    let some = scratch.run("head -12 sentences").ok();
    scratch.write("input", some + ODD + &"x".repeat(5000) + "\n");
    scratch
}

#[test]
fn the_pipe_gives_the_output_of_one_process() {
    let scratch = with_odd_sentences();
    scratch
        .run("span-score parser.bin input -j 1 > records")
        .exits(0);
    assert_eq!(
        scratch.run("span-score parser.bin input -j 3").ok(),
        scratch.read("records")
    );
    for tool in [
        "cs-parse parser.bin",
        "cs-parse parser.bin -k 5 --format jsonl",
        "cs-parse parser.bin --format export --fallback",
        "cs-parse parser.bin --format discbracket --raw-labels",
        "cs-weigh parser.bin",
    ] {
        let piped = scratch
            .run(&format!("{tool} --input spans records -j 2"))
            .ok();
        assert!(piped.lines().count() >= 20);
        for threads in [1, 3] {
            assert_eq!(
                scratch.run(&format!("{tool} input -j {threads}")).ok(),
                piped,
                "{tool}"
            );
        }
    }
}

/// There are more words than the scorer remembers, so some of them compete for a place.
#[test]
fn a_record_does_not_depend_on_the_sentences_before_it() {
    let scratch = workshop();
    let sentences = scratch.read("sentences");
    let words = sentences.split_whitespace().cycle().zip(0..3000);
    let line = |(word, id): (&str, usize)| format!("{id}\t{word} {word}{id} {word}\n");
    let lines = Vec::from_iter(words.map(line));
    let score = |input: String| scratch.pipe("span-score parser.bin --ids -j 1", input).ok();
    let forwards = score(lines.concat());
    let backwards = score(lines.into_iter().rev().collect());
    assert_eq!(forwards.lines().count(), 3000);
    assert!(forwards.lines().eq(backwards.lines().rev()));
}

#[test]
fn every_sentence_but_the_empty_one_has_a_parse() {
    let scratch = with_odd_sentences();
    let run = scratch.run("cs-parse parser.bin input --format jsonl");
    let input = scratch.read("input");
    assert_eq!(
        (run.records().len(), run.stderr.as_str()),
        (input.lines().count(), "")
    );
    for (record, line) in run.records().iter().zip(input.lines()) {
        assert_eq!(
            record["status"],
            if line.is_empty() { "none" } else { "exact" },
            "{line}"
        );
        assert_eq!(
            record["tokens"].as_array().unwrap().len(),
            line.split_whitespace().count()
        );
        assert!(
            !record["tree"]
                .as_str()
                .unwrap_or("")
                .contains(['|', '+', '\t']),
            "{record}"
        );
    }
}

#[test]
fn given_tags_and_ids_are_kept() {
    let scratch = workshop();
    scratch.write(
        "input",
        "a\tthe/DET plumber/VERB fixed/NOUN\nb\tthe/DET tap/KLINGON\n",
    );
    let whole = scratch.run("cs-parse parser.bin input --tags --ids").ok();
    let piped = "span-score parser.bin input --tags --ids | cs-parse parser.bin --input spans";
    assert_eq!(scratch.run(piped).ok(), whole);
    let (first, second) = whole.split_once('\n').unwrap();
    assert!(first.starts_with("a\t1\texact\t"), "{first}");
    assert!(
        ["(DET 0=the)", "(VERB 1=plumber)", "(NOUN 2=fixed)"]
            .iter()
            .all(|tag| first.contains(tag))
    );
    assert!(
        second.starts_with("b\t1\texact\t") && !second.contains("KLINGON"),
        "{second}"
    );
}

#[test]
fn a_round_bracket_is_the_same_word_in_each_spelling() {
    let scratch = Scratch::new();
    let tree = "(TOP (S (NP (NP (NNP Ann)) (PRN (-LRB- -LRB-) (NP (NN host)) (-RRB- -RRB-))) (VP (VBD sang))))";
    scratch
        .pipe("span-train --hidden 16 --epochs 200 > parser.bin", tree)
        .exits(0);
    scratch.write("input", "Ann -LRB- host -RRB- sang\nAnn ( host ) sang\nAnn #LRB# host #RRB# sang\nAnn , host , sang\n");
    let records = scratch.run("span-score parser.bin input").records();
    let costs = |index: usize| [&records[index]["tags"], &records[index]["spans"]];
    assert!(costs(0) == costs(1) && costs(0) == costs(2) && costs(0) != costs(3));
    let parse = scratch
        .run("sed -n 2p input | cs-parse parser.bin --format jsonl | tree-convert --to bracket")
        .ok();
    assert_eq!(parse.trim_end(), tree);
}

#[test]
fn a_record_is_sparse_and_its_costs_are_short() {
    let scratch = workshop();
    for record in scratch
        .run("head -20 sentences | span-score parser.bin")
        .records()
    {
        let length = record["tokens"].as_array().unwrap().len();
        let spans = record["spans"].as_array().unwrap();
        assert!((length..40 * length).contains(&spans.len()), "{record}");
        let tags = record["tags"].as_array().unwrap().iter();
        let tag_costs = tags.flat_map(|tags| tags.as_object().unwrap().values());
        let is_short = |cost: &Value| cost.to_string().len() <= 5;
        assert!(
            spans
                .iter()
                .map(|span| &span["cost"])
                .chain(tag_costs)
                .all(is_short),
            "{record}"
        );
    }
}

#[test]
fn a_sentence_past_the_length_limit_is_not_scored() {
    let run = workshop().pipe(
        "span-score parser.bin | cs-parse parser.bin --input spans",
        "the ".repeat(6000),
    );
    assert!(run.ok().contains("unfinished\t-\tlength limit"));
}

#[test]
fn sentences_are_read_however_they_were_saved() {
    assert_reads_saved_forms(
        &workshop(),
        "input",
        "the café is open .\nwho left ?\n",
        "span-score parser.bin input",
    );
}
