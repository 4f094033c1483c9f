//! `cs-extract`, `cs-parse` and the library's parser.

mod alpino;
mod exactness;
mod limits;
mod loose_bounds;
mod output;
mod papers;
mod prefix;
mod representation;
mod span_costs;

use serde_json::Value;

use crate::common::Scratch;

const CROSSING: &str = include_str!("../../../examples/grammars/crossing.mcfg");

/// A folder with the grammar compiled into `rep.bin`.
#[track_caller]
fn compiled(grammar: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch
        .write("g", grammar)
        .run("mcfg-normalise g | cs-extract > rep.bin")
        .ok();
    scratch
}

#[track_caller]
fn parse(scratch: &Scratch, sentences: &str, flags: &str) -> Vec<Value> {
    scratch
        .pipe(
            &format!("cs-parse rep.bin --format jsonl {flags}"),
            sentences,
        )
        .records()
}

#[track_caller]
fn number(record: &Value, field: &str) -> f64 {
    record[field]
        .as_f64()
        .unwrap_or_else(|| panic!("no {field} in {record}"))
}

/// The status and the weight of the first result, whose tree may be too deep to be read as JSON.
#[track_caller]
fn status_and_weight(scratch: &Scratch, sentence: &str, flags: &str) -> (String, f64) {
    let text = scratch
        .pipe(&format!("cs-parse rep.bin {flags}"), sentence)
        .ok();
    let fields: Vec<_> = text.split('\t').collect();
    (fields[2].to_owned(), fields[3].parse().unwrap_or(f64::NAN))
}

/// Each record's id and status.
fn statuses(records: &[Value]) -> Vec<String> {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    records
        .iter()
        .map(|record| text(&record["id"]) + " " + &text(&record["status"]))
        .collect()
}
