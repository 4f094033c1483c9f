//! Bad trees, damaged files and limits.

use super::filter;
use super::samples::{self, ALPINO, DISCBRACKET, EXPORT_4, RECORDS, TIGER};
use crate::common::{Scratch, assert_survives_mutation};

/// A sample, a change to it, and the message that follows.
const BAD_TREES: [(&str, &str, &str, &str); 19] = [
    (
        EXPORT_4,
        "OA\t500",
        "OA\t509",
        ":2: tree 7: there is no phrase #509",
    ),
    (
        EXPORT_4,
        "SB\t500",
        "SB\t509",
        ":4: tree 7: there is no phrase #509",
    ),
    (
        EXPORT_4,
        "\twollen",
        "",
        ":3: tree 7: expected word, lemma, tag, morphology, edge and parent",
    ),
    (
        EXPORT_4,
        "HD\t500",
        "HD\tx",
        ":5: tree 7: expected the number of a parent, but found x",
    ),
    (
        EXPORT_4,
        "S\t--\t--\t0",
        "S\t--\t--\t500",
        ":1: tree 7: the parents of S form a cycle",
    ),
    (EXPORT_4, "#EOS 7\n", "", ":1: tree 7: it has no #EOS"),
    (
        EXPORT_4,
        "#EOS 7",
        "#EOS 8",
        ":9: tree 7: it ends with the #EOS of another tree",
    ),
    (
        EXPORT_4,
        "#EOS",
        "#502\t--\tX\t--\t--\t0\n#EOS",
        ":9: tree 7: the phrase #502 has no children",
    ),
    (
        DISCBRACKET,
        "3=",
        "2=",
        ":1: tree 1: two tokens have position 2",
    ),
    (
        DISCBRACKET,
        "3=",
        "9=",
        ":1: tree 1: no token has position 3",
    ),
    (
        DISCBRACKET,
        "3=",
        "",
        ":1: tree 1: the token trinken has no position",
    ),
    (
        DISCBRACKET,
        ".))",
        ".)",
        ":1: tree 1: the bracket of ROOT is never closed",
    ),
    (
        DISCBRACKET,
        "er))",
        "er)))",
        ":1: tree 1: it closes more brackets than it opens",
    ),
    (
        TIGER,
        "idref=\"4\"",
        "idref=\"9\"",
        ":13: tree 7: no node has the id 9",
    ),
    (
        TIGER,
        "idref=\"4\"",
        "idref=\"2\"",
        ":13: tree 7: 2 has two parents",
    ),
    (
        TIGER,
        "word=\"er\"",
        "",
        ":8: tree 7: <t> lacks the attribute word",
    ),
    (
        ALPINO,
        "begin=\"3\"",
        "begin=\"2\"",
        "tree 7: a word begins at 2",
    ),
    (
        RECORDS,
        ",\"tokens\":[\"x\",\"(\"]",
        "",
        ":4: tree 2: the record has neither",
    ),
    (
        RECORDS,
        "\"reason\":\"unknown\"",
        "\"",
        ":4: tree 3: this is no record of cs-parse",
    ),
];

#[test]
fn a_bad_tree_is_named_and_can_be_skipped() {
    let scratch = Scratch::new();
    for (sample, sound, damaged, message) in BAD_TREES {
        let input = sample.replacen(sound, damaged, 1) + sample;
        scratch.pipe("tree-convert", &input).fails_with(message);
        let skipping = scratch.pipe("tree-convert --skip-bad", &input);
        assert!(
            skipping.stderr.contains(message) && skipping.stderr.contains("skipped: 1"),
            "{}",
            skipping.stderr
        );
        assert!(
            skipping.ok().ends_with(&filter("tree-convert", sample)),
            "{message}"
        );
    }
}

#[test]
fn what_was_written_before_a_bad_tree_stays() {
    let run = Scratch::new().pipe("tree-convert", format!("{DISCBRACKET}(S"));
    assert_eq!(run.fails_with(":2: tree 2:").text(), DISCBRACKET);
}

#[test]
fn a_damaged_file_is_not_skipped() {
    for (input, message) in [
        (&TIGER[..TIGER.len() - 10], "the XML ends inside an element"),
        (
            &TIGER.replace("</terminals>", "</t>"),
            ":11: this is not well-formed XML",
        ),
        (
            &TIGER.replace("&#233;", "&eacute;"),
            ":5: this is not well-formed XML",
        ),
        ("<html><p/></html>", "<html> holds neither"),
        ("the dog barks", "run cs-parse on them first"),
        ("#FORMAT 5", "only formats 3 and 4"),
        ("#BOT WORDTAG\n#BOS 1\n#EOS 1", ":1: this table has no #EOT"),
    ] {
        Scratch::new()
            .pipe("tree-convert --skip-bad", input)
            .fails_with(message);
    }
}

#[test]
fn what_a_format_cannot_hold_is_refused() {
    let scratch = Scratch::new();
    scratch
        .pipe("tree-convert --to bracket", DISCBRACKET)
        .fails_with("tree 1: its VP has a gap");
    scratch
        .pipe("tree-convert --to wordpos", "(S 0=a 1=b)")
        .fails_with("the token a has no tag");
    scratch
        .pipe("tree-convert --to wordpos", "(S (S/NP 0=a))")
        .fails_with("cannot hold the tag S/NP");
}

#[test]
fn mutated_files_cause_no_crash() {
    let script =
        "tree-convert trees --skip-bad --punctuation move --remove-traces --binarise --to tiger";
    for sample in samples::ALL {
        assert_survives_mutation(&Scratch::new(), "trees", sample.as_bytes(), script, 40);
    }
}

#[test]
fn depth_is_no_limit() {
    let depth = 100_000;
    let comb: String = (0..depth)
        .map(|position| format!("(A (x {position}=a) "))
        .collect();
    let comb = format!("{comb}(x {depth}=a){}\n", ")".repeat(depth));
    let chain = format!("{}(x 0=a){}\n", "(A ".repeat(depth), ")".repeat(depth));
    let scratch = Scratch::new();
    scratch.write("comb", &comb).write("chain", &chain);
    let tour = "tree-convert chain --to export | tree-convert --to tiger | tree-convert --to bracket | tree-convert";
    assert!(scratch.run(tour).ok() == chain);
    assert_eq!(
        scratch.run("tree-eval comb comb --json").records()[0]["matched"],
        depth
    );
    assert_eq!(
        scratch
            .run("mcfg-induce comb --vertical 1 --words plain | wc -l")
            .ok()
            .trim(),
        "4"
    );
    assert_eq!(
        scratch.run("tree-draw chain | grep -c A").ok().trim(),
        "100000"
    );
    scratch
        .run("tree-draw comb")
        .fails_with("its picture exceeds the limit");
}

#[test]
fn limits_are_named() {
    let scratch = Scratch::new();
    let capped = |script| format!("ulimit -v 1000000 -t 20; {script}");
    scratch
        .pipe(&capped("tree-convert"), "(A".repeat(1_000_001))
        .fails_with("the limit of 1000000 nodes");

    let tokens = |start| {
        String::from_iter(
            (start..10_000)
                .step_by(2)
                .map(|position| format!(" {position}=a")),
        )
    };
    let gapped = format!(
        "(S {}{}{}{})",
        "(A".repeat(3000),
        tokens(0),
        ")".repeat(3000),
        tokens(1)
    );
    scratch
        .pipe(&capped("tree-convert"), gapped)
        .fails_with("fan-outs of its nodes add up to more than the limit");

    let wide = format!("(S (A{}){})", tokens(0), tokens(1));
    scratch
        .pipe(&capped("mcfg-induce --no-binarise"), &wide)
        .fails_with("tree 1: its S has 5001 children");
    scratch
        .pipe(&capped("mcfg-induce"), &wide)
        .fails_with("blocks, and the limit is 256");
}
