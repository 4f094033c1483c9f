//! The sections on the exhaustive engine: inputs on which the search's bounds fail, and sums.

use anyhow::Result;
use itertools::Itertools;

use crate::bench::{Bench, Task};
use crate::suite::ALPINO;
use crate::table::listing;

/// How many sentences are summed over, and of what lengths.
const SUMMED: usize = 5;
const SUMMED_LENGTHS: std::ops::RangeInclusive<usize> = 20..=25;

pub fn loose_bounds(bench: &Bench) -> Result<String> {
    for name in ["rna-dense", "rna-pseudoknot", "reachability"] {
        bench.prepare(&format!(
            "mcfg-normalise hard/{name}.mcfg | cs-extract > {name}.bin"
        ))?;
    }
    let mut tasks = Vec::new();
    for name in ["rna-dense", "rna-pseudoknot"] {
        let bases = bench.read(&format!("hard/{name}.txt"))?;
        for length in [50, 100] {
            let file = format!("{name}-{length}");
            bench.write(&file, &bases.split_whitespace().take(length).join(" "))?;
            tasks.push(Task::parse(
                format!("{name}, {length} bases"),
                &format!("{name}.bin {file}"),
            ));
        }
    }
    let graph = "reachability.bin --input att hard/reachability.att";
    tasks.push(Task::parse("reachability", graph));
    tasks.push(Task::new(
        "reachability, as a sum",
        format!("cs-weigh -j 1 --semiring boolean {graph}"),
    ));
    let timings = bench.time(tasks.into_iter().map(Task::without_baseline))?;
    Ok(listing("Where the bounds fail", &timings))
}

pub fn sums(bench: &Bench) -> Result<String> {
    bench.prepare(&format!("{ALPINO} | cs-extract > alpino.bin"))?;
    let sentences = bench.read("data/alpino/test30.tags")?;
    let fits = |line: &&str| SUMMED_LENGTHS.contains(&line.split_whitespace().count());
    bench.write(
        "summed",
        &sentences.lines().filter(fits).take(SUMMED).join("\n"),
    )?;
    let task = |semiring| {
        Task::new(
            format!("{semiring}, {SUMMED} sentences of 20 to 25 tags"),
            format!("cs-weigh -j 1 --semiring {semiring} alpino.bin summed"),
        )
    };
    Ok(listing(
        "Sums under the Alpino grammar",
        &bench.time(["probability", "viterbi"].map(task))?,
    ))
}
