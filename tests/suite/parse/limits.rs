//! Each limit of the search, under a cap on memory and on processor time.

use std::fmt::Write;

use itertools::Itertools;
use serde_json::Value;

use super::{compiled, number, statuses};
use crate::common::Scratch;

/// 2 GB of address space, and a minute.
const CAPPED: &str = "ulimit -v 2000000 -t 60; cs-parse rep.bin -j 1";

const BINARY_TREES: &str = "S(x y) -> S(x) S(y) [0.4]\nS(\"a\") [0.6]\n";

fn capped(scratch: &Scratch, sentences: &str, flags: &str) -> Vec<Value> {
    scratch
        .pipe(&format!("{CAPPED} --format jsonl {flags}"), sentences)
        .records()
}

fn repeated(count: usize) -> String {
    "a ".repeat(count) + "\n"
}

#[track_caller]
fn assert_reason(record: &Value, limit: &str) {
    assert!(
        record["reason"].as_str().unwrap().starts_with(limit),
        "{record}"
    );
}

#[test]
fn a_thousand_tokens_with_every_derivation_tied() {
    let text = compiled(BINARY_TREES)
        .pipe(&format!("{CAPPED} -k 2"), repeated(1000))
        .ok();
    // 0.4^999 × 0.6^1000
    assert_eq!(
        text.matches("\texact\t4.06613431e-620\t").count(),
        2,
        "{:.60}",
        text
    );
}

#[test]
fn a_sentence_that_is_too_long_is_passed_over() {
    let records = capped(&compiled(BINARY_TREES), &(repeated(5001) + "a\n"), "");
    assert_eq!(statuses(&records), ["1 unfinished", "2 exact"]);
    assert_reason(&records[0], "length limit");
}

#[test]
fn a_chart_that_is_too_large_is_passed_over() {
    let rules = (0..200)
        .map(|each| format!("S(x) -> A{each}(x)\nA{each}(\"a\")\n"))
        .join("");
    let records = capped(&compiled(&rules), &(repeated(5000) + "a\n"), "");
    assert_eq!(statuses(&records), ["1 unfinished", "2 exact"]);
    assert_reason(&records[0], "memory limit");
}

#[test]
fn a_budget_that_ends_a_list_says_so_last() {
    let records = capped(
        &compiled(BINARY_TREES),
        &(repeated(12) + "a\n"),
        "-k 100000 --budget 2000",
    );
    let (last, list) = records[..records.len() - 1].split_last().unwrap();
    assert!(list.len() > 10 && list.iter().all(|record| record["status"] == "exact"));
    assert_eq!(
        (&last["status"], number(last, "rank")),
        (&"unfinished".into(), list.len() as f64 + 1.0)
    );
    assert_reason(last, "work limit");
    assert_eq!(records[records.len() - 1]["id"], "2");
}

#[test]
fn a_budget_that_ends_before_any_derivation_gives_an_approximate_one() {
    let scratch = compiled(include_str!("../../../examples/grammars/english.mcfg"));
    let sentence = "she read a book about the owls in the review\n";
    let (exact, rough) = (
        capped(&scratch, sentence, "-k 99"),
        capped(&scratch, sentence, "-k 99 --budget 0"),
    );
    assert!(exact.len() > 5 && rough.iter().all(|record| record["status"] == "approximate"));
    let trees = |records: &[Value]| {
        records
            .iter()
            .map(|record| record["tree"].to_string())
            .sorted()
            .collect_vec()
    };
    assert_eq!(trees(&rough), trees(&exact));
    assert!(rough.is_sorted_by_key(|record| number(record, "cost")));
    assert!(number(&rough[0], "lower_bound") <= number(&exact[0], "cost"));
}

#[test]
fn a_time_limit_that_has_passed_gives_no_tree() {
    let records = capped(
        &compiled(BINARY_TREES),
        &repeated(500),
        "--time-limit 0.000000001",
    );
    assert_eq!(statuses(&records), ["1 unfinished"]);
    assert_reason(&records[0], "time limit");
}

#[test]
fn a_derivation_a_hundred_thousand_rules_deep() {
    let mut grammar = String::from("%start A0\n");
    for level in 0..100_000 {
        writeln!(grammar, "A{level}(x) -> A{}(x) [0.5]", level + 1).unwrap();
    }
    let scratch = compiled(&(grammar + "A100000(\"a\") [1]\n"));
    for (format, opening) in [("text", "(A"), ("jsonl", "{\"rule\""), ("export", "\tA")] {
        let text = scratch
            .pipe(
                &format!("ulimit -s 512; {CAPPED} -k 2 --format {format}"),
                "a\n",
            )
            .ok();
        assert_eq!(text.matches(opening).count(), 100_001, "{format}");
    }
}

#[test]
fn a_rule_of_high_rank_and_fan_out() {
    let variables =
        |name: &str, separator| (0..200).map(|each| format!("{name}{each}")).join(separator);
    let children = (0..200).map(|each| format!("A(x{each})")).join(" ");
    let (together, apart) = (variables("x", " "), variables("x", ", "));
    let grammar = format!(
        "S({together}) -> {children}\nS({together}) -> B({apart})\nB({apart}) -> {children}\nA(\"a\")\n"
    );
    let records = capped(
        &compiled(&grammar),
        &(repeated(200) + &repeated(199)),
        "-k 3",
    );
    assert_eq!(statuses(&records), ["1 exact", "1 exact", "2 none"]);
}
