//! `cs-parse`: sentences to their k best derivations.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::{Arg, Args, ValueEnum, ValueHint};
use serde::Serialize;

use super::flags::stages::PublishedFlags;
use super::flags::{RecordFlags, SearchFlags, SentenceFlags};
use super::stage::Measures;
use crate::api::Expense;
use crate::automaton::Form;
use crate::cli::{OutputFlag, StatsFlag, ThreadsFlag, warnings};
use crate::derivation::{RecordFormat, RecordStyle, Records};
use crate::dyck::PublishedOptions;
use crate::pool::answer_in_order;
use crate::{BadOption, ParseOptions, Representation, Sentence, SharedParser};

/// A line of `--stats`.
#[derive(Serialize)]
struct Summary {
    #[serde(flatten)]
    measures: Measures,
    #[serde(flatten)]
    expense: Expense,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Method {
    /// The exact search
    Exact,
    /// The five stages in one process: list Dyck words, and test each
    Published,
}

/// The flags of `cs-parse`.
#[derive(Args)]
#[command(mut_args(shorten_help))]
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

    /// With --format jsonl, give the chance that each node of the tree is right
    ///
    /// It takes a trained parser, or --input spans. tree-draw shows the numbers.
    #[arg(long)]
    confidence: bool,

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
        help_heading = PUBLISHED
    )]
    parser: Method,

    #[command(flatten, next_help_heading = PUBLISHED)]
    published: PublishedFlags,
}

const PUBLISHED: &str = "The published parser";

/// Leaves to `--help` what few people need.
fn shorten_help(flag: Arg) -> Arg {
    let is_rare = flag.get_help_heading() == Some(PUBLISHED) || flag.get_id() == "portable";
    flag.hide_short_help(is_rare)
}

impl Job {
    /// Runs the tool.
    pub fn run(self) -> Result<()> {
        let is_published = self.parser == Method::Published;
        BadOption::refuse(self.misuse())?;
        let mut options = ParseOptions {
            k: self.records.k.get(),
            sample: self.sample.map(NonZeroUsize::get),
            seed: self.seed,
            prefix: self.prefix,
            fallback: self.fallback,
            explain: self.explain,
            raw_labels: self.records.raw_labels,
            published: is_published.then(PublishedOptions::default),
            ..self.search.options()
        };
        options.check(self.sentences.form())?;
        let representation = Representation::open(&self.representation)?;
        let has_span_costs =
            representation.scorer.is_some() || self.sentences.form() == Form::Priced;
        let advice = "--confidence takes a trained parser or --input spans; under a plain grammar, use cs-weigh --posteriors";
        BadOption::refuse((self.confidence && !has_span_costs).then_some(advice))?;
        if let Some(published) = &mut options.published {
            *published = self.published.options(representation.rules.weights())?;
            if representation.scorer.is_some() {
                warnings().warn(
                    "the published parser cannot carry span costs, so it uses this parser's grammar without its scorer",
                );
            }
        }
        let parser = SharedParser::new(representation, warnings());
        let mut output = self.output.text()?;
        let mut stats = self.stats.open()?;
        let mut progress = self.sentences.progress();
        answer_in_order(
            self.threads.count(),
            self.sentences.read(),
            &mut output,
            |sentence, output| self.answer(&parser, &options, sentence, output),
            |summary| {
                progress.count(summary.measures.status.unwrap_or_default());
                stats.write(&summary)
            },
        )?;
        progress.finish();
        output.finish()?;
        stats.finish()
    }

    fn misuse(&self) -> Option<&'static str> {
        let is_published = self.parser == Method::Published;
        if !is_published && !self.published.are_defaults() {
            Some("--beam, --candidates and the stages' other flags need --parser published")
        } else if self.confidence && (is_published || self.prefix) {
            Some(
                "--confidence comes from the scorer, which --prefix and --parser published do without",
            )
        } else if self.confidence && self.records.style().format != RecordFormat::Jsonl {
            Some("--confidence adds a field to JSON records; add --format jsonl")
        } else {
            None
        }
    }

    fn answer(
        &self,
        parser: &SharedParser,
        options: &ParseOptions,
        sentence: Sentence,
        output: &mut dyn Write,
    ) -> Result<Summary> {
        let started = Instant::now();
        let id = sentence.id.clone();
        let style = RecordStyle {
            confidence: self.confidence,
            ..self.records.style()
        };
        let mut records = Records::new(style, output);
        let (outcome, expense) = parser.parse_each(sentence, options, &mut |parse| {
            records.parse(&parse)?;
            // The next parse may be long in coming.
            if records.written == 1 && options.wanted() > 1 {
                records.output.flush()?;
            }
            Ok(())
        })?;
        records.close(&outcome)?;
        let (arcs, candidates) = expense.listed.unzip();
        let measures = Measures {
            id,
            tokens: expense.tokens,
            status: Some(outcome.status.name()),
            arcs,
            candidates,
            seconds: started.elapsed().as_secs_f64(),
            ..Measures::default()
        };
        Ok(Summary { measures, expense })
    }
}
