//! `cs-weigh`: sentences to their total weights, posteriors, entropies, forests or prefix weights.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::{Args, ValueHint};

use super::flags::{SentenceFlags, value_enum};
use crate::automaton::Sentence;
use crate::bad_option::BadOption;
use crate::cli::{OutputFlag, Pool, ThreadsFlag, warnings};
use crate::cost::Cost;
use crate::grammar::{Target, WeightKind};
use crate::intake::Intake;
use crate::limits::DEFAULT_BUDGET;
use crate::repr::Representation;
use crate::scorer::Scorer;
use crate::weigh::{Algebra, Sum, WeighOptions, Weigher, table_header};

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
    let number = text.parse::<f64>().ok();
    let number = number.filter(|number| (0.0..=1e30).contains(number));
    number.ok_or("expected a cost of at least 0, such as 8")
}

impl Job {
    /// Runs the tool.
    pub fn run(self) -> Result<()> {
        BadOption::refuse(self.misuse())?;
        let representation = Representation::open(&self.representation)?;
        if representation.rules.weights() == WeightKind::None
            && (self.prefix || self.entropy || self.posteriors)
        {
            warnings().warn(
                "the grammar has no weights, so each rule counts as 1/e; for probabilities, \
                 give mcfg-normalise --weights count, or run mcfg-train",
            );
        }
        // A scorer's costs hold for one sentence, and not for the longer ones that begin with it.
        let intake = match self.prefix {
            true => Intake::without_scorer(&representation, warnings()),
            false => Intake::new(&representation, warnings()),
        };
        if self.prefix && Scorer::of(&representation).is_ok_and(|scorer| scorer.is_some()) {
            warnings().warn("prefixes get this parser's grammar alone, without its scorer");
        }
        let new_weigher = || Weigher::new(&representation, self.options());
        let mut output = self.output.text()?;
        if self.forest {
            let grammar = new_weigher().forest(&intake.lattice(self.only_sentence()?))?;
            Target::Canonical.write(&grammar, &mut output)?;
            return Ok(output.finish()?);
        }
        if self.table {
            output.write_all(table_header(self.entropy).as_bytes())?;
        }
        let mut progress = self.sentences.progress();
        let answer = |weigher: &mut Weigher, sentence: Sentence, output: &mut dyn Write| {
            let id = sentence.id.clone();
            let mut lines = Vec::new();
            let status = weigher.weigh(&id, &intake.lattice(sentence), &mut lines)?;
            output.write_all(&lines)?;
            Ok(status)
        };
        let pool = Pool {
            threads: self.threads.count(),
            new_state: new_weigher,
            answer,
            conclude: |status| {
                progress.count(status);
                Ok(())
            },
        };
        pool.run(self.sentences.read(), &mut output)?;
        progress.finish();
        Ok(output.finish()?)
    }

    fn misuse(&self) -> Option<&'static str> {
        if self.prefix && !self.sentences.has_positions() {
            Some(
                "--prefix needs tokens in a row, which --input att does not give; use --input lines or choices",
            )
        } else if self.prefix && self.sentences.has_span_costs() {
            Some(
                "--prefix cannot use span costs, which hold for one sentence and not for longer ones",
            )
        } else if self.table && !self.prefix {
            Some("--table has a line for each token; add --prefix")
        } else if (self.posteriors || self.entropy) && self.semiring != Algebra::Probability {
            Some("--posteriors and --entropy need probabilities; leave out --semiring")
        } else {
            None
        }
    }

    fn options(&self) -> WeighOptions {
        let sum = match self.table {
            as_table if self.prefix => Sum::Prefixes { as_table },
            _ if self.count => Sum::Count,
            _ if self.posteriors => Sum::Posteriors,
            _ => Sum::In(self.semiring),
        };
        WeighOptions {
            sum,
            entropy: self.entropy,
            margin: self.margin.map(Cost),
            derivations: self.derivations,
            budget: self.budget,
        }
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
