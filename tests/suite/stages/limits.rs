//! Enumerations that would not end, inputs that are too large, and answers that do not wait.

use std::fmt::Write as _;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use super::*;

/// `a` has endlessly many derivations, all of weight 1/2.
const FREE_CYCLE: &str = "S(x) -> A(x) [1]\nA(x) -> B(x) [1]\nB(x) -> A(x) [1]\nA(\"a\") [0.5]";

#[test]
fn a_harmful_loop_is_named() {
    let scratch = compiled(FREE_CYCLE);
    for flags in [
        "--enumerator a-star",
        "--enumerator a-star --generator push-down",
        "--candidates 20",
        "--enumerator agenda --candidates 20",
    ] {
        let records = scratch
            .pipe(
                &format!("cs-parse rep -k 50 --format jsonl --parser published {flags}"),
                "a",
            )
            .records();
        let (first, last) = (&records[0], &records[records.len() - 1]);
        assert_eq!(
            (text(first, "status"), text(last, "status")),
            ("exact", "unfinished"),
            "{flags}"
        );
        let named = "a harmful loop reads no token and costs nothing: rule 2, A(x1) -> B(x1); rule 3, B(x1) -> A(x1)";
        assert!(text(last, "reason").ends_with(named), "{flags}: {last}");
    }
}

#[test]
fn a_closed_pipe_ends_an_endless_enumeration() {
    let scratch = compiled("S(x y) -> S(x) S(y) [0.4]\nS(eps) [0.3]\nS(\"a\") [0.3]");
    let endless =
        format!("{PRODUCT} | enumerate-dyck rep --candidates 1000000000000 --budget 1000000000000");
    assert_eq!(
        scratch
            .pipe(&format!("{endless} | head -2"), "a")
            .records()
            .len(),
        2
    );
    for k in [1, 1_000_000_000] {
        let run = scratch.pipe(
            &format!("{endless} | check-mdyck rep | to-deriv rep -k {k} | head -1"),
            "a",
        );
        assert_eq!(
            (run.ok().as_str(), run.stderr.as_str()),
            ("1\t1\texact\t0.3\t(S 0=a)\n", "")
        );
    }
}

#[test]
fn each_answer_comes_before_the_next_sentence() {
    let scratch = compiled(CROSSING);
    let mut command = scratch.command(&format!("timeout 60 bash -c '{PIPELINE} -k 5'"));
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut input, mut answers) = (
        child.stdin.take().unwrap(),
        BufReader::new(child.stdout.take().unwrap()).lines(),
    );
    for (sentence, start) in [("a c", "1\t1\texact"), ("a d", "2\t1\tnone")] {
        writeln!(input, "{sentence}").unwrap();
        assert!(answers.next().unwrap().unwrap().starts_with(start));
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_sentence_over_a_limit_is_unfinished_and_the_run_goes_on() {
    let scratch = compiled(CROSSING);
    let sentences = format!("{}\na c\n", "a ".repeat(4000) + &"c ".repeat(4000));
    let records = scratch
        .pipe(&format!("{PIPELINE} --format jsonl"), &sentences)
        .records();
    assert!(text(&records[0], "reason").starts_with("memory limit"));
    assert_eq!(
        [&records[0]["status"], &records[1]["status"]],
        ["unfinished", "exact"]
    );
    assert_eq!(
        scratch
            .pipe(&format!("{PIPELINE} --fallback | cut -f 3"), &sentences)
            .ok(),
        "fallback\nexact\n"
    );
}

#[test]
fn a_sentence_of_a_thousand_tokens_is_parsed() {
    let run = compiled(CROSSING).pipe(
        &format!("{PIPELINE} | cut -f 3"),
        "b ".repeat(500) + &"d ".repeat(500),
    );
    assert_eq!(run.ok(), "exact\n");
}

#[test]
fn a_test_that_gives_up_leaves_no_claim() {
    let scratch = Scratch::new();
    scratch.write("cells", "( ) < >\n[ ] { }");
    let word = format!("{}{}([])<>", "()".repeat(20), "<>".repeat(20));
    scratch
        .pipe("check-mdyck --partition cells --membership is-member", word)
        .fails_with(":1: work limit");
}

#[test]
fn nothing_recurses_on_the_depth_of_a_derivation() {
    const DEPTH: usize = 100_000;
    let mut grammar = String::new();
    (0..DEPTH).for_each(|level| writeln!(grammar, "N{level}(x) -> N{}(x)", level + 1).unwrap());
    let scratch = compiled(&format!("{grammar}N{DEPTH}(\"a\")"));
    let stages = "enumerate-dyck rep | check-mdyck rep --membership is-member | check-mdyck rep --membership tree-stack";
    let script = format!(
        "{PRODUCT} | {stages} | to-deriv rep --format jsonl | to-deriv rep --reverse | to-deriv rep"
    );
    assert_eq!(
        scratch.pipe(&script, "a").ok().matches('(').count(),
        DEPTH + 1
    );
}

#[test]
fn every_stage_reports_its_sizes() {
    let scratch = compiled(CROSSING);
    let stages = [
        "filter-fsa",
        "intersect",
        "enumerate-dyck",
        "check-mdyck",
        "to-deriv",
    ];
    let script = stages
        .map(|stage| format!("{stage} rep --stats {stage}.jsonl"))
        .join(" | ");
    scratch.pipe(&script, "a c").exits(0);
    for (stage, (field, value)) in stages.iter().zip([
        ("arcs", 35),
        ("arcs", 13),
        ("candidates", 1),
        ("accepted", 1),
        ("candidates", 1),
    ]) {
        let line: Value = serde_json::from_str(&scratch.read(&format!("{stage}.jsonl"))).unwrap();
        assert!(
            line[field] == value && line["tokens"] == 2 && line["seconds"].is_f64(),
            "{stage}: {line}"
        );
    }
}

#[test]
fn an_automaton_too_large_to_draw_still_has_its_sizes_shown() {
    let rule = |number| format!("S(x) -> N{number}(x)\nN{number}(x) -> A(x)\n");
    let scratch = compiled(&format!(
        "{}A(\"a\")",
        String::from_iter((0..1000).map(rule))
    ));
    scratch
        .pipe("filter-fsa rep > filter", "a ".repeat(4999))
        .exits(0);
    assert_eq!(
        scratch.run("ulimit -v 500000; cs-inspect filter").ok(),
        "1\tfilter\t4999 tokens\t5000 states\t20004999 arcs\n"
    );
    scratch
        .run("cs-inspect filter --format dot")
        .fails_with("a drawing takes at most");
}
