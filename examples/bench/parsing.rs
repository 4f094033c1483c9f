//! The sections on the user's grammar and sentences.

use std::iter::once;

use anyhow::{Context, Result};
use itertools::{Itertools, chain};

use crate::bench::{Bench, Task, Timing};
use crate::machine::min_add_rates;
use crate::peers;
use crate::plot::{Axis, Plot, Series};
use crate::table::{against_baseline, comparison, figure, listing, table};

/// The length of a short sentence.
const SHORT: usize = 5;

pub fn compile(bench: &Bench) -> Result<String> {
    let ours = Task::new(
        "mdyck",
        format!("{} | cs-extract > rep.bin", bench.normalise()),
    );
    let compiling = bench.time(once(ours).chain(peers::rustomata_compile(bench)?))?;
    let sentences = bench.read("sentences")?;
    let length = |sentence: &str| sentence.split_whitespace().count();
    let short = sentences
        .lines()
        .min_by_key(|line| length(line).abs_diff(SHORT))
        .context("no sentences")?;
    bench.write("short-sentence", short)?;
    let starting = bench.time([
        Task::new(
            format!("one sentence of {} tokens", length(short)),
            "cs-parse rep.bin short-sentence",
        ),
        Task::new("the measuring alone", "true"),
    ])?;
    Ok(comparison("Compiling the grammar", &compiling) + &listing("Starting up", &starting))
}

pub fn against_peers(bench: &Bench) -> Result<String> {
    let ours = Task::parse("mdyck", "rep.bin sentences");
    let timings = bench.time(chain!(
        [ours],
        peers::rustomata(bench)?,
        peers::discodop(bench, "sentences")?
    ))?;
    Ok(comparison("The best parse, on one thread", &timings)
        + &plot_by_length(bench, "length.svg", &timings)?)
}

pub fn long_sentences(bench: &Bench) -> Result<String> {
    let ours = Task::parse("mdyck", "rep.bin long-sentences");
    let timings = bench.time(once(ours).chain(peers::discodop(bench, "long-sentences")?))?;
    let sentences = bench.read("long-sentences")?;
    let (line, slowest) = sentences
        .lines()
        .zip(&timings[0].log.sentences)
        .max_by(|(_, left), (_, right)| left.seconds().total_cmp(&right.seconds()))
        .context("no sentences")?;
    bench.write("slowest-sentence", line)?;
    let alone = bench.time([Task::parse(
        format!("{} tokens", slowest.tokens),
        "rep.bin slowest-sentence",
    )])?;
    Ok(comparison("Long sentences too", &timings)
        + &listing("The slowest sentence", &alone)
        + &plot_by_length(bench, "long-length.svg", &timings)?)
}

pub fn threads(bench: &Bench) -> Result<String> {
    let timings = bench.time([
        Task::new("two threads", "cs-parse -j 2 rep.bin long-sentences"),
        Task::new("one thread", "cs-parse -j 1 rep.bin long-sentences"),
    ])?;
    Ok(comparison("Threads", &timings))
}

pub fn ranks(bench: &Bench) -> Result<String> {
    let task = |k| {
        Task::parse(
            format!("`-k {k}`"),
            &format!("rep.bin sentences -k {k} > /dev/null"),
        )
    };
    let timings = bench.time([1, 100, 10_000].map(task))?;
    let rows = timings.iter().map(|timing| {
        [
            timing.task.label.clone(),
            figure(timing.log.seconds()),
            figure(timing.log.seconds() / timings[0].log.seconds()),
            figure(timing.seconds),
            figure(timing.seconds / timings[0].seconds),
            figure(timing.megabytes),
        ]
    });
    let columns = [
        "work",
        "seconds, printing aside",
        "times the first",
        "seconds in all",
        "times the first",
        "peak MB",
    ];
    Ok(table("The k best", columns, rows) + &against_baseline(&timings))
}

pub fn chart(bench: &Bench) -> Result<String> {
    let timings = bench.time([Task::parse("mdyck", "rep.bin sentences")])?;
    let sentences = &timings[0].log.sentences;
    let seconds: f64 = sentences
        .iter()
        .map(|sentence| sentence.chart_seconds)
        .sum();
    let min_adds = sentences
        .iter()
        .map(|sentence| sentence.min_adds)
        .sum::<u64>() as f64;
    let rates = min_add_rates();
    let rows = [
        ("the chart, in seconds", seconds),
        ("the search, in seconds", timings[0].log.seconds() - seconds),
        ("the chart's min-adds, in billions of lanes", min_adds / 1e9),
        (
            "billions of lanes a second that the machine does, as 8 × `f32`",
            rates.float / 1e9,
        ),
        (
            "the chart's time as a multiple of that pace",
            seconds * rates.float / min_adds,
        ),
        (
            "billions of lanes a second that the machine does, as 16 × `u16`",
            rates.narrow / 1e9,
        ),
        (
            "the chart's time as a multiple of that pace",
            seconds * rates.narrow / min_adds,
        ),
    ];
    let rows = rows.map(|(measure, value)| [measure.to_owned(), figure(value)]);
    Ok(table("The chart", ["measure", "value"], rows))
}

pub fn stages(bench: &Bench) -> Result<String> {
    let published = Task::new(
        "the published parser in one process",
        "cs-parse -j 1 --parser published --beam 200 --candidates 10000 rep.bin sentences",
    );
    let pipeline = Task::new(
        "the exact search as a pipeline",
        "filter-fsa rep.bin sentences | intersect rep.bin | enumerate-dyck rep.bin --multiple --candidates 1 \
         | check-mdyck rep.bin | to-deriv rep.bin",
    );
    let timings = bench.time(
        [published, pipeline]
            .into_iter()
            .chain(peers::rustomata(bench)?),
    )?;
    Ok(comparison("The stages", &timings))
}

/// Plots the mean time for each sentence length, and returns the Markdown that shows the plot.
fn plot_by_length(bench: &Bench, name: &str, timings: &[Timing]) -> Result<String> {
    let series = |timing: &Timing| {
        let times = timing
            .log
            .sentences
            .iter()
            .map(|sentence| (sentence.tokens, 1e3 * sentence.seconds()));
        let groups = times
            .into_group_map()
            .into_iter()
            .sorted_by_key(|&(tokens, _)| tokens);
        let mean = |times: &[f64]| times.iter().sum::<f64>() / times.len() as f64;
        Series {
            name: timing.task.label.clone(),
            points: groups
                .map(|(tokens, times)| (tokens as f64, mean(&times)))
                .collect(),
        }
    };
    let plot = Plot {
        title: "Time against sentence length".to_owned(),
        x: Axis {
            label: "tokens".to_owned(),
            ..Axis::default()
        },
        y: Axis {
            label: "mean milliseconds a sentence".to_owned(),
            is_logarithmic: true,
            ..Axis::default()
        },
        series: timings.iter().map(series).collect(),
    };
    plot.save(&bench.path(name))?;
    Ok(format!("![{}]({name})\n", plot.title))
}
