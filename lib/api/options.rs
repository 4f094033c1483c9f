//! What is asked of a parser.

use std::time::Duration;

use crate::automaton::Form;
use crate::bad_option::BadOption;
use crate::dyck::PublishedOptions;
use crate::limits::{Cancel, DEFAULT_BUDGET};
use crate::search::SearchOptions;

/// Which parses to find, and with how much effort. Each field is the flag of `cs-parse` that has
/// its name, and has that flag's default.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ParseOptions {
    /// The most parses of a sentence. Those of a trained parser have different trees.
    pub k: usize,
    /// In place of the `k` best derivations, so many are drawn by their probability.
    pub sample: Option<usize>,
    /// A sentence's draws depend on this and on its id.
    pub seed: u64,
    /// Whether the input is a beginning, of which the best whole sentences are wanted.
    pub prefix: bool,
    /// Whether a sentence without a derivation gets a repaired tree.
    pub fallback: bool,
    /// Whether its reason names the token at which it fails, and what could stand there.
    pub explain: bool,
    /// Whether trees keep a treebank grammar's binarisation nodes and refinements.
    pub raw_labels: bool,
    /// The units of work for the exact search on one sentence.
    pub budget: u64,
    /// Whether the search turns greedy as soon as a sentence proves hard.
    pub fast: bool,
    /// The time for one sentence.
    pub time_limit: Option<Duration>,
    /// Lets another thread end the work.
    pub cancel: Cancel,
    pub(crate) portable: bool,
    /// The published parser takes the place of the exact search.
    pub(crate) published: Option<PublishedOptions>,
}

impl Default for ParseOptions {
    fn default() -> Self {
        Self {
            k: 1,
            sample: None,
            seed: 0,
            prefix: false,
            fallback: false,
            explain: false,
            raw_labels: false,
            budget: DEFAULT_BUDGET,
            fast: false,
            time_limit: None,
            cancel: Cancel::new(),
            portable: false,
            published: None,
        }
    }
}

impl ParseOptions {
    /// How many parses are asked for.
    pub(crate) fn wanted(&self) -> usize {
        self.sample.unwrap_or(self.k)
    }

    pub(crate) fn search(&self) -> SearchOptions {
        SearchOptions {
            budget: self.budget,
            fast: self.fast,
            time_limit: self.time_limit,
            cancel: Some(self.cancel.clone()),
            portable: self.portable,
            greedy: true,
        }
    }

    pub(crate) fn check(&self, form: Form) -> Result<(), BadOption> {
        let is_published = self.published.is_some();
        BadOption::refuse(if self.wanted() == 0 {
            Some("-k and --sample are at least 1")
        } else if self.sample.is_some() && (self.k > 1 || self.fast) {
            Some("--sample draws in place of a search; leave out -k and --fast")
        } else if is_published && form == Form::Priced {
            Some("the published parser cannot carry span costs; leave out --parser published")
        } else if is_published && (self.explain || self.sample.is_some()) {
            Some(
                "the published parser has no --explain and no --sample; leave out --parser published",
            )
        } else if self.prefix && form == Form::Priced {
            Some("span costs belong to a whole sentence, so --prefix cannot take --input spans")
        } else if self.explain && form == Form::Graph {
            Some(
                "--explain needs tokens in a row, which --input att does not give; use --input lines or choices",
            )
        } else {
            None
        })
    }
}
