//! The sections on the trained parser.

use anyhow::Result;
use itertools::Itertools;

use crate::bench::{Bench, Task};
use crate::table::{comparison, listing};

const TRAIN: &str = "span-train data/alpino/train.export.gz -o parser.bin";

/// The length of a sentence as a novel might have it.
const LONG: usize = 150;

/// One run only, since it takes minutes.
pub fn training(bench: &Bench) -> Result<String> {
    let timing = bench.run(&Task::new("the defaults, on all cores", TRAIN))?;
    Ok(listing("Training a parser", &[timing]))
}

/// Takes the `parser.bin` in the working folder, which the section `training` makes anew.
pub fn parsing(bench: &Bench) -> Result<String> {
    if !bench.path("parser.bin").exists() {
        bench.prepare(TRAIN)?;
    }
    bench.prepare("mcfg-induce data/alpino/train.export.gz | cs-extract > induced.bin")?;
    bench.write("long-words", &first_words(bench, LONG)?)?;
    let timings = bench.time([
        Task::parse("the trained parser", "parser.bin all-words").without_baseline(),
        Task::new("its scorer alone", "span-score -j 1 parser.bin all-words").without_baseline(),
        Task::new(
            "posteriors within 8 nats",
            "cs-weigh -j 1 parser.bin all-words --posteriors --margin 8",
        )
        .without_baseline(),
        Task::parse(
            format!("one sentence of {LONG} tokens"),
            "parser.bin long-words",
        )
        .without_baseline(),
        Task::parse("the grammar from `mcfg-induce`", "induced.bin all-words"),
    ])?;
    Ok(comparison("All test sentences, from words", &timings))
}

/// Writes the test sentences to `all-words`, and gives their first words as one sentence.
pub fn first_words(bench: &Bench, count: usize) -> Result<String> {
    bench.prepare("tree-convert data/alpino/test.export --to tokens > all-words")?;
    Ok(bench
        .read("all-words")?
        .split_whitespace()
        .take(count)
        .join(" "))
}
