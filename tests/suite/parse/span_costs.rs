//! `--input spans`: the k best under span costs, and the faults that a record can have.

use itertools::Itertools;
use serde_json::json;

use super::{compiled, number, parse, statuses};
use crate::common::random_grammar::{Forest, RandomGrammar};
use crate::common::random_spans::RandomSpans;
use crate::common::{assert_reads_saved_forms, assert_survives_mutation};

const CLAUSE: &str = r#"
    %weights cost
    S(x y z) -> VP(x, z) N(y) [1]
    S(x y) -> N(x) VP1(y) [1]
    VP(x, y) -> N(x) V(y) [0]
    VP1(x y) -> N(x) V(y) [0]
    N("dat") [0.5]
    N("hij") [0.5]
    V("ziet") [0.25]
"#;

#[test]
fn the_k_best_of_random_grammars_equal_brute_force() {
    let mut parsed = 0;
    for grammar in (0..250).map(RandomGrammar::new) {
        let sentences = grammar.sentences(4, 5);
        let inputs = sentences
            .iter()
            .map(|sentence| RandomSpans::new(&grammar, sentence))
            .collect_vec();
        let lines = inputs.iter().map(RandomSpans::record).join("\n");
        let records = parse(&compiled(&grammar.clauses()), &lines, "--input spans -k 8");
        for (records, input) in records.chunk_by(|a, b| a["id"] == b["id"]).zip_eq(inputs) {
            let context = format!("{} under\n{}", input.record(), grammar.clauses());
            let expected = Forest(input.forest()).best_costs(8);
            if expected.is_empty() {
                assert_eq!(records[0]["status"], "none", "{context}");
                continue;
            }
            for (record, cost) in records.iter().zip_eq(expected) {
                assert_eq!(record["status"], "exact", "{context}");
                assert!((number(record, "cost") - cost).abs() < 1e-8, "{context}");
            }
            assert!(
                records
                    .iter()
                    .map(|record| &record["derivation"])
                    .all_unique(),
                "{context}"
            );
            parsed += 1;
        }
    }
    assert!(parsed > 500, "{parsed}");
}

/// Each length takes another path through the kernel. Only one binary tree has no dear span.
#[test]
fn span_costs_pick_one_of_all_binary_trees_at_any_length() {
    let scratch = compiled("%weights cost\nS(x y) -> S(x) S(y) [0.125]\nS(\"a\") [0]\n");
    for length in [2, 16, 17, 33, 70, 150] {
        let mut rng = fastrand::Rng::with_seed(length as u64);
        let mut spans = vec![(0, length)];
        for done in 0..2 * length - 1 {
            let (start, end) = spans[done];
            if end - start > 1 {
                let cut = rng.usize(start + 1..end);
                spans.extend([(start, cut), (cut, end)]);
            }
        }
        let spans = spans
            .iter()
            .map(|(start, end)| json!({"label": "S", "start": start, "end": end, "cost": 0.25}));
        let record =
            json!({"tokens": vec!["a"; length], "spans": spans.collect_vec(), "default": 7});
        let records = parse(
            &scratch,
            &format!("{record}\n"),
            "--input spans --budget 100000",
        );
        assert_eq!(statuses(&records), ["1 exact"]);
        assert_eq!(
            number(&records[0], "cost"),
            0.125 * (length - 1) as f64 + 0.25 * (2 * length - 1) as f64
        );
    }
}

#[test]
fn tags_take_the_place_of_the_lexicon_and_pay_no_span_cost() {
    let records = r#"{"tokens":["dat","hij","ziet"],"default":1,"spans":[{"label":"VP1","start":1,"end":3,"cost":9}]}

{"id":7,"tokens":["x","y","z"],"tags":[{"N":0.5,"V":0},{"N":0},{"V":2}],"default":1}
{"tokens":[]}
"#;
    let records = parse(&compiled(CLAUSE), records, "--input spans -k 2");
    assert_eq!(
        statuses(&records),
        ["1 exact", "1 exact", "7 exact", "7 exact", "4 none"]
    );
    let costs = records[..4].iter().map(|record| number(record, "cost"));
    assert_eq!(costs.collect_vec(), [8.25, 15.25, 5.5, 6.5]);
}

#[test]
fn a_name_counts_before_a_label_in_trees() {
    let scratch = compiled(
        r#"{"format":"mdyck-grammar","version":1,"weights":"cost","start":["S"],"rules":3}
{"lhs":"S","rhs":["A1","A2"],"components":[[[0,0],[1,0]]],"weight":0}
{"lhs":"A1","rhs":[],"components":[["a"]],"weight":0,"label":"A"}
{"lhs":"A2","rhs":[],"components":[["a"]],"weight":0,"label":"A"}
"#,
    );
    let span = |label, start: u32, cost| json!({"label": label, "start": start, "end": start + 1, "cost": cost});
    let record = json!({"tokens": ["a", "a"], "spans": [span("A2", 1, 4), span("A", 0, 1), span("A", 1, 2)]});
    let records = parse(&scratch, &record.to_string(), "--input spans");
    assert_eq!(number(&records[0], "cost"), 5.0);
}

#[test]
fn what_the_grammar_lacks_gets_one_warning() {
    let record = r#"{"tokens":["dat"],"defaults":1,"tags":[{"N":0,"Q":0}],"spans":[{"label":"XP","start":0,"end":1,"cost":1},{"label":"VP","component":2,"start":0,"end":1,"cost":1}]}"#;
    let run = compiled(CLAUSE).pipe("cs-parse rep.bin --input spans", [record; 9].join("\n"));
    assert_eq!(run.ok().lines().count(), 9);
    for phrase in [
        "no tag \"Q\"",
        "no nonterminal \"XP\"",
        "no component 2",
        "field defaults",
    ] {
        assert_eq!(run.stderr.matches(phrase).count(), 1, "{}", run.stderr);
    }
}

#[test]
fn a_bad_record_is_named_with_its_line_and_the_earlier_answers_stay() {
    let scratch = compiled(CLAUSE);
    let with_span = |fields| format!(r#"{{"tokens":["dat"],"spans":[{{"label":"N",{fields}}}]}}"#);
    for (record, cause) in [
        (with_span(r#""start":0,"end":1,"cost":-0.5"#), "negative"),
        (
            with_span(r#""start":0,"end":1,"cost":NaN"#),
            "NaN is no cost",
        ),
        (
            with_span(r#""start":0,"end":1,"cost":1e300"#),
            "past the limit",
        ),
        (
            with_span(r#""start":0,"end":2,"cost":1"#),
            "outside the sentence",
        ),
        (
            with_span(r#""start":1,"end":0,"cost":1"#),
            "ends before it starts",
        ),
        (with_span(r#""start":0,"end":1"#), "missing field `cost`"),
        (
            with_span(r#""start":0,"end":1,"cost":1},{"label":"N","start":0,"end":1,"cost":2"#),
            "another cost",
        ),
        (r#"{"tokens":["dat"],"default":-1}"#.into(), "negative"),
        (
            r#"{"tokens":["dat"],"default":Infinity}"#.into(),
            "Infinity is no cost",
        ),
        (
            r#"{"tokens":["dat"],"tags":[{"N":1,"N":2}]}"#.into(),
            "two costs",
        ),
        (r#"{"tokens":["dat"],"tags":[]}"#.into(), "tags for 0"),
        (r#"{"tokens":["dat"],"tags":[{"N":-1}]}"#.into(), "negative"),
        (r#"{"tokens":["dat""#.into(), "cut off"),
        ("dat hij ziet".into(), "a line is a JSON object"),
    ] {
        let run = scratch.pipe(
            "cs-parse rep.bin --input spans",
            format!("{{\"tokens\":[\"dat\"]}}\n{record}\n"),
        );
        assert_eq!(
            run.fails_with(cause)
                .fails_with("<stdin>:2")
                .text()
                .lines()
                .count(),
            1
        );
    }
    let published = scratch.run("cs-parse rep.bin --input spans --parser published");
    assert!(
        published
            .exits(2)
            .stderr
            .contains("cannot carry span costs")
    );
}

#[test]
fn records_are_read_however_they_are_saved_and_survive_damage() {
    let scratch = compiled(CLAUSE);
    let record = r#"{"id":"é","tokens":["dat","hij","ziet"],"tags":[{"N":0},{"N":1},{"V":0}],"spans":[{"label":"VP","component":1,"start":2,"end":3,"cost":0.5}],"default":2}
"#;
    let command = "cs-parse rep.bin --input spans in.jsonl";
    assert_reads_saved_forms(&scratch, "in.jsonl", record, command);
    assert_survives_mutation(&scratch, "in.jsonl", record.as_bytes(), command, 40);
}
