//! `cs-weigh`: sentences to their total weights, numbers of derivations or prefix weights.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};

use super::flags::{SentenceFlags, value_enum};
use crate::automaton::{Lattice, Sentence};
use crate::cli::{Misuse, OutputFlag, Pool, ThreadsFlag};
use crate::limits::DEFAULT_BUDGET;
use crate::repr::Representation;
use crate::weigh::{Algebra, WeighOptions, Weigher};

value_enum!(Algebra);

/// The flags of `cs-weigh`.
#[derive(Args)]
pub struct Job {
    /// The representation, from cs-extract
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

impl Job {
    /// Runs the tool.
    pub fn run(self) -> Result<()> {
        if self.prefix && !self.sentences.has_positions() {
            let advice = "--prefix needs tokens in a row, which --input att does not give; use --input lines or choices";
            return Err(Misuse(advice.into()).into());
        }
        let representation = Representation::open(&self.representation)?;
        let (mut output, mut progress) = (self.output.text()?, self.sentences.progress());
        let answer = |weigher: &mut Weigher, sentence: Sentence, output: &mut dyn Write| {
            let (lattice, mut line) = (
                Lattice::new(sentence.acceptor, &representation.rules),
                Vec::new(),
            );
            let status = weigher.weigh(&sentence.id, &lattice, &mut line)?;
            output.write_all(&line)?;
            Ok(status)
        };
        let options = WeighOptions {
            semiring: self.semiring,
            count: self.count,
            prefix: self.prefix,
            derivations: self.derivations,
            budget: self.budget,
        };
        let pool = Pool {
            threads: self.threads.count(),
            new_state: || Weigher::new(&representation, options),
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
}
