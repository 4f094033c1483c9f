//! `cs-weigh`: sentences to their total weights, posteriors, entropies, forests or prefix weights.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::{Args, ValueHint};

use super::flags::{SentenceFlags, value_enum};
use crate::cli::{OutputFlag, ThreadsFlag, warnings};
use crate::limits::DEFAULT_BUDGET;
use crate::pool::answer_in_order;
use crate::weigh::MARGINS;
use crate::{
    Algebra, BadOption, Representation, Sentence, SharedParser, Sum, WeighOptions, Weighing,
};

value_enum!(Algebra);

/// The flags of `cs-weigh`.
#[derive(Args)]
pub struct Job {
    /// The representation, from cs-extract; or a parser, from span-train
    #[arg(value_name = "REP", value_hint = ValueHint::FilePath)]
    representation: PathBuf,

    /// How to sum over the derivations
    #[arg(
        long,
        value_enum,
        value_name = "NAME",
        default_value = "probability",
        group = "sum"
    )]
    semiring: Algebra,

    /// Count the derivations, exactly
    #[arg(long, group = "sum")]
    count: bool,

    /// For each token, give the weight of all sentences that begin with the tokens so far, and its
    /// surprisal in bits
    #[arg(long, group = "sum")]
    prefix: bool,

    /// With --prefix, write a table with a header and a line for each token, for R or pandas
    #[arg(long)]
    table: bool,

    /// Also give the best tree, and for each node of any tree how often it is expected
    #[arg(long, conflicts_with_all = ["count", "prefix"])]
    posteriors: bool,

    /// Also give the entropy of the derivations in bits; with --prefix, after each token
    #[arg(long, conflicts_with = "count")]
    entropy: bool,

    /// For one input, write a canonical grammar that has just its derivations, at their weights
    #[arg(long, group = "sum", conflicts_with_all = ["posteriors", "entropy"])]
    forest: bool,

    /// Keep to the nodes and rules of derivations that cost at most NATS more than the best
    ///
    /// This is far quicker on long sentences. A sum is then a lower bound, and marked approximate.
    #[arg(long, value_name = "NATS", value_parser = nats, allow_negative_numbers = true)]
    margin: Option<f64>,

    /// For pr1 and pr2, list at most N derivations per sentence
    #[arg(long, value_name = "N", default_value_t = 10_000, value_parser = clap::value_parser!(u64).range(1..))]
    derivations: u64,

    /// Give each sentence N units of work, the same on every machine
    ///
    /// A unit keeps at most 48 bytes. If they run out, the sentence's record is marked unfinished.
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BUDGET)]
    budget: u64,

    #[command(flatten)]
    sentences: SentenceFlags,

    #[command(flatten)]
    threads: ThreadsFlag,

    #[command(flatten)]
    output: OutputFlag,
}

fn nats(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number| MARGINS.contains(number));
    number.ok_or("expected a cost of at least 0, such as 8")
}

impl Job {
    /// Runs the tool.
    pub fn run(self) -> Result<()> {
        let options = WeighOptions {
            sum: match self.semiring {
                _ if self.prefix => Sum::Prefixes,
                _ if self.count => Sum::Count,
                algebra => Sum::In(algebra),
            },
            posteriors: self.posteriors,
            entropy: self.entropy,
            margin: self.margin,
            derivations: self.derivations,
            budget: self.budget,
            ..WeighOptions::default()
        };
        let misuse = "--table has a line for each token; add --prefix";
        BadOption::refuse((self.table && !self.prefix).then_some(misuse))?;
        options.check(self.sentences.form())?;
        let parser = SharedParser::new(Representation::open(&self.representation)?, warnings());
        parser.warn_of_sums(&options);
        let mut output = self.output.text()?;
        if self.forest {
            let forest = parser.forest(self.only_sentence()?, &options)?;
            forest.write(&mut output)?;
            return Ok(output.finish()?);
        }
        if self.table {
            Weighing::write_header(self.entropy, &mut output)?;
        }
        let answer = |sentence: Sentence, output: &mut dyn Write| {
            let weighing = parser.weigh(sentence, &options)?;
            match self.table {
                true => weighing.write_rows(self.entropy, output)?,
                false => weighing.write_record(output)?,
            }
            Ok(weighing.status)
        };
        let (threads, sentences) = (self.threads.count(), self.sentences.read());
        let mut progress = self.sentences.progress();
        answer_in_order(threads, sentences, &mut output, answer, |status| {
            progress.count(status.name());
            Ok(())
        })?;
        progress.finish();
        Ok(output.finish()?)
    }

    fn only_sentence(&self) -> Result<Sentence> {
        let mut sentences = self.sentences.read();
        let first = (sentences.next()).context("--forest takes one input, but there is none")??;
        if let Some(second) = sentences.next() {
            let id = second?.id;
            bail!("--forest takes one input, but there is a second, with the id {id}");
        }
        Ok(first)
    }
}
