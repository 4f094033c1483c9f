//! The trained parser: `span-train`, `span-score`, and the file that joins them to `cs-parse`.
//!
//! The network's gradients are checked beside it, in `lib/scorer/network/tests.rs`.

mod annotations;
mod base;
mod file;
mod output;
mod parsing;
mod stored;
mod targets;
mod training;
mod typed;

use crate::common::{Scratch, repository};

/// A folder with the toy treebank as `trees`, its `sentences`, and the stored `parser.bin`.
fn workshop() -> Scratch {
    workshop_of(2)
}

/// The same with the parser of a format version.
fn workshop_of(version: u32) -> Scratch {
    let parser = format!("tests/stored/parser-{version}/parser.bin");
    let scratch = Scratch::new();
    for (file, name) in [
        ("examples/experiments/treebank.export", "trees"),
        (&parser, "parser.bin"),
    ] {
        scratch.write(name, std::fs::read(repository(file)).unwrap());
    }
    scratch
        .run("tree-convert trees --to tokens > sentences")
        .exits(0);
    scratch
}

fn bytes(scratch: &Scratch, name: &str) -> Vec<u8> {
    std::fs::read(scratch.path(name)).unwrap()
}
