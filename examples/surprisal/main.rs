//! Plots the surprisal of each word: `cs-weigh REP --prefix --ids SENTENCES | surprisal SENTENCES
//! PLOT.svg`.

#[path = "../plot/mod.rs"]
mod plot;

use std::path::PathBuf;
use std::{fs, io};

use anyhow::{Context, Result};
use clap::Parser;
use itertools::Itertools;
use serde::Deserialize;

use plot::{Axis, Plot, Series};

/// Plot the records of cs-weigh --prefix on standard input
#[derive(Parser)]
struct Arguments {
    /// The sentences that were weighed, each after its id and a tab
    sentences: PathBuf,
    /// Where to write the plot, as SVG
    plot: PathBuf,
}

#[derive(Deserialize)]
struct Record {
    id: String,
    /// `None` from where the prefix is impossible.
    surprisal: Vec<Option<f64>>,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let text = fs::read_to_string(&arguments.sentences)
        .with_context(|| format!("cannot read {}", arguments.sentences.display()))?;
    let records = serde_json::Deserializer::from_reader(io::stdin().lock()).into_iter();
    let plot = Plot {
        title: "Surprisal, word by word".into(),
        x: Axis {
            label: "word".into(),
            names: words_by_position(&text),
            ..Axis::default()
        },
        y: Axis {
            label: "bits".into(),
            ..Axis::default()
        },
        series: records.map_ok(series).try_collect()?,
    };
    plot.save(&arguments.plot)
}

fn series(record: Record) -> Series {
    let points = (0..)
        .zip(record.surprisal)
        .filter_map(|(position, bits)| Some((f64::from(position), bits?)));
    Series {
        name: record.id,
        points: points.collect(),
    }
}

/// For each position, the words that the sentences have there.
fn words_by_position(text: &str) -> Vec<String> {
    let sentences = text.lines().filter_map(|line| line.split_once('\t'));
    let sentences = sentences
        .map(|(_, words)| words.split_whitespace().collect_vec())
        .collect_vec();
    let longest = sentences.iter().map(Vec::len).max().unwrap_or(0);
    let words_at = |position| {
        sentences
            .iter()
            .filter_map(|words| words.get(position))
            .unique()
            .join(" / ")
    };
    (0..longest).map(words_at).collect()
}
