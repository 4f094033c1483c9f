//! What `cs-parse` reads and writes.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::json;

use super::{CROSSING, compiled, parse, statuses};
use crate::common::{Scratch, assert_reads_saved_forms};

const ANIMALS: &str = r#"
    S(x y) -> N(x) V(y) [1]
    N("café") [0.25]
    N("dogs") [0.75]
    V("bark") [0.5]
"#;

#[test]
fn text_has_five_fields_whatever_the_status() {
    let run = compiled(CROSSING).pipe("cs-parse rep.bin -k 2", "a c\nc a\n\na x y x\nb d\n");
    assert_eq!(
        run.ok(),
        "1\t1\texact\t0.166666667\t(S (A 0=a (A) 1=c) (B))\n\
         2\t1\tnone\t0\tno derivation\n\
         3\t1\texact\t0.333333333\t(S (A) (B))\n\
         4\t1\tnone\t0\tunknown tokens \"x\", \"y\"\n\
         5\t1\texact\t0.111111111\t(S (A) (B 0=b (B) 1=d))\n"
    );
}

#[test]
fn tree_formats_keep_a_place_for_a_sentence_without_a_parse() {
    let scratch = compiled(ANIMALS);
    let trees = "(S (N 0=dogs) (V 1=bark))\n(NOPARSE 0=bark 1=#LRB#)\n";
    for script in [
        "--format discbracket",
        "--format export | tree-convert --to discbracket",
    ] {
        let run = scratch.pipe(&format!("cs-parse rep.bin {script}"), "dogs bark\nbark (\n");
        assert_eq!(run.ok(), trees, "{script}");
    }
}

#[test]
fn a_derivation_is_in_the_users_rules() {
    let grammar = r#"
        %weights cost
        S(x) -> A(x, y) [1]
        Useless("u") [0]
        A("a", "b") [2.5]
    "#;
    let records = parse(&compiled(grammar), "a\n", "");
    let child = json!({"rule": 3, "clause": r#"A("a", "b")"#, "weight": 2.5, "children": []});
    assert_eq!(records[0]["derivation"]["rule"], 1);
    assert_eq!(records[0]["derivation"]["children"], json!([child]));
    assert_eq!(
        (&records[0]["cost"], &records[0]["weight"]),
        (&json!(3.5), &json!(3.5))
    );
}

#[test]
fn a_given_tag_has_weight_one() {
    let scratch = compiled(ANIMALS);
    let records = parse(
        &scratch,
        "a/b/N purr/V\ndogs/V bark/V\ndogs/X bark/V\n",
        "--tags",
    );
    assert_eq!(statuses(&records), ["1 exact", "2 none", "3 none"]);
    assert_eq!(
        (&records[0]["tree"], &records[0]["weight"]),
        (&json!("(S (N 0=a/b) (V 1=purr))"), &json!(1))
    );
    assert_eq!(records[2]["reason"], "unknown tag \"X\"");

    let run = scratch.pipe("cs-parse rep.bin --tags", "dogs/N bark/V\ndogs/N bark\n");
    assert_eq!(
        run.fails_with(":2:8: \"bark\" is not word/TAG")
            .text()
            .lines()
            .count(),
        1
    );
}

#[test]
fn binarisation_is_undone_unless_it_is_asked_for() {
    let scratch = Scratch::new();
    scratch.write(
        "g.rules",
        "ROOT\tVP_2\tB\t010\t1\nVP_2\tA\tVP|<A>\t0,1\t1\nVP|<A>\tA\tA\t01\t1\n",
    );
    scratch.write("g.lex", "a\tA 1\nb\tB 1\n");
    scratch
        .run("mcfg-normalise g.rules --lexicon g.lex | cs-extract > rep.bin")
        .ok();
    let tree = |flags| parse(&scratch, "a b a a\n", flags)[0]["tree"].clone();
    assert_eq!(tree(""), "(ROOT (VP (A 0=a) (A 2=a) (A 3=a)) (B 1=b))");
    assert_eq!(
        tree("--raw-labels"),
        "(ROOT (VP_2 (A 0=a) (VP|<A> (A 2=a) (A 3=a))) (B 1=b))"
    );
}

#[test]
fn control_characters_stay_inside_their_fields() {
    let scratch = compiled("S(x) -> N(x)\nN(\"a\")\n");
    let text = scratch
        .pipe(
            "cs-parse rep.bin --tags --ids",
            "i\u{7}\t\u{1b}[m/N\nj\tx/\u{1b}\n",
        )
        .ok();
    assert!(
        text.lines().all(|line| line.split('\t').count() == 5),
        "{text}"
    );
    assert!(!text.contains(['\u{7}', '\u{1b}']), "{text:?}");
}

#[test]
fn sentences_are_read_in_every_saved_form() {
    let text = "café bark\ndogs bark\nbark dogs\n";
    assert_reads_saved_forms(&compiled(ANIMALS), "input", text, "cs-parse rep.bin input");
}

#[test]
fn each_sentence_is_answered_before_the_next_is_read() {
    let scratch = compiled(CROSSING);
    for threads in [1, 2] {
        let mut command = scratch.command(&format!("cs-parse rep.bin -j {threads}"));
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
        for id in 1..=3 {
            writeln!(child.stdin.as_ref().unwrap(), "a c").unwrap();
            assert!(
                answers
                    .next()
                    .unwrap()
                    .unwrap()
                    .starts_with(&format!("{id}\t1\texact"))
            );
        }
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn an_endless_list_ends_with_its_reader() {
    let scratch = compiled("S(x) -> S(x) [0.5]\nS(\"a\") [0.5]\n");
    let run = scratch.pipe("cs-parse rep.bin -k 1000000000 | head -2 | cut -f 4", "a\n");
    assert_eq!(
        (run.ok().as_str(), run.stderr.as_str()),
        ("0.5\n0.25\n", "")
    );
}
