//! `cs-weigh`: totals, counts and prefix weights.

mod brute_force;
mod closed_forms;
mod limits;
mod real_grammars;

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

fn number(value: &Value) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{value} is no number"))
}
