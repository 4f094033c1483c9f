//! `span-train`: a parser with a span scorer, from a treebank.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::{Args, ValueHint};
use indicatif::HumanDuration;

use super::flags::treebank::{HeadFlag, SourceFlags};
use crate::cli::{Output, OutputFlag, ThreadsFlag, report};
use crate::grammar::Target;
use crate::repr::Representation;
use crate::scorer::{Epoch, History, Training, TrainingOptions};

/// The flags of `span-train`.
#[derive(Args, Debug)]
pub struct Job {
    /// Start from this trained parser, and go on learning from the trees
    ///
    /// The parser keeps its size and all that it knows, and gains the words, labels and rules that
    /// are new. It may be a checkpoint.
    #[arg(long, value_name = "PARSER", value_hint = ValueHint::FilePath)]
    base: Option<PathBuf>,

    /// Go through the trees N times; by default from 80 for a small treebank to 16 for a large one
    #[arg(long, value_name = "N")]
    epochs: Option<usize>,

    /// Give each direction of an LSTM layer N units, a multiple of 16; by default 160, or fewer
    /// for a small treebank
    #[arg(long, value_name = "N")]
    hidden: Option<usize>,

    /// Stack N LSTM layers; by default 2
    #[arg(long, value_name = "N")]
    layers: Option<usize>,

    /// Choose the best epoch on N trees that are not trained on; with 0, keep the last
    ///
    /// Of the epochs whose F1 is within chance of the highest, the last counts as the best. These
    /// trees also calibrate the confidence. They are spread evenly over the treebank. By default
    /// they are one tree in 64, but at most 500, and up to a tenth of a small treebank. The grammar
    /// has their rules too, so their F1 is a little high.
    #[arg(long, value_name = "N")]
    hold_out: Option<usize>,

    /// The same seed gives the same file
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    /// Save the state of the training in FILE after each epoch, and go on from it if it exists
    ///
    /// The file is also a parser: that of the best epoch so far.
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    checkpoint: Option<PathBuf>,

    /// Train nothing, and write the parser's canonical grammar, for a scorer of your own
    #[arg(long, conflicts_with_all = ["base", "epochs", "hidden", "layers", "hold_out", "seed", "checkpoint"])]
    grammar_only: bool,

    #[command(flatten)]
    heads: HeadFlag,

    #[command(flatten)]
    source: SourceFlags,

    #[command(flatten)]
    threads: ThreadsFlag,

    #[command(flatten)]
    output: OutputFlag,
}

impl Job {
    /// Reads all trees, trains, and writes the parser.
    pub fn run(self) -> Result<()> {
        let mut output = match self.grammar_only {
            true => self.output.text()?,
            false => self.output.binary()?,
        };
        let treebank = self.source.treebank();
        let head_rules = self.heads.rules(&treebank)?;
        if self.grammar_only {
            Target::Canonical.write(&Training::grammar(treebank, head_rules)?, &mut output)?;
        } else {
            let base = self.base.as_ref().map(Representation::open).transpose()?;
            let options = TrainingOptions {
                base: base.map(Arc::new),
                epochs: self.epochs,
                hidden: self.hidden,
                layers: self.layers,
                hold_out: self.hold_out,
                seed: Some(self.seed),
                head_rules,
                threads: self.threads.count().try_into().ok(),
                ..TrainingOptions::default()
            };
            self.train(Training::new(treebank, options)?)?
                .write(&mut output)?;
        }
        Ok(output.finish()?)
    }

    fn train(&self, mut training: Training) -> Result<Representation> {
        match self.checkpoint.as_deref() {
            Some(path) if path.exists() => {
                let checkpoint = Representation::open(path)?;
                training
                    .resume(&checkpoint)
                    .with_context(|| path.display().to_string())?;
                report(format_args!(
                    "resuming after epoch {}",
                    training.history().epochs_done
                ));
            }
            // If it cannot be written, that shows before any time is spent.
            Some(path) => save(&mut training, path)?,
            None => {}
        }
        let History {
            epochs_done: resumed,
            epochs: last,
            ..
        } = *training.history();
        let started = Instant::now();
        while let Some(Epoch { number, loss, f1 }) = training.epoch()? {
            if let Some(path) = &self.checkpoint {
                save(&mut training, path)?;
            }
            let f1 = f1.map_or_else(String::new, |f1| format!(", held-out F1 {f1:.2}"));
            let pace = started.elapsed() / (number - resumed) as u32;
            let left = HumanDuration(pace * (last - number) as u32);
            report(format_args!(
                "epoch {number} of {last}: loss {loss:.3}{f1}, {left} left"
            ));
        }
        let history = training.history();
        if let Some(f1) = history.f1 {
            report(format_args!(
                "keeping epoch {}, with F1 {f1:.2} on {} held-out trees",
                history.best_epoch, history.held_out
            ));
        }
        training.finish()
    }
}

fn save(training: &mut Training, path: &Path) -> Result<()> {
    let mut output = Output::binary(Some(path))?;
    training.checkpoint().write(&mut output)?;
    Ok(output.finish()?)
}
