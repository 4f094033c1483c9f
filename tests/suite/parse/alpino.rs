//! A real treebank grammar, against the costs of an independent exact parser.

use std::fs;

use itertools::Itertools;
use serde_json::Value;

use super::{number, parse};
use crate::common::{Scratch, data};

fn alpino() -> Scratch {
    let scratch = Scratch::new();
    let normalise =
        "mcfg-normalise $MDYCK_DATA/alpino/alpino.rules --lexicon $MDYCK_DATA/alpino/tags.lex";
    scratch
        .run(&format!("{normalise} | cs-extract > rep.bin"))
        .ok();
    scratch
}

fn lines(name: &str) -> Vec<String> {
    fs::read_to_string(data(name))
        .unwrap()
        .lines()
        .map(|line| format!("{line}\n"))
        .collect()
}

#[track_caller]
fn assert_costs(records: &[Value], expected: &[String]) {
    let sentences = records.chunk_by(|a, b| a["id"] == b["id"]).collect_vec();
    assert_eq!(sentences.len(), expected.len());
    for (records, line) in sentences.into_iter().zip(expected) {
        for (record, cost) in records.iter().zip_eq(line.split_whitespace()) {
            assert_eq!(record["status"], "exact");
            assert!(
                (number(record, "cost") - cost.parse::<f64>().unwrap()).abs() < 1e-3,
                "{record}"
            );
        }
    }
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn the_ten_best_of_the_shorter_sentences() {
    let records = parse(&alpino(), &lines("alpino/test30.tags").concat(), "-k 10");
    assert_costs(&records, &lines("alpino/test30.10best"));
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn the_best_of_the_longer_sentences() {
    let all = lines("alpino/test.tags")
        .into_iter()
        .zip(lines("alpino/test.best"));
    let (sentences, costs): (String, Vec<_>) =
        all.filter(|(line, _)| line.split(' ').count() > 30).unzip();
    assert_costs(&parse(&alpino(), &sentences, ""), &costs);
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn threads_instructions_and_earlier_sentences_change_nothing() {
    let (scratch, sentences) = (alpino(), lines("alpino/test30.wordpos"));
    let numbered = sentences
        .iter()
        .take(60)
        .enumerate()
        .map(|(id, line)| format!("{id}\t{line}"))
        .collect_vec();
    let run = |input: String, flags| {
        scratch
            .pipe(
                &format!("cs-parse rep.bin --tags --ids -k 20 {flags}"),
                input,
            )
            .ok()
    };
    let expected = run(numbered.concat(), "-j 1");
    assert_eq!(expected.matches("\texact\t").count(), 60 * 20);
    assert_eq!(run(numbered.concat(), "-j 3 --portable"), expected);
    assert_eq!(
        run(
            numbered.into_iter().rev().collect(),
            "-j 1 | sort -s -n -k 1,1"
        ),
        expected
    );
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn a_small_budget_gives_a_derivation_and_a_true_lower_bound() {
    let records = parse(
        &alpino(),
        &lines("alpino/test.tags")[..60].concat(),
        "--budget 3000",
    );
    let approximate = records.iter().zip(lines("alpino/test.best"));
    let approximate = approximate
        .filter(|(record, _)| record["status"] != "exact")
        .collect_vec();
    assert!(approximate.len() >= 10);
    for (record, best) in approximate {
        let best: f64 = best.trim().parse().unwrap();
        assert_eq!(record["status"], "approximate");
        assert!(
            number(record, "lower_bound") < best + 1e-3 && best < number(record, "cost") + 1e-3
        );
    }
}
