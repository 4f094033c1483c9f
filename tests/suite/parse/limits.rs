//! Each limit of the search, under a cap on memory and on processor time.

use std::fmt::Write;
use std::time::Duration;

use itertools::Itertools;
use serde_json::Value;

use super::{compiled, number, status_and_weight, statuses};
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

#[test]
fn a_small_budget_bounds_the_chart_too() {
    let records = capped(
        &compiled(BINARY_TREES),
        &(repeated(4000) + "a a\n"),
        "--budget 1",
    );
    assert_eq!(statuses(&records), ["1 unfinished", "2 approximate"]);
    assert_reason(&records[0], "work limit");
}

#[test]
fn wildcards_stay_within_the_memory_and_the_next_sentence_is_answered() {
    let lexicon = |words, tags| {
        let entry = |(word, tag)| format!("W{tag}(\"w{word}\") [0.0001]\n");
        let rule = |tag| format!("S(x y) -> W{tag}(x) S(y) [0.01]\nS(x) -> W{tag}(x) [0.01]\n");
        (0..tags)
            .map(rule)
            .chain((0..words).cartesian_product(0..tags).map(entry))
            .join("")
    };
    for (grammar, wildcards, status) in [
        (lexicon(1000, 1), "<any>|<eps> ".repeat(800), "1 exact"),
        (lexicon(2000, 30), "<any> ".repeat(600), "1 unfinished"),
    ] {
        let records = capped(
            &compiled(&grammar),
            &(wildcards + "\nw1 w2\n"),
            "--input choices",
        );
        assert_eq!(statuses(&records), [status, "2 exact"]);
    }
}

/// The approximation lets the two halves of an X choose their rules apart, and so halves the cost.
const MISLEADING: &str = r#"
    %weights cost
    S(x y) -> X(x, y) [0]
    X(x1 y1, x2 y2) -> X(x1, x2) X(y1, y2) [1]
    X(x1 y1, y2 x2) -> X(x1, x2) X(y1, y2) [1.1]
    X("a", "a") [0]
    X("b", "b") [0]
    X("a", "b") [3]
    X("b", "a") [3]
"#;

fn hard_sentence(length: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..length)
        .map(|_| if rng.bool() { "a" } else { "b" })
        .join(" ")
        + "\n"
}

/// A grammar and a sentence. To the approximation an X is a little cheaper than an L, and no
/// machine proves in time that there is no X. With the bounds of X overstated, the L comes at once.
fn hopeless() -> (Scratch, String) {
    let pairs = MISLEADING.replace("[1.1]", "[1]").replace("[3]", "[100]");
    let lists =
        "S(x) -> L(x) [0]\nL(\"a\" x) -> L(x) [0.55]\nL(\"b\" x) -> L(x) [0.55]\nL(eps) [0]\n";
    (
        compiled(&(pairs + lists)),
        "a a b ".repeat(34) + &"b a b ".repeat(34),
    )
}

#[track_caller]
fn assert_greedy((status, cost): (String, f64)) {
    assert_eq!(status, "approximate");
    assert!((cost - 204.0 * 0.55).abs() < 1e-6);
}

#[test]
fn fast_is_exact_where_that_is_quick_and_else_greedy() {
    let (scratch, sentence) = hopeless();
    assert_greedy(status_and_weight(&scratch, &sentence, "--fast"));
    let scratch = compiled(MISLEADING);
    let sentences = hard_sentence(4) + &hard_sentence(30);
    let [exact, fast] = ["", "--fast"].map(|flags| capped(&scratch, &sentences, flags));
    assert_eq!(statuses(&exact), ["1 exact", "2 exact"]);
    assert_eq!(fast[0], exact[0]);
    assert_eq!(
        fast[1]["cost"], exact[1]["cost"],
        "the engine is within reach"
    );
}

#[test]
fn halfway_through_a_time_limit_the_search_turns_greedy() {
    let (scratch, sentence) = hopeless();
    assert_greedy(status_and_weight(
        &scratch,
        &sentence,
        "--time-limit 4 --budget 1000000000",
    ));
}

#[test]
fn the_library_reports_a_time_limit_that_has_passed() {
    let representation = mdyck::Representation::new(&BINARY_TREES.parse().unwrap());
    let mut parser = mdyck::Parser::new(&representation).with_time_limit(Duration::from_nanos(1));
    let outcomes = parser.parse(&repeated(500)).map(Result::err).collect_vec();
    assert_eq!(outcomes, [Some(mdyck::Limit::Time)]);
}

#[test]
fn approximate_lists_stay_in_order_at_any_length() {
    let scratch = compiled(MISLEADING);
    let records = capped(&scratch, &hard_sentence(16), "--budget 0 -k 2500");
    assert!(records.len() == 2500 && records.iter().all(|it| it["status"] == "approximate"));
    assert!(records.is_sorted_by_key(|record| number(record, "cost")));

    let representation = mdyck::Representation::open(scratch.path("rep.bin")).unwrap();
    let mut parser = mdyck::Parser::new(&representation).with_budget(0);
    let parses = parser.parse(&hard_sentence(16)).take(2500);
    let costs = parses.map(|parse| parse.unwrap().cost()).collect_vec();
    assert!(costs.len() == 2500 && costs.is_sorted_by(|one, next| *one <= next + 1e-9));
}
