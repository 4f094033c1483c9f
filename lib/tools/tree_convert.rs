//! `tree-convert`: trees from one format to another, selected and transformed on the way.

use std::io::Write;

use anyhow::Result;
use clap::Args;

use super::flags::treebank::{HeadFlag, MarkovFlags, SourceFlags};
use crate::cli::OutputFlag;
use crate::treebank::{OutputFormat, Punctuation, unbinarise};

/// The flags of `tree-convert`.
#[derive(Args, Debug)]
#[command(mut_group("MarkovFlags", |group| group.requires("binarise")))]
#[command(mut_group("HeadFlag", |group| group.requires("binarise")))]
pub struct Job {
    /// The format to write
    #[arg(long, value_name = "FORMAT", default_value = "discbracket")]
    to: OutputFormat,

    #[command(flatten)]
    source: SourceFlags,

    /// Undo binarisation and refinement, whether this tool's or disco-dop's
    #[arg(long)]
    unbinarise: bool,

    /// Refine and binarise the trees as mcfg-induce does, by the four flags below
    #[arg(long)]
    binarise: bool,

    #[command(flatten)]
    markov: MarkovFlags,

    #[command(flatten)]
    heads: HeadFlag,

    #[command(flatten)]
    output: OutputFlag,
}

impl Job {
    /// Converts each tree as it is read.
    pub fn run(self) -> Result<()> {
        let source = self.source.source(Punctuation::Keep);
        let binarisation = self.markov.binarisation(self.heads.rules(&source)?);
        let mut output = self.output.text()?;
        let mut header = self.to.header();
        source.for_each(|mut entry| {
            if self.unbinarise {
                entry.tree = unbinarise(entry.tree);
            }
            if self.binarise {
                entry.tree = binarisation.binarise(entry.tree);
            }
            let lines = self.to.lines(&entry.tree);
            let lines = lines.map_err(|cause| entry.origin.fault(cause))?;
            write!(output, "{}{lines}", std::mem::take(&mut header))?;
            Ok(output.flush()?)
        })?;
        write!(output, "{header}{}", self.to.footer())?;
        Ok(output.finish()?)
    }
}
