//! `tree-eval`: PARSEVAL scores of parses against gold trees.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, ValueHint};

use super::flags::treebank::ReadFlags;
use crate::bad_option::BadOption;
use crate::cli::{OutputFlag, warnings};
use crate::io::Input;
use crate::treebank::{Parameters, Trees, evaluate, tree_files};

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
        let paths = [&self.gold, &self.parses].into_iter().chain(&self.params);
        if paths.filter(|&path| path == Path::new("-")).count() > 1 {
            return Err(BadOption::new("only one of the files can be standard input").into());
        }
        let reading = self.reading.options(None);
        let parameters = match &self.params {
            Some(path) => Parameters::read(reading.decoding.decode(Input::open(Some(path))?)?)?,
            None => Parameters::usual(),
        };
        let mut output = self.output.text()?;
        let gold = Trees::new(tree_files(&[self.gold], &warnings())?, reading.clone());
        let parses = Trees::new(tree_files(&[self.parses], &warnings())?, reading);
        let report = evaluate(gold, parses, &parameters, self.skip_bad, warnings())?;
        if report.sentences() == 0 {
            warnings().warn("there are no trees to score");
        }
        if self.json {
            report.write_json(&mut output)?;
        } else {
            report.write_summary(&mut output)?;
            if self.by_label {
                report.write_by_label(&mut output)?;
            }
            if self.by_length {
                report.write_by_length(&mut output)?;
            }
        }
        Ok(output.finish()?)
    }
}
