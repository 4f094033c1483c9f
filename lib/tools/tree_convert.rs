//! `tree-convert`: trees from one format to another, selected and transformed on the way.

use anyhow::Result;
use clap::Args;

use super::flags::treebank::{HeadFlag, MarkovFlags, SourceFlags};
use crate::bad_option::BadOption;
use crate::cli::OutputFlag;
use crate::trees::{OutputFormat, WriteOptions};

/// The flags of `tree-convert`.
#[derive(Args, Debug)]
#[command(mut_group("MarkovFlags", |group| group.requires("binarise")))]
pub struct Job {
    /// The format to write
    #[arg(long, value_name = "FORMAT", default_value = "discbracket")]
    to: OutputFormat,

    #[command(flatten)]
    source: SourceFlags,

    /// In brackets, append each edge label to the label below it, as in NP-SBJ
    #[arg(long)]
    edges: bool,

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
        BadOption::refuse(self.misuse())?;
        let mut options = WriteOptions {
            to: self.to,
            edges: self.edges,
            binarise: self.binarise,
            binarisation: self.markov.binarisation(),
        };
        // Bad usage is reported before any file is opened.
        options.check()?;
        let mut treebank = self.source.treebank();
        treebank.cleaning.unbinarise = self.unbinarise;
        options.binarisation.head_rules = self.heads.rules(&treebank)?;
        let mut output = self.output.text()?;
        treebank.write(&options, &mut output)?;
        Ok(output.finish()?)
    }

    fn misuse(&self) -> Option<&'static str> {
        let needs_heads = self.binarise || self.to == OutputFormat::Spans;
        (self.heads.is_given() && !needs_heads)
            .then_some("--head-rules is for --binarise and --to spans")
    }
}
