//! The experiments of Ruprecht and Denkinger (2019), section 5 and appendix A.4.

use anyhow::Result;
use itertools::Itertools;

use crate::page::{Page, against_length, figure, linear, logarithmic};
use crate::plot::{Plot, Series};
use crate::run::{Run, Sentence, by_length, median};

/// Table 1 has rows for the sentences up to this length too.
const SHORT: usize = 20;

/// Table 1 and figure 4, from runs named `PARSER-FOLD`.
pub fn folds(page: &Page, runs: Vec<Run>) -> Result<()> {
    let parsers = pooled_by_parser(runs);
    let longest = parsers.iter().map(Run::longest).max().unwrap_or(0);
    let row = |(length, run): (usize, &Run)| {
        let accuracy = run.accuracy(length);
        let figures = [
            accuracy.precision,
            accuracy.recall,
            accuracy.f1,
            accuracy.derived,
            accuracy.covered,
        ];
        let counts = [
            run.name.clone(),
            format!("≤ {length}"),
            accuracy.sentences.to_string(),
        ];
        counts.into_iter().chain(figures.map(figure)).collect()
    };
    page.heading("Cross-validation (2019 paper, table 1 and figure 4)");
    page.table(
        &[
            "parser",
            "tokens",
            "sentences",
            "precision",
            "recall",
            "F1",
            "derived",
            "with fallback",
        ],
        [SHORT.min(longest), longest]
            .into_iter()
            .dedup()
            .cartesian_product(&parsers)
            .map(row),
    );
    page.table(
        &["parser", "median ms", "mean CPU ms"],
        parsers.iter().map(|run| {
            vec![
                run.name.clone(),
                figure(run.median_milliseconds()),
                figure(run.mean_milliseconds()),
            ]
        }),
    );
    let times = |run: &Run| Series {
        name: run.name.clone(),
        points: by_length(&run.sentences, Sentence::milliseconds, median),
    };
    page.plot(
        "folds-time",
        &against_length(
            "Median parse time",
            logarithmic("milliseconds"),
            parsers.iter().map(times),
        ),
    )
}

fn pooled_by_parser(runs: Vec<Run>) -> Vec<Run> {
    let mut parsers: Vec<Run> = Vec::new();
    for mut run in runs {
        run.name
            .truncate(run.name.find('-').unwrap_or(run.name.len()));
        match parsers.last_mut() {
            Some(parser) if parser.name == run.name => parser.absorb(run),
            _ => parsers.push(run),
        }
    }
    parsers
}

/// Table 2, from runs named `BEAM-CANDIDATES`, and one named `exact`.
pub fn grid(page: &Page, runs: &[Run]) -> Result<()> {
    let row = |run: &Run| {
        let (beam, candidates) = run.name.split_once('-').unwrap_or((&run.name, ""));
        let accuracy = run.accuracy(usize::MAX);
        let figures = [
            run.median_milliseconds(),
            run.mean_milliseconds(),
            accuracy.f1,
            accuracy.derived,
            accuracy.covered,
        ];
        [beam.to_owned(), candidates.to_owned()]
            .into_iter()
            .chain(figures.map(figure))
            .collect()
    };
    page.heading("Beam widths and candidate counts (2019 paper, table 2)");
    page.table(
        &[
            "beam",
            "candidates",
            "median ms",
            "mean CPU ms",
            "F1",
            "derived",
            "with fallback",
        ],
        runs.iter().map(row),
    );
    let series = runs
        .chunk_by(|left, right| beam(left) == beam(right))
        .map(|runs| Series {
            name: beam(&runs[0]).map_or("exact search".to_owned(), |beam| format!("beam {beam}")),
            points: runs
                .iter()
                .map(|run| (run.mean_milliseconds(), run.accuracy(usize::MAX).derived))
                .collect(),
        });
    let plot = Plot {
        title: "What more candidates buy".to_owned(),
        x: logarithmic("mean CPU milliseconds"),
        y: linear("% of sentences with a derivation"),
        series: series.collect(),
    };
    page.plot("grid", &plot)
}

fn beam(run: &Run) -> Option<&str> {
    Some(run.name.split_once('-')?.0)
}
