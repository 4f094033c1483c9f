//! The scores of a whole run, as a table or as JSON.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::comparison::Comparison;
use super::oracle::{Oracle, OracleScores};
use super::scores::{Matches, Parseval, percentage};
use crate::io::escape;

const JSON_VERSION: u32 = 1;
/// The width of the first column of a table.
const NAME_WIDTH: usize = 16;

#[derive(Default)]
pub(crate) struct Report {
    cutoff_length: usize,
    all: Tally,
    within_cutoff: Tally,
    by_length: BTreeMap<usize, Tally>,
    by_label: BTreeMap<String, Matches>,
    oracle: Oracle,
    /// How many sentences and bad trees were left out.
    pub(super) skipped: usize,
}

/// Sums over some of the sentences.
#[derive(Default)]
struct Tally {
    sentences: usize,
    parsed: usize,
    fallbacks: usize,
    exact: usize,
    tags: usize,
    correct_tags: usize,
    brackets: Matches,
    discontinuous: Matches,
}

#[derive(Serialize)]
struct Scores {
    sentences: usize,
    #[serde(flatten)]
    brackets: Parseval,
    exact: f64,
    tag_accuracy: f64,
    coverage: f64,
    fallbacks: usize,
    discontinuous: Parseval,
}

#[derive(Serialize)]
struct ScoresOfLength {
    length: usize,
    #[serde(flatten)]
    scores: Scores,
}

#[derive(Serialize)]
struct Json<'a> {
    version: u32,
    #[serde(flatten)]
    all: Scores,
    skipped: usize,
    oracle: OracleScores,
    cutoff: ScoresOfLength,
    by_label: BTreeMap<&'a str, Parseval>,
    by_length: Vec<ScoresOfLength>,
}

impl Tally {
    fn add(&mut self, comparison: &Comparison) {
        self.sentences += 1;
        self.parsed += usize::from(comparison.is_parsed);
        self.fallbacks += usize::from(comparison.is_fallback);
        self.exact += usize::from(comparison.brackets.is_exact());
        self.tags += comparison.tags;
        self.correct_tags += comparison.correct_tags;
        self.brackets += comparison.brackets;
        self.discontinuous += comparison.discontinuous;
    }

    fn scores(&self) -> Scores {
        Scores {
            sentences: self.sentences,
            brackets: self.brackets.parseval(),
            exact: percentage(self.exact, self.sentences),
            tag_accuracy: percentage(self.correct_tags, self.tags),
            coverage: percentage(self.parsed, self.sentences),
            fallbacks: self.fallbacks,
            discontinuous: self.discontinuous.parseval(),
        }
    }
}

impl Report {
    pub(super) fn new(cutoff_length: usize) -> Self {
        Self {
            cutoff_length,
            ..Self::default()
        }
    }

    pub(crate) fn sentences(&self) -> usize {
        self.all.sentences
    }

    /// Adds a sentence by its first parse, and the brackets of all its parses.
    pub(super) fn add(&mut self, first: &Comparison, list: Vec<Matches>) {
        self.all.add(first);
        if first.length <= self.cutoff_length {
            self.within_cutoff.add(first);
        }
        self.by_length.entry(first.length).or_default().add(first);
        for (label, matches) in &first.labels {
            *self.by_label.entry(label.clone()).or_default() += *matches;
        }
        self.oracle.add(list);
    }

    pub(crate) fn write_json(&self, output: &mut impl Write) -> io::Result<()> {
        let of_length = |(&length, tally): (&usize, &Tally)| ScoresOfLength {
            length,
            scores: tally.scores(),
        };
        let json = Json {
            version: JSON_VERSION,
            all: self.all.scores(),
            skipped: self.skipped,
            oracle: self.oracle.scores(),
            cutoff: of_length((&self.cutoff_length, &self.within_cutoff)),
            by_label: self
                .by_label
                .iter()
                .map(|(label, matches)| (label.as_str(), matches.parseval()))
                .collect(),
            by_length: self.by_length.iter().map(of_length).collect(),
        };
        serde_json::to_writer(&mut *output, &json)?;
        writeln!(output)
    }

    pub(crate) fn write_summary(&self, output: &mut impl Write) -> io::Result<()> {
        let scores = self.all.scores();
        let oracle = self.oracle.scores();
        write_heading("brackets", output)?;
        write_row("all", self.all.brackets, output)?;
        write_row("discontinuous", self.all.discontinuous, output)?;
        if self.within_cutoff.sentences < self.all.sentences {
            let name = format!("length <= {}", self.cutoff_length);
            write_row(&name, self.within_cutoff.brackets, output)?;
        }
        if oracle.k > 1 {
            let name = format!("best of {}", oracle.k);
            write_row(&name, oracle.brackets.counts, output)?;
        }
        writeln!(output)?;
        let mut write_count = |name, count| writeln!(output, "{name:NAME_WIDTH$}{count:>10}");
        write_count("sentences", scores.sentences)?;
        if self.skipped > 0 {
            write_count("skipped", self.skipped)?;
        }
        if scores.fallbacks > 0 {
            write_count("fallbacks", scores.fallbacks)?;
        }
        let shares = [
            ("exact match", scores.exact),
            ("tag accuracy", scores.tag_accuracy),
            ("coverage", scores.coverage),
        ];
        let of_oracle = (oracle.k > 1).then_some(("exact in list", oracle.exact));
        (shares.into_iter().chain(of_oracle))
            .try_for_each(|(name, share)| writeln!(output, "{name:NAME_WIDTH$}{share:>10.2}"))
    }

    /// The commonest labels come first.
    pub(crate) fn write_by_label(&self, output: &mut impl Write) -> io::Result<()> {
        let mut labels = Vec::from_iter(&self.by_label);
        labels.sort_by_key(|(_, matches)| std::cmp::Reverse(matches.gold));
        writeln!(output)?;
        write_heading("label", output)?;
        labels
            .into_iter()
            .try_for_each(|(label, &matches)| write_row(&escape(label), matches, output))
    }

    pub(crate) fn write_by_length(&self, output: &mut impl Write) -> io::Result<()> {
        writeln!(output)?;
        write_heading("length", output)?;
        (self.by_length.iter())
            .try_for_each(|(length, tally)| write_row(&length.to_string(), tally.brackets, output))
    }
}

fn write_heading(name: &str, output: &mut impl Write) -> io::Result<()> {
    write!(output, "{name:NAME_WIDTH$}")?;
    for column in ["precision", "recall", "F1", "gold", "candidate", "matched"] {
        write!(output, "{column:>10}")?;
    }
    writeln!(output)
}

fn write_row(name: &str, matches: Matches, output: &mut impl Write) -> io::Result<()> {
    let padding = NAME_WIDTH.saturating_sub(name.width());
    write!(output, "{name}{:padding$}", "")?;
    let scores = matches.parseval();
    for share in [scores.precision, scores.recall, scores.f1] {
        write!(output, "{share:>10.2}")?;
    }
    for count in [matches.gold, matches.candidate, matches.matched] {
        write!(output, "{count:>10}")?;
    }
    writeln!(output)
}
