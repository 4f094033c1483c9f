//! Counts of brackets and of sentences, and the percentages that follow from them.

use std::ops::AddAssign;

use serde::Serialize;

/// How many brackets the gold trees have, the parses, and both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Matches {
    pub(super) gold: usize,
    pub(super) candidate: usize,
    pub(super) matched: usize,
}

/// Sums over one sentence or more.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub(super) sentences: usize,
    pub(super) parsed: usize,
    pub(super) fallbacks: usize,
    pub(super) exact: usize,
    pub(super) tags: usize,
    pub(super) correct_tags: usize,
    pub(super) brackets: Matches,
    pub(super) discontinuous: Matches,
    pub(super) phrase_edges: EdgeTally,
    pub(super) token_edges: EdgeTally,
}

/// The edge labels of the nodes that a gold tree and its parse have in common.
#[derive(Clone, Copy, Default)]
pub(super) struct EdgeTally {
    /// The nodes whose edge labels agree, or are both absent.
    pub(super) correct: usize,
    /// Whether any scored node of the gold trees has one, and whether any of the parses has.
    pub(super) occur: [bool; 2],
}

/// How many of the matched brackets, or of the scored tokens, have the gold tree's edge label.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EdgeScores {
    /// The percentage that do.
    pub accuracy: f64,
    /// How many there are.
    pub total: usize,
    /// How many have the right edge label, or rightly none.
    pub correct: usize,
}

/// How well the brackets of the parses agree with those of the gold trees.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Parseval {
    /// The percentage of the parses' brackets that are matched.
    pub precision: f64,
    /// The percentage of the gold brackets that are matched.
    pub recall: f64,
    /// The harmonic mean of the two.
    pub f1: f64,
    /// How many brackets the gold trees have.
    pub gold: usize,
    /// How many the parses have.
    pub candidate: usize,
    /// How many both have.
    pub matched: usize,
}

/// The scores of the first parses of some sentences.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Scores {
    /// The length by which the sentences are chosen, if they are.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<usize>,
    /// How many they are.
    pub sentences: usize,
    /// Of all brackets.
    #[serde(flatten)]
    pub brackets: Parseval,
    /// The percentage of the sentences whose parse has just the gold brackets.
    pub exact: f64,
    /// The percentage of the scored tokens that have the right tag.
    pub tag_accuracy: f64,
    /// The percentage of the sentences that have a parse.
    pub coverage: f64,
    /// How many parses are repaired trees.
    pub fallbacks: usize,
    /// Of the brackets that have a gap.
    pub discontinuous: Parseval,
    /// Of the matched brackets, if phrases have edge labels in the gold trees and in the parses.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub phrase_edges: Option<EdgeScores>,
    /// Of the scored tokens, if tokens have edge labels in the gold trees and in the parses.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub token_edges: Option<EdgeScores>,
}

impl Matches {
    pub(super) fn is_exact(self) -> bool {
        self.matched == self.gold && self.matched == self.candidate
    }

    /// As a percentage.
    pub(crate) fn f1(self) -> f64 {
        percentage(2 * self.matched, self.gold + self.candidate)
    }

    pub(super) fn parseval(self) -> Parseval {
        Parseval {
            precision: percentage(self.matched, self.candidate),
            recall: percentage(self.matched, self.gold),
            f1: self.f1(),
            gold: self.gold,
            candidate: self.candidate,
            matched: self.matched,
        }
    }
}

impl AddAssign for Matches {
    fn add_assign(&mut self, other: Self) {
        self.gold += other.gold;
        self.candidate += other.candidate;
        self.matched += other.matched;
    }
}

impl Tally {
    pub(super) fn add(&mut self, other: &Self) {
        self.sentences += other.sentences;
        self.parsed += other.parsed;
        self.fallbacks += other.fallbacks;
        self.exact += other.exact;
        self.tags += other.tags;
        self.correct_tags += other.correct_tags;
        self.brackets += other.brackets;
        self.discontinuous += other.discontinuous;
        self.phrase_edges.add(other.phrase_edges);
        self.token_edges.add(other.token_edges);
    }

    /// `all` decides whether edge labels are scored, so that every part of a run has the same fields.
    pub(super) fn scores(&self, length: Option<usize>, all: &Self) -> Scores {
        Scores {
            length,
            sentences: self.sentences,
            brackets: self.brackets.parseval(),
            exact: percentage(self.exact, self.sentences),
            tag_accuracy: percentage(self.correct_tags, self.tags),
            coverage: percentage(self.parsed, self.sentences),
            fallbacks: self.fallbacks,
            discontinuous: self.discontinuous.parseval(),
            phrase_edges: self
                .phrase_edges
                .scores(self.brackets.matched, all.phrase_edges),
            token_edges: self.token_edges.scores(self.tags, all.token_edges),
        }
    }
}

impl EdgeTally {
    pub(super) fn add(&mut self, other: Self) {
        self.correct += other.correct;
        self.occur = [0, 1].map(|side| self.occur[side] || other.occur[side]);
    }

    fn scores(self, total: usize, all: Self) -> Option<EdgeScores> {
        (all.occur == [true, true]).then(|| EdgeScores {
            accuracy: percentage(self.correct, total),
            total,
            correct: self.correct,
        })
    }
}

/// A percentage of nothing is 0.
pub(super) fn percentage(part: usize, whole: usize) -> f64 {
    100.0 * part as f64 / whole.max(1) as f64
}
