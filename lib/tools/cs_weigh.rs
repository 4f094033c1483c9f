//! `cs-weigh`: sentences to their total weights, numbers of derivations or prefix weights.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};

use super::flags::SentenceFlags;
use crate::automaton::{Lattice, Sentence};
use crate::cli::{Misuse, OutputFlag, Pool, ThreadsFlag};
use crate::repr::Representation;
use crate::weigh::{WeighFlags, Weigher};

/// The flags of `cs-weigh`.
#[derive(Args)]
pub struct Job {
    /// The representation, from cs-extract
    #[arg(value_name = "REP", value_hint = ValueHint::FilePath)]
    representation: PathBuf,

    #[command(flatten)]
    weighing: WeighFlags,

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
        if self.weighing.prefix && !self.sentences.has_positions() {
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
        let pool = Pool {
            threads: self.threads.count(),
            new_state: || Weigher::new(&representation, self.weighing),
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
