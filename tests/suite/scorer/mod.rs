//! The trained parser: `span-train`, `span-score`, and the file that joins them to `cs-parse`.
//!
//! The network's gradients are checked beside it, in `lib/scorer/network/tests.rs`.

mod file;
mod output;
mod parsing;
mod stored;
mod targets;
mod training;

use crate::common::{Scratch, repository};

/// A folder with the toy treebank as `trees`, its `sentences`, and the stored `parser.bin`.
fn workshop() -> Scratch {
    let scratch = Scratch::new();
    for (file, name) in [
        ("examples/experiments/treebank.export", "trees"),
        ("tests/stored/parser-1/parser.bin", "parser.bin"),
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
