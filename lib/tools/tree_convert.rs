//! `tree-convert`: trees from one format to another, selected and transformed on the way.

use std::io::Write;

use anyhow::Result;
use clap::Args;

use crate::cli::OutputFlag;
use crate::treebank::{Cleaning, MarkovFlags, OutputFormat, Refusal, Source, unbinarise};

/// The flags of `tree-convert`.
#[derive(Args, Debug)]
#[command(mut_group("MarkovFlags", |group| group.requires("binarise")))]
pub struct Job {
    /// The format to write
    #[arg(long, value_name = "FORMAT", default_value = "discbracket")]
    to: OutputFormat,

    #[command(flatten)]
    source: Source,

    #[command(flatten)]
    cleaning: Cleaning,

    /// Undo binarisation and refinement, whether this tool's or disco-dop's
    #[arg(long)]
    unbinarise: bool,

    /// Refine and binarise the trees as mcfg-induce does, by the four flags below
    #[arg(long)]
    binarise: bool,

    #[command(flatten)]
    markov: MarkovFlags,

    #[command(flatten)]
    output: OutputFlag,
}

impl Job {
    /// Converts each tree as it is read.
    pub fn run(self) -> Result<()> {
        let binarisation = self.markov.load(self.source.encoding())?;
        let mut output = self.output.text()?;
        let mut header = self.to.header();
        self.source.for_each(self.cleaning, |mut entry| {
            if self.unbinarise {
                entry.tree = unbinarise(entry.tree);
            }
            if self.binarise {
                entry.tree = binarisation.binarise(entry.tree);
            }
            let lines = self
                .to
                .lines(&entry.tree)
                .map_err(|cause| Refusal::BadTree(entry.fault(cause)))?;
            write!(output, "{}{lines}", std::mem::take(&mut header))?;
            Ok(output.flush()?)
        })?;
        write!(output, "{header}{}", self.to.footer())?;
        Ok(output.finish()?)
    }
}
