//! What each parser reports about the sentences of a run.

use anyhow::{Context, Result};
use itertools::Itertools;
use serde::Deserialize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Program {
    Mdyck,
    /// Another version of mdyck.
    Baseline,
    Rustomata,
    DiscoDop,
}

#[derive(Default)]
pub struct Log {
    /// In input order.
    pub sentences: Vec<Sentence>,
    /// What became of each sentence.
    pub outcomes: Vec<String>,
}

/// A record of `cs-parse --stats`. A peer's whole time counts as search.
#[derive(Default, Deserialize)]
pub struct Sentence {
    pub tokens: usize,
    pub chart_seconds: f64,
    pub search_seconds: f64,
    pub min_adds: u64,
    #[serde(default)]
    pub charts: u32,
}

impl Sentence {
    pub fn seconds(&self) -> f64 {
        self.chart_seconds + self.search_seconds
    }
}

impl Log {
    /// The time spent on the sentences, without loading, reading and printing.
    pub fn seconds(&self) -> f64 {
        self.sentences.iter().map(Sentence::seconds).sum()
    }

    /// Such as `605 exact, 2 none`.
    pub fn tally(&self) -> String {
        let counts = self.outcomes.iter().counts().into_iter().sorted();
        counts
            .map(|(outcome, count)| format!("{count} {outcome}"))
            .join(", ")
    }

    fn add_peer_sentence(&mut self, tokens: usize, search_seconds: f64, is_parsed: bool) {
        self.sentences.push(Sentence {
            tokens,
            search_seconds,
            ..Sentence::default()
        });
        self.outcomes.push(
            if is_parsed {
                "approximate"
            } else {
                "without a derivation"
            }
            .to_owned(),
        );
    }
}

impl Program {
    pub fn read_log(self, stdout: &str, stderr: &str) -> Result<Log> {
        match self {
            Self::Mdyck | Self::Baseline => mdyck_log(stdout, stderr),
            Self::Rustomata => rustomata_log(stderr),
            Self::DiscoDop => discodop_log(stderr),
        }
    }
}

/// The outcome of a sentence is the status of its first record.
fn mdyck_log(stdout: &str, stderr: &str) -> Result<Log> {
    let records = stdout
        .lines()
        .filter_map(|line| line.split('\t').collect_tuple());
    let firsts = records.unique_by(|&(id, _, _, _, _)| id);
    let statistics = stderr.lines().filter(|line| line.starts_with('{'));
    Ok(Log {
        sentences: statistics.map(serde_json::from_str).try_collect()?,
        outcomes: firsts
            .map(|(_, _, status, _, _)| status.to_owned())
            .collect(),
    })
}

/// A line gives the number of rules, the length, a duration such as `1.5ms`, the outcome, and the
/// number of candidates.
fn rustomata_log(stderr: &str) -> Result<Log> {
    let mut log = Log::default();
    for (_, tokens, duration, outcome, _) in stderr
        .lines()
        .filter_map(|line| line.split(' ').collect_tuple())
    {
        let (number, unit) = [("ns", 1e-9), ("µs", 1e-6), ("ms", 1e-3), ("s", 1.0)]
            .into_iter()
            .find_map(|(suffix, unit)| Some((duration.strip_suffix(suffix)?, unit)))
            .with_context(|| format!("rustomata gave the duration {duration}"))?;
        log.add_peer_sentence(
            tokens.parse()?,
            number.parse::<f64>()? * unit,
            outcome == "parse",
        );
    }
    Ok(log)
}

/// A sentence has the lines `parsing ID: TOKENS`, perhaps `No parse for …`, and `SECONDS s`.
fn discodop_log(stderr: &str) -> Result<Log> {
    let mut log = Log::default();
    let (mut tokens, mut is_parsed) = (0, true);
    for line in stderr.lines() {
        if let Some(sentence) = line.strip_prefix("parsing ") {
            (tokens, is_parsed) = (sentence.split(' ').count() - 1, true);
        } else if line.starts_with("No parse for") {
            is_parsed = false;
        } else if let Some(seconds) = line.strip_suffix(" s") {
            log.add_peer_sentence(tokens, seconds.parse()?, is_parsed);
        }
    }
    Ok(log)
}
