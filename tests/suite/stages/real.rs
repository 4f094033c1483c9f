//! The stages on the Alpino grammar.

use itertools::Itertools;

use super::*;
use crate::common::data;

/// The grammar in `rep`, every 20th short sentence in `in`, and the ten best costs of each.
fn alpino() -> (Scratch, Vec<Vec<f64>>) {
    let scratch = Scratch::new();
    let script = r#"cd "$MDYCK_DATA/alpino"; mcfg-normalise alpino.rules --lexicon tags.lex | cs-extract > ~-/rep
                    sed -n 1~20p test30.tags > ~-/in"#;
    scratch.run(script).exits(0);
    let best = std::fs::read_to_string(data("alpino/test30.10best")).unwrap();
    let costs = |line: &str| {
        line.split_whitespace()
            .map(|cost| cost.parse().unwrap())
            .collect()
    };
    (scratch, best.lines().step_by(20).map(costs).collect())
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn exact_records_have_the_known_costs() {
    let (scratch, best) = alpino();
    let multiple = "filter-fsa rep in | intersect rep | enumerate-dyck rep --multiple --candidates 1 | check-mdyck rep | to-deriv rep";
    for (script, least) in [
        (multiple, best.len()),
        ("cs-parse rep in --parser published", 8),
    ] {
        let records = scratch.run(&format!("{script} --format jsonl")).records();
        let exact = records
            .iter()
            .zip_eq(&best)
            .filter(|(record, _)| record["status"] == "exact")
            .collect_vec();
        assert!(
            exact.len() >= least
                && exact
                    .iter()
                    .all(|(record, best)| (cost(record) - best[0]).abs() < 1e-3),
            "{script}"
        );
    }
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn one_process_gives_the_records_of_five() {
    let (scratch, _) = alpino();
    let (limits, records) = (
        "--beam 200 --candidates 200",
        "-k 2 --fallback --format jsonl",
    );
    let staged = scratch.run(&format!("filter-fsa rep in | intersect rep | enumerate-dyck rep {limits} | check-mdyck rep | to-deriv rep {records}"));
    assert_eq!(
        scratch
            .run(&format!(
                "cs-parse rep in --parser published {limits} {records}"
            ))
            .ok(),
        staged.ok()
    );
    assert!(staged.text().contains("\"fallback\""));
}
