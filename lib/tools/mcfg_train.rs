//! `mcfg-train`: a canonical grammar and sentences to the grammar with weights that suit them.

use std::io::{self, Write};
use std::num::NonZeroU32;
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::{Args, ValueHint};

use super::flags::SentenceFlags;
use crate::automaton::{Lattice, LatticeMaker, Sentence};
use crate::cli::{OutputFlag, Pool, Progress, ThreadsFlag, report, warnings};
use crate::derivation::Decimal;
use crate::grammar::{Grammar, Target};
use crate::io::Input;
use crate::limits::DEFAULT_BUDGET;
use crate::repr::Representation;
use crate::weigh::{Counts, Trainer};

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

/// A sentence to train on.
struct Example {
    id: String,
    frequency: f64,
    lattice: Lattice,
}

/// What one pass over the examples has found.
struct Pass {
    log_likelihood: f64,
    /// How often each rule is expected.
    totals: Vec<f64>,
    /// For each example, whether it had a sum.
    usable: Vec<bool>,
}

impl Job {
    /// Runs the tool.
    pub fn run(self) -> Result<()> {
        let mut output = self.output.text()?;
        let grammar = Grammar::read_canonical(Input::open(Some(&self.grammar))?, warnings())?;
        let representation = Representation::new(&grammar);
        let mut examples = self.examples(&representation)?;
        let given = examples.len();
        let mut trainer = Trainer::new(&representation, self.budget);
        let rounds = self.iterations.get();
        // Each pass gives the likelihood after one round, and the counts for the next.
        for round in 0..=rounds {
            let pass = self.pass(&trainer, &examples, round < rounds)?;
            let mut usable = pass.usable.iter();
            examples.retain(|_| usable.next() == Some(&true));
            if examples.is_empty() {
                bail!("there is no sentence with a parse to train on");
            }
            if round > 0 {
                let (used, likelihood) = (examples.len(), Decimal(pass.log_likelihood));
                report(format_args!(
                    "round {round}: log-likelihood {likelihood} from {used} of {given} sentences"
                ));
            } else if examples.len() < given {
                let count = given - examples.len();
                warnings().warn(format_args!("{count} of {given} sentences left out"));
            }
            if round < rounds {
                trainer.maximise(&pass.totals);
            }
        }
        Target::Canonical.write(&grammar.reweighted(trainer.probabilities())?, &mut output)?;
        Ok(output.finish()?)
    }

    fn examples(&self, representation: &Representation) -> Result<Vec<Example>> {
        let sentences: Result<Vec<Sentence>> = match self.counts {
            true => self.sentences.read_counted().collect(),
            false => self.sentences.read().collect(),
        };
        let maker = LatticeMaker::new(&representation.rules, warnings());
        let example = |sentence: Sentence| Example {
            id: sentence.id.clone(),
            frequency: sentence.frequency,
            lattice: maker.lattice(sentence),
        };
        let attested = sentences?.into_iter().filter(|it| it.frequency > 0.0);
        Ok(attested.map(example).collect())
    }

    /// The counts are added up in the order of the examples, so the threads change no digit.
    fn pass(&self, trainer: &Trainer, examples: &[Example], with_counts: bool) -> Result<Pass> {
        let mut pass = Pass {
            log_likelihood: 0.0,
            totals: vec![0.0; trainer.probabilities().len()],
            usable: Vec::new(),
        };
        let mut progress = Progress::new("sentences");
        let pool = Pool {
            threads: self.threads.count(),
            new_state: || (),
            answer: |(): &mut (), index: usize, _: &mut dyn Write| {
                Ok(trainer.expect(&examples[index].lattice, with_counts))
            },
            conclude: |outcome: Result<Counts, String>| {
                let Example { id, frequency, .. } = &examples[pass.usable.len()];
                pass.usable.push(outcome.is_ok());
                progress.count("done");
                match outcome {
                    Ok(counts) => {
                        pass.log_likelihood -= frequency * counts.cost.0;
                        trainer.add(&counts, *frequency, &mut pass.totals);
                    }
                    Err(reason) => {
                        warnings().warn(format_args!("sentence {id} is left out: {reason}"))
                    }
                }
                Ok(())
            },
        };
        pool.run((0..examples.len()).map(Ok), &mut io::sink())?;
        Ok(pass)
    }
}
