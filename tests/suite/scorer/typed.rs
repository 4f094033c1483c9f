//! Text as people type it, and given tags.

use serde_json::Value;

use super::workshop;
use crate::common::Scratch;

/// All that the network says of each line.
fn scores(scratch: &Scratch, lines: &[&str]) -> Vec<Value> {
    let mut records = scratch
        .pipe("span-score parser.bin", lines.join("\n"))
        .records();
    for (record, line) in records.iter_mut().zip(lines) {
        let tokens = Vec::from_iter(line.split(' '));
        assert_eq!(record["tokens"].take(), Value::from(tokens));
        record["id"].take();
    }
    records
}

#[test]
fn other_quotes_dashes_and_brackets_and_invisible_characters_change_nothing() {
    let scratch = workshop();
    for lines in [
        &[
            "She said \" hello \" .",
            "She said “ hello ” .",
            "She said „ hello “ .",
            "She said ‘ hello ’ .",
            "She said `` hello '' .",
            "She said « hello » .",
        ][..],
        &[
            "The tap - a well-known one - leaks",
            "The tap — a well‐known one – leaks",
            "The tap -- a well‑known one -- leaks",
        ],
        &[
            "The tap ( hers ) leaks",
            "The tap [ hers ] leaks",
            "The tap -LRB- hers -RRB- leaks",
            "The tap （ hers ） leaks",
        ],
        &["Ann ( Bob ) left", "Ann -LRB- Bob -RRB- left"],
        &[
            "The plumber 's fixed it ...",
            "The plum\u{ad}ber ’s ﬁxed\u{200b} it …",
            "\u{200e}The plumber 's fi\u{2060}xed it ...",
        ],
    ] {
        let scores = scores(&scratch, lines);
        assert!(scores.iter().all(|score| *score == scores[0]), "{lines:?}");
    }
}

#[test]
fn capitals_count_only_where_they_tell_words_apart() {
    let lines = [
        "the plumber fixed the tap .",
        "THE PLUMBER FIXED THE TAP .",
        "The Plumber Fixed the Tap .",
        "the Plumber fixed the tap .",
    ];
    let scores = scores(&workshop(), &lines);
    assert!(scores[0] == scores[1] && scores[0] == scores[2] && scores[0] != scores[3]);
}

#[test]
fn unseen_and_invisible_marks_are_punctuation_and_a_stop_may_be_missing() {
    let scratch = Scratch::new();
    let mut trees = String::new();
    for (noun, verb) in
        itertools::iproduct!(["cats", "dogs", "rats", "cows"], ["sleep", "eat", "run"])
    {
        trees += &format!("(ROOT (S (N {noun}) (V {verb})) (PUNCT .))\n");
        trees += &format!("(ROOT (S (N {noun}) (PUNCT \") (V {verb})) (PUNCT !))\n");
    }
    scratch
        .pipe(
            "span-train --hidden 32 --epochs 100 --hold-out 0 > parser.bin",
            trees,
        )
        .exits(0);
    let parses = scratch
        .pipe(
            "cs-parse parser.bin --format discbracket --raw-labels",
            "cats \u{200b} eat ‽\ndogs run\n",
        )
        .ok();
    let (marked, bare) = parses.trim_end().split_once('\n').unwrap();
    assert!(
        marked.contains("(PUNCT 1=") && marked.contains("(PUNCT 3=‽)"),
        "{marked}"
    );
    assert_eq!(bare, "(ROOT (S (N 0=dogs) (V 1=run)))");
}

#[test]
fn given_tags_reach_the_network() {
    // The last tag alone says which way the first three words group, and no rule sees both.
    let scratch = Scratch::new();
    let trees = "(ROOT (S (P (W 0=a) (W 1=a)) (W 2=a) (L 3=a)))\n(ROOT (S (W 0=a) (P (W 1=a) (W 2=a)) (R 3=a)))\n";
    scratch
        .pipe(
            "span-train --hidden 16 --epochs 60 --hold-out 0 > parser.bin",
            trees.repeat(30),
        )
        .exits(0);
    let parse = "cs-parse parser.bin --tags --format discbracket";
    assert_eq!(
        scratch
            .pipe(parse, "a/W a/W a/W a/L\na/W a/W a/W a/R\n")
            .ok(),
        trees
    );
}

#[test]
fn a_tag_that_the_parser_lacks_is_left_to_the_network() {
    let scratch = workshop();
    let run = scratch.pipe(
        "cs-parse parser.bin --tags",
        "the/DET tap/n leaks/VERB\nthe/DET plumber/n\n",
    );
    assert_eq!(run.exits(0).text().matches("\texact\t").count(), 2);
    assert!(run.text().contains("(NOUN 1=tap)"), "{}", run.text());
    assert_eq!(run.stderr.matches("no tag \"n\"").count(), 1);
    assert!(run.stderr.contains("DET NOUN"), "{}", run.stderr);
    let facts = scratch.run("cs-inspect parser.bin").ok();
    assert!(
        facts.contains("ADJ ADP ADV AUX") && facts.contains("AP CP NP PP"),
        "{facts}"
    );
}
