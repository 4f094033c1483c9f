//! Lattices and automata as input: reading them, and parsing them.

mod parsing;
pub mod random;
mod reading;
mod speech;
mod unknown_words;
mod unspaced;

use serde_json::Value;

use crate::common::Scratch;

/// The acceptor for all strings.
pub const ALL_STRINGS: &str = "0 0 <any>\n0\n";

/// A folder in which `rep.bin` is this grammar.
pub fn compiled(clauses: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch
        .pipe("mcfg-normalise | cs-extract -o rep.bin", clauses)
        .ok();
    scratch
}

/// Example 2.5 of the article.
pub fn crossing() -> Scratch {
    compiled(include_str!("../../../examples/grammars/crossing.mcfg"))
}

#[track_caller]
pub fn assert_close(found: &Value, expected: f64) {
    let is_close = |found: f64| (found - expected).abs() <= 1e-8 * expected.abs().max(0.2);
    assert!(
        found.as_f64().is_some_and(is_close),
        "{found} is not {expected}"
    );
}

/// The tokens of a record, with spaces between them.
fn tokens(record: &Value) -> String {
    let tokens = record["tokens"].as_array().unwrap().iter();
    Vec::from_iter(tokens.map(|token| token.as_str().unwrap())).join(" ")
}
