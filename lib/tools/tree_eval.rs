//! `tree-eval`: PARSEVAL scores of parses against gold trees.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, ValueHint};

use super::flags::treebank::ReadFlags;
use crate::bad_option::BadOption;
use crate::cli::OutputFlag;
use crate::io::Input;
use crate::trees::Parameters;

/// The flags of `tree-eval`.
#[derive(Args, Debug)]
pub struct Job {
    /// The right trees, in any format that tree-convert reads
    #[arg(value_hint = ValueHint::AnyPath)]
    gold: PathBuf,

    /// The parses of the same sentences in the same order; by default standard input
    #[arg(default_value = "-", hide_default_value = true, value_hint = ValueHint::AnyPath)]
    parses: PathBuf,

    /// An EVALB parameter file; without one, roots, punctuation and traces are ignored
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    params: Option<PathBuf>,

    /// Write all scores as one JSON object
    #[arg(long)]
    json: bool,

    /// Add a table of the scores for each label
    #[arg(long)]
    by_label: bool,

    /// Add a table of the scores for each sentence length
    #[arg(long)]
    by_length: bool,

    /// Leave out bad trees, failed parses and parses of other words, as EVALB does
    #[arg(long)]
    skip_bad: bool,

    #[command(flatten)]
    reading: ReadFlags,

    #[command(flatten)]
    output: OutputFlag,
}

impl Job {
    /// Scores the parses.
    pub fn run(self) -> Result<()> {
        BadOption::refuse(self.misuse())?;
        let mut gold = self.reading.treebank([self.gold]);
        gold.reading.skip_bad = self.skip_bad;
        let parameters = match &self.params {
            Some(path) => Parameters::read(gold.reading.decode(Input::open(Some(path))?)?)?,
            None => Parameters::default(),
        };
        let mut output = self.output.text()?;
        let evaluation = gold.evaluate(self.reading.treebank([self.parses]), &parameters)?;
        if self.json {
            writeln!(output, "{}", serde_json::to_string(&evaluation)?)?;
        } else {
            write!(output, "{evaluation}")?;
            if self.by_label {
                write!(output, "\n{}", evaluation.label_table())?;
            }
            if self.by_length {
                write!(output, "\n{}", evaluation.length_table())?;
            }
        }
        Ok(output.finish()?)
    }

    fn misuse(&self) -> Option<&'static str> {
        let paths = [&self.gold, &self.parses].into_iter().chain(&self.params);
        let piped = paths.filter(|&path| path == Path::new("-")).count();
        (piped > 1).then_some("only one of the files can be standard input")
    }
}
