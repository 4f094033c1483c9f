//! What one run of the parser left behind, and the figures that follow from it.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use itertools::Itertools;
use serde::Deserialize;

pub struct Run {
    pub name: String,
    stem: PathBuf,
    pub sentences: Vec<Sentence>,
    by_length: Vec<LengthScores>,
    cpu_seconds: f64,
}

/// A line of `--stats`. What a tool does not measure is 0.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Sentence {
    pub tokens: usize,
    status: String,
    seconds: f64,
    pub candidates: f64,
    pub arcs: f64,
}

/// The output of `tree-eval --json`.
#[derive(Deserialize)]
struct Scores {
    by_length: Vec<LengthScores>,
}

#[derive(Deserialize)]
struct LengthScores {
    length: usize,
    gold: usize,
    candidate: usize,
    matched: usize,
}

/// Percentages over the sentences up to some length.
pub struct Accuracy {
    pub sentences: usize,
    pub precision: f64,
    pub recall: f64,
    pub f1: f64,
    /// The sentences with a derivation.
    pub derived: f64,
    /// Those with a derivation or a repaired tree.
    pub covered: f64,
}

impl Run {
    pub fn read(stem: PathBuf) -> Result<Self> {
        let scores: Scores = serde_json::from_str(&read(&stem, "scores")?)?;
        let times = read(&stem, "cpu")?.replace(',', ".");
        Ok(Self {
            name: stem.file_name().unwrap_or_default().display().to_string(),
            sentences: read_stats(&stem, "stats")?,
            by_length: scores.by_length,
            cpu_seconds: times
                .split_whitespace()
                .map(str::parse::<f64>)
                .sum::<Result<_, _>>()?,
            stem,
        })
    }

    /// The `--stats` of a stage that was run on the same sentences.
    pub fn stage(&self, extension: &str) -> Result<Vec<Sentence>> {
        read_stats(&self.stem, extension)
    }

    /// Adds the sentences of another run.
    pub fn absorb(&mut self, other: Self) {
        self.sentences.extend(other.sentences);
        self.by_length.extend(other.by_length);
        self.cpu_seconds += other.cpu_seconds;
    }

    pub fn longest(&self) -> usize {
        self.sentences
            .iter()
            .map(|sentence| sentence.tokens)
            .max()
            .unwrap_or(0)
    }

    pub fn accuracy(&self, longest: usize) -> Accuracy {
        let scores = || {
            self.by_length
                .iter()
                .filter(|scores| scores.length <= longest)
        };
        let sum = |count: fn(&LengthScores) -> usize| scores().map(count).sum::<usize>();
        let (gold, candidate, matched) = (
            sum(|it| it.gold),
            sum(|it| it.candidate),
            sum(|it| it.matched),
        );
        let sentences = || {
            self.sentences
                .iter()
                .filter(|sentence| sentence.tokens <= longest)
        };
        let share = |test: fn(&&Sentence) -> bool| {
            percentage(sentences().filter(test).count(), sentences().count())
        };
        Accuracy {
            sentences: sentences().count(),
            precision: percentage(matched, candidate),
            recall: percentage(matched, gold),
            f1: percentage(2 * matched, gold + candidate),
            derived: share(|sentence| sentence.is_derived()),
            covered: share(|sentence| sentence.is_derived() || sentence.status == "fallback"),
        }
    }

    /// By the clock on the wall.
    pub fn median_milliseconds(&self) -> f64 {
        median(self.sentences.iter().map(Sentence::milliseconds).collect())
    }

    /// The processor time of the whole process, for each sentence.
    pub fn mean_milliseconds(&self) -> f64 {
        1000.0 * self.cpu_seconds / self.sentences.len().max(1) as f64
    }
}

impl Sentence {
    pub fn is_derived(&self) -> bool {
        matches!(self.status.as_str(), "exact" | "approximate")
    }

    pub fn milliseconds(&self) -> f64 {
        1000.0 * self.seconds
    }
}

/// For each sentence length, a `summary` of the sentences' values.
pub fn by_length<'a>(
    sentences: impl IntoIterator<Item = &'a Sentence>,
    value: impl Fn(&Sentence) -> f64,
    summary: fn(Vec<f64>) -> f64,
) -> Vec<(f64, f64)> {
    let values = sentences
        .into_iter()
        .map(|sentence| (sentence.tokens, value(sentence)));
    let groups = values
        .into_group_map()
        .into_iter()
        .sorted_by_key(|&(length, _)| length);
    groups
        .map(|(length, values)| (length as f64, summary(values)))
        .collect()
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    match values.len() {
        0 => 0.0,
        count => (values[(count - 1) / 2] + values[count / 2]) / 2.0,
    }
}

pub fn mean(values: Vec<f64>) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

fn percentage(part: usize, whole: usize) -> f64 {
    100.0 * part as f64 / whole.max(1) as f64
}

fn read(stem: &Path, extension: &str) -> Result<String> {
    let path = stem.with_extension(extension);
    fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))
}

fn read_stats(stem: &Path, extension: &str) -> Result<Vec<Sentence>> {
    Ok(read(stem, extension)?
        .lines()
        .map(serde_json::from_str)
        .try_collect()?)
}
