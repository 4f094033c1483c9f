//! `cs-parse`: sentences to their k best derivations.

mod worker;

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum, ValueHint};

use self::worker::{Summary, Worker};
use super::flags::stages::PublishedFlags;
use super::flags::{RecordFlags, SearchFlags, SentenceFlags};
use crate::bad_option::BadOption;
use crate::cli::{OutputFlag, Pool, StatsFlag, ThreadsFlag, warnings};
use crate::dyck::Repairer;
use crate::dyck::fragment::Fragments;
use crate::intake::Intake;
use crate::repr::Representation;
use crate::search::Searcher;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Method {
    /// The exact search
    Exact,
    /// The five stages in one process: list Dyck words, and test each
    Published,
}

/// The flags of `cs-parse`.
#[derive(Args)]
pub struct Job {
    /// The representation, from cs-extract, or a trained parser, from span-train
    #[arg(value_name = "REP", value_hint = ValueHint::FilePath)]
    representation: PathBuf,

    #[command(flatten, next_help_heading = "Input")]
    sentences: SentenceFlags,

    /// Take each input as a beginning, and give the best sentences that begin so
    #[arg(long)]
    prefix: bool,

    #[command(flatten, next_help_heading = "Results")]
    records: RecordFlags,

    /// Instead of the best derivations, draw N by their probability given the input
    ///
    /// The rank then counts the draws, and exact says that they follow the true distribution. From
    /// an empty line with --prefix, this generates sentences.
    #[arg(long, value_name = "N", conflicts_with_all = ["k", "fast"])]
    sample: Option<NonZeroUsize>,

    /// The seed of --sample. An input's draws depend on it and on the input's id
    #[arg(long, value_name = "S", default_value_t = 0, requires = "sample")]
    seed: u64,

    /// Give a repaired tree for each sentence without a derivation
    #[arg(long)]
    fallback: bool,

    /// For a sentence without a derivation, name the first token at which no sentence can go on,
    /// and what could stand there
    #[arg(long)]
    explain: bool,

    #[command(flatten)]
    output: OutputFlag,

    #[command(flatten, next_help_heading = "Effort")]
    search: SearchFlags,

    #[command(flatten)]
    threads: ThreadsFlag,

    #[command(flatten)]
    stats: StatsFlag,

    /// Which parser to run
    #[arg(
        long,
        value_enum,
        default_value = "exact",
        help_heading = "The published parser"
    )]
    parser: Method,

    #[command(flatten, next_help_heading = "The published parser")]
    published: PublishedFlags,
}

impl Job {
    /// Runs the tool.
    pub fn run(self) -> Result<()> {
        BadOption::refuse(self.misuse())?;
        let representation = Representation::open(&self.representation)?;
        let is_published = self.parser == Method::Published;
        let fragments = (is_published || self.fallback).then(|| Fragments::new(&representation));
        let published =
            is_published.then(|| self.published.options(representation.rules.weights()));
        let published = published.transpose()?.zip(fragments.as_ref());
        let repairing = fragments.as_ref().filter(|_| self.fallback);
        let intake = if is_published {
            if representation.scorer.is_some() {
                warnings().warn(
                    "the published parser cannot carry span costs, so it uses this parser's grammar without its scorer",
                );
            }
            Intake::without_scorer(&representation, warnings())
        } else {
            Intake::new(&representation, warnings())
        };
        let search = self.search.options();
        let mut output = self.output.text()?;
        let mut stats = self.stats.open()?;
        let mut progress = self.sentences.progress();
        let pool = Pool {
            threads: self.threads.count(),
            new_state: || Worker {
                job: &self,
                intake: &intake,
                searcher: Searcher::new(&representation, search.clone()),
                published: published
                    .map(|(options, fragments)| options.parser(fragments, search.clone())),
                repairer: repairing.map(Repairer::new),
            },
            answer: |worker: &mut Worker, sentence, output: &mut dyn Write| {
                worker.answer(sentence, output)
            },
            conclude: |summary: Summary| {
                if let Some(status) = summary.measures.status {
                    progress.count(status);
                }
                stats.write(&summary)
            },
        };
        pool.run(self.sentences.read(), &mut output)?;
        progress.finish();
        output.finish()?;
        stats.finish()
    }

    /// Why the flags do not go together, if they do not.
    fn misuse(&self) -> Option<&'static str> {
        let is_published = self.parser == Method::Published;
        let has_span_costs = self.sentences.has_span_costs();
        Some(if !is_published && !self.published.are_defaults() {
            "--beam, --candidates and the stages' other flags need --parser published"
        } else if is_published && has_span_costs {
            "the published parser cannot carry span costs; leave out --parser published"
        } else if is_published && (self.explain || self.sample.is_some()) {
            "the published parser has no --explain and no --sample; leave out --parser published"
        } else if self.prefix && has_span_costs {
            "span costs belong to a whole sentence, so --prefix cannot take --input spans"
        } else if self.explain && !self.sentences.has_positions() {
            "--explain needs tokens in a row, which --input att does not give; use --input lines or choices"
        } else {
            return None;
        })
    }
}
