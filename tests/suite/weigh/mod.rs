//! `cs-weigh`: its sums and what follows from them; and `mcfg-train`.

mod brute_force;
mod cases;
mod closed_forms;
mod forbidden;
mod limits;
mod outside;
mod real_grammars;
mod strategies;
mod training;

use std::collections::BTreeMap;

use itertools::Itertools;
use serde_json::Value;

use crate::common::Scratch;

/// The records of `cs-weigh` on the folder's `rep.bin`.
#[track_caller]
fn weigh_all(scratch: &Scratch, flags: &str, input: &str) -> Vec<Value> {
    scratch
        .pipe(&format!("cs-weigh rep.bin {flags}"), input)
        .records()
}

/// The record of one sentence or acceptor.
#[track_caller]
fn weigh(scratch: &Scratch, flags: &str, input: &str) -> Value {
    weigh_all(scratch, flags, &format!("{input}\n"))
        .into_iter()
        .exactly_one()
        .unwrap()
}

/// The nodes of a record.
fn posteriors(record: &Value) -> BTreeMap<cases::Phrase, f64> {
    let node = |node: &Value| {
        let spans = serde_json::from_value(node["spans"].clone()).unwrap();
        let label = node["label"].as_str().unwrap().to_owned();
        ((label, spans), number(&node["probability"]))
    };
    let nodes = record["nodes"].as_array();
    let nodes = nodes.unwrap_or_else(|| panic!("{record} has no nodes"));
    nodes.iter().map(node).collect()
}

fn number(value: &Value) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{value} is no number"))
}
