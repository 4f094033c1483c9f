//! The scores of a whole run, and their tables.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::comparison::Comparison;
use super::oracle::{Oracle, OracleScores};
use super::scores::{Matches, Parseval, Scores, Tally};
use crate::io::escape;

const JSON_VERSION: u32 = 1;
/// The width of the first column of a table.
const NAME_WIDTH: usize = 16;

/// How good parses are. It is displayed as `tree-eval` writes it, and serialised as with `--json`.
///
/// A percentage of nothing is 0.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Evaluation {
    version: u32,
    /// Of all sentences.
    #[serde(flatten)]
    pub all: Scores,
    /// How many sentences and bad trees were left out.
    pub skipped: usize,
    /// Of the best choice from the k-best lists.
    pub oracle: OracleScores,
    /// Of the sentences up to the length `CUTOFF_LEN` of the parameters.
    pub cutoff: Scores,
    /// Of the brackets with each label.
    pub by_label: BTreeMap<String, Parseval>,
    /// Of the sentences of each length, from the shortest.
    pub by_length: Vec<Scores>,
}

/// The sums over the sentences so far.
#[derive(Default)]
pub(super) struct Totals {
    by_length: BTreeMap<usize, Tally>,
    by_label: BTreeMap<String, Matches>,
    oracle: Oracle,
}

impl Totals {
    /// Adds a sentence by its first parse, and the brackets of all its parses.
    pub(super) fn add(&mut self, first: Comparison, list: Vec<Matches>) {
        let of_length = self.by_length.entry(first.length).or_default();
        of_length.add(&first.tally);
        for (label, matches) in first.labels {
            *self.by_label.entry(label).or_default() += matches;
        }
        self.oracle.add(list);
    }

    pub(super) fn evaluation(self, cutoff: usize, skipped: usize) -> Evaluation {
        let up_to = |length| {
            let mut sum = Tally::default();
            self.by_length
                .range(..=length)
                .for_each(|(_, tally)| sum.add(tally));
            sum
        };
        let all = up_to(usize::MAX);
        let labels = self.by_label.into_iter();
        let lengths = self.by_length.iter();
        Evaluation {
            version: JSON_VERSION,
            all: all.scores(None, &all),
            skipped,
            oracle: self.oracle.scores(),
            cutoff: up_to(cutoff).scores(Some(cutoff), &all),
            by_label: labels.map(|(label, it)| (label, it.parseval())).collect(),
            by_length: lengths
                .map(|(&length, it)| it.scores(Some(length), &all))
                .collect(),
        }
    }
}

impl Evaluation {
    /// The commonest labels come first.
    pub(crate) fn label_table(&self) -> String {
        let mut labels = Vec::from_iter(&self.by_label);
        labels.sort_by_key(|(_, scores)| std::cmp::Reverse(scores.gold));
        let rows = labels.into_iter().map(|(label, &it)| (escape(label), it));
        table("label", rows)
    }

    pub(crate) fn length_table(&self) -> String {
        let row = |scores: &Scores| Some((scores.length?.to_string(), scores.brackets));
        table("length", self.by_length.iter().filter_map(row))
    }
}

impl Display for Evaluation {
    fn fmt(&self, output: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (all, oracle, cutoff) = (self.all, self.oracle, self.cutoff);
        let mut rows = vec![
            ("all".to_owned(), all.brackets),
            ("discontinuous".to_owned(), all.discontinuous),
        ];
        if let Some(length) = cutoff.length.filter(|_| cutoff.sentences < all.sentences) {
            rows.push((format!("length <= {length}"), cutoff.brackets));
        }
        if oracle.k > 1 {
            rows.push((format!("best of {}", oracle.k), oracle.brackets));
        }
        writeln!(output, "{}", table("brackets", rows))?;
        let mut write_count = |name, count| writeln!(output, "{name:NAME_WIDTH$}{count:>10}");
        write_count("sentences", all.sentences)?;
        if self.skipped > 0 {
            write_count("skipped", self.skipped)?;
        }
        if all.fallbacks > 0 {
            write_count("fallbacks", all.fallbacks)?;
        }
        let mut write_share = |name, share| writeln!(output, "{name:NAME_WIDTH$}{share:>10.2}");
        write_share("exact match", all.exact)?;
        write_share("tag accuracy", all.tag_accuracy)?;
        if let Some(edges) = all.phrase_edges {
            write_share("phrase edges", edges.accuracy)?;
        }
        if let Some(edges) = all.token_edges {
            write_share("token edges", edges.accuracy)?;
        }
        write_share("coverage", all.coverage)?;
        if oracle.k > 1 {
            write_share("exact in list", oracle.exact)?;
        }
        Ok(())
    }
}

fn table(heading: &str, rows: impl IntoIterator<Item = (impl AsRef<str>, Parseval)>) -> String {
    let mut table = format!("{heading:NAME_WIDTH$}");
    for column in ["precision", "recall", "F1", "gold", "candidate", "matched"] {
        table += &format!("{column:>10}");
    }
    for (name, scores) in rows {
        let padding = NAME_WIDTH.saturating_sub(name.as_ref().width());
        table += &format!("\n{}{:padding$}", name.as_ref(), "");
        for share in [scores.precision, scores.recall, scores.f1] {
            table += &format!("{share:>10.2}");
        }
        for count in [scores.gold, scores.candidate, scores.matched] {
            table += &format!("{count:>10}");
        }
    }
    table + "\n"
}
