//! Input that is too large gets a record that says so; input that is only deep gets its answer.

use itertools::Itertools;

use super::{weigh, weigh_all};
use crate::lattices::{assert_close, compiled};

#[test]
fn a_spent_budget_gives_no_sum_and_the_run_goes_on() {
    let scratch = compiled("S(x y) -> S(x) S(y) [0.5]\nS(\"a\") [0.5]\n");
    let input = format!("{}\na a\n", "a ".repeat(80));
    for (mode, field) in [("", "weight"), ("--count", "count"), ("--prefix", "prefix")] {
        let records = weigh_all(&scratch, &format!("{mode} --budget 2000 -j 1"), &input);
        assert_eq!(
            records.iter().map(|record| &record["status"]).collect_vec(),
            ["unfinished", "exact"]
        );
        assert!(
            records[0].get(field).is_none()
                && records[0]["reason"].as_str().unwrap().contains("--budget")
        );
        assert_eq!(
            weigh_all(&scratch, &format!("{mode} --budget 2000 -j 3"), &input),
            records
        );
    }
}

#[test]
fn a_count_too_long_to_write_down_is_unfinished() {
    let squarings = (0..60).map(|level| format!("N{level}(x y) -> N{0}(x) N{0}(y)\n", level + 1));
    let scratch = compiled(&format!("{}N60(eps)\nN60(eps)\n", squarings.format("")));
    assert_eq!(
        weigh(&scratch, "--count --budget 100000", "")["status"],
        "unfinished"
    );
}

#[test]
fn a_cycle_of_100_000_rules_is_solved() {
    let chain = (0..100_000).map(|level| format!("N{level}(x) -> N{}(x) [1]\n", level + 1));
    let scratch = compiled(&format!(
        "{}N100000(x) -> N0(x) [0.5]\nN100000(\"a\") [0.25]\n",
        chain.format("")
    ));
    assert_close(&weigh(&scratch, "", "a")["weight"], 0.5);
}

#[test]
fn a_sentence_of_a_thousand_tokens_is_weighed() {
    let scratch = compiled("S(\"a\" x) -> S(x) [0.5]\nS(eps) [0.5]\n");
    assert_close(
        &weigh(&scratch, "", &"a ".repeat(1000))["cost"],
        1001.0 * 2f64.ln(),
    );
    assert!(
        weigh(&scratch, "", &"a ".repeat(5001))["reason"]
            .as_str()
            .unwrap()
            .contains("length limit")
    );
}
