//! `mcfg-train`: a canonical grammar and sentences to the grammar with weights that suit them.

use std::num::NonZeroU32;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};
use itertools::Itertools;

use super::flags::SentenceFlags;
use crate::cli::{OutputFlag, Progress, ThreadsFlag, report, warnings};
use crate::derivation::Decimal;
use crate::io::Input;
use crate::limits::DEFAULT_BUDGET;
use crate::{Grammar, Headway, ReestimateOptions};

/// The flags of `mcfg-train`.
#[derive(Args)]
pub struct Job {
    /// A canonical grammar from mcfg-normalise or mcfg-induce
    #[arg(value_hint = ValueHint::FilePath)]
    grammar: PathBuf,

    /// Re-estimate the weights N times
    #[arg(long, value_name = "N", default_value = "10")]
    iterations: NonZeroU32,

    /// Read each sentence's frequency from the start of its line
    #[arg(long)]
    counts: bool,

    /// Give each sentence N units of work in each round, the same on every machine
    ///
    /// A unit keeps at most 48 bytes. If they run out, the sentence is left out from then on.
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
        let mut output = self.output.text()?;
        let grammar = Grammar::read_canonical(Input::open(Some(&self.grammar))?, warnings())?;
        let sentences: Vec<_> = self.sentences.read_with(self.counts).try_collect()?;
        let options = ReestimateOptions {
            iterations: self.iterations.get(),
            budget: self.budget,
            threads: self.threads.count(),
            warnings: warnings(),
            ..ReestimateOptions::default()
        };
        let mut progress = Progress::new("sentences");
        let trained = grammar.reestimate(sentences, &options, |headway| match headway {
            Headway::Sentence => progress.count("done"),
            Headway::Round { number, log_likelihood, used, given } => {
                progress = Progress::new("sentences");
                if number > 0 {
                    let likelihood = Decimal(log_likelihood);
                    report(format_args!(
                        "round {number}: log-likelihood {likelihood} from {used} of {given} sentences"
                    ));
                }
            }
        })?;
        trained.write(&mut output)?;
        Ok(output.finish()?)
    }
}
