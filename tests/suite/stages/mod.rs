//! The five stage filters, `cs-inspect`, and the published parser in one process.

mod agreement;
mod chains;
mod edits;
mod experiments;
mod faults;
mod forged;
mod inspect;
mod limits;
mod papers;
mod real;

use serde_json::Value;

use crate::common::Scratch;

const CROSSING: &str = include_str!("../../../examples/grammars/crossing.mcfg");

const PRODUCT: &str = "filter-fsa rep | intersect rep";
const PIPELINE: &str =
    "filter-fsa rep | intersect rep | enumerate-dyck rep | check-mdyck rep | to-deriv rep";

/// A folder with the grammar's representation in `rep`.
fn compiled(grammar: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch
        .pipe("mcfg-normalise | cs-extract > rep", grammar)
        .exits(0);
    scratch
}

/// The records that have a field.
fn having<'r>(records: &'r [Value], field: &str) -> Vec<&'r Value> {
    records
        .iter()
        .filter(|record| record.get(field).is_some())
        .collect()
}

fn cost(record: &Value) -> f64 {
    record["cost"].as_f64().unwrap()
}

fn text<'r>(record: &'r Value, field: &str) -> &'r str {
    record[field].as_str().unwrap()
}

#[track_caller]
fn assert_close(found: impl IntoIterator<Item = f64>, expected: &[f64], context: &str) {
    let found = Vec::from_iter(found);
    let agree = found.len() == expected.len()
        && found
            .iter()
            .zip(expected)
            .all(|(one, other)| (one - other).abs() < 1e-6);
    assert!(agree, "{context}: found {found:?}, expected {expected:?}");
}
