//! `mcfg-normalise`: its notations, its normal form, its messages and its limits.

mod clauses;
mod damage;
mod faults;
mod limits;
mod nltk;
mod normal_form;
mod readers;
mod real;
mod samples;
mod warnings;
mod writers;

use crate::common::{Run, Scratch};

/// Runs `mcfg-normalise` with `flags` on `text` in the file `g`.
fn normalise(text: &str, flags: &str) -> Run {
    Scratch::new()
        .write("g", text)
        .run(&format!("mcfg-normalise g {flags}"))
}

/// The rules of `text` as clauses, without directives.
#[track_caller]
fn rules(text: &str, flags: &str) -> Vec<String> {
    let clauses = normalise(text, &format!("--to clauses {flags}")).ok();
    let rules = clauses.lines().filter(|line| !line.starts_with('%'));
    rules.map(str::to_owned).collect()
}
