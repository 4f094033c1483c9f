//! Plots one column of the table that `cs-weigh --prefix --table` writes, word by word.

#[path = "../plot/mod.rs"]
mod plot;

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Parser;
use itertools::Itertools;

use plot::{Axis, Plot, Series};

/// Plot a measure for each word, with a line for each sentence
#[derive(Parser)]
struct Arguments {
    /// The output of cs-weigh --prefix --table
    table: PathBuf,
    /// The column to plot: surprisal, entropy or reduction
    column: String,
    /// Where to write the plot, as SVG
    plot: PathBuf,
}

/// A row of the table.
struct Word<'t> {
    sentence: &'t str,
    token: &'t str,
    /// `None` from where the prefix is impossible.
    bits: Option<f64>,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let file = arguments.table.display();
    let table =
        fs::read_to_string(&arguments.table).with_context(|| format!("cannot read {file}"))?;
    let words = words(&table, &arguments.column).with_context(|| file.to_string())?;
    let sentences = words
        .chunk_by(|one, next| one.sentence == next.sentence)
        .collect_vec();
    let title = match &*arguments.column {
        "reduction" => "entropy reduction",
        column => column,
    };
    let plot = Plot {
        title: format!("Word by word: {title}"),
        x: Axis {
            label: "word".into(),
            names: tokens_by_position(&sentences),
            ..Axis::default()
        },
        y: Axis {
            label: "bits".into(),
            ..Axis::default()
        },
        series: sentences.iter().copied().map(series).collect(),
    };
    plot.save(&arguments.plot)
}

fn words<'t>(table: &'t str, column: &str) -> Result<Vec<Word<'t>>> {
    let mut rows = table.lines().map(|line| line.split('\t').collect_vec());
    let header = rows.next().unwrap_or_default();
    let word = |row: Vec<&'t str>| {
        let field = |name: &str| {
            let index = header.iter().position(|heading| *heading == name);
            let field = index.and_then(|index| row.get(index).copied());
            field.with_context(|| format!("a row has no {name}"))
        };
        Ok(Word {
            sentence: field("id")?,
            token: field("token")?,
            bits: field(column)?.parse().ok(),
        })
    };
    rows.map(word).collect()
}

fn series(sentence: &[Word]) -> Series {
    let positions = (0..).map(f64::from).zip(sentence);
    Series {
        name: sentence[0].sentence.to_owned(),
        points: positions
            .filter_map(|(x, word)| Some((x, word.bits?)))
            .collect(),
    }
}

/// For each position, the tokens that the sentences have there.
fn tokens_by_position(sentences: &[&[Word]]) -> Vec<String> {
    let longest = sentences.iter().map(|words| words.len()).max().unwrap_or(0);
    let tokens_at = |position| {
        let words = sentences.iter().filter_map(|words| words.get(position));
        words.map(|word: &Word| word.token).unique().join(" / ")
    };
    (0..longest).map(tokens_at).collect()
}
