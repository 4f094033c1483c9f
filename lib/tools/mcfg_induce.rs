//! `mcfg-induce`: the canonical grammar of a treebank.

use anyhow::Result;
use clap::Args;

use super::flags::treebank::{HeadFlag, MarkovFlags, SourceFlags};
use crate::cli::OutputFlag;
use crate::grammar::Target;
use crate::trees::{InduceOptions, LexiconModel};

/// The flags of `mcfg-induce`.
#[derive(Args, Debug)]
pub struct Job {
    #[command(flatten)]
    markov: MarkovFlags,

    #[command(flatten)]
    heads: HeadFlag,

    /// Give each phrase one rule, however many children it has
    #[arg(long, conflicts_with_all = ["horizontal", "head_rules"])]
    no_binarise: bool,

    /// How to weigh the lexical rules
    #[arg(long, value_name = "MODEL", default_value = "smoothed")]
    words: LexiconModel,

    #[command(flatten)]
    source: SourceFlags,

    #[command(flatten)]
    output: OutputFlag,
}

impl Job {
    /// Counts the rules of all trees, and writes the grammar.
    pub fn run(self) -> Result<()> {
        let mut output = self.output.text()?;
        let treebank = self.source.treebank();
        let mut options = InduceOptions {
            binarisation: self.markov.binarisation(),
            no_binarise: self.no_binarise,
            words: self.words,
        };
        options.binarisation.head_rules = self.heads.rules(&treebank)?;
        Target::Canonical.write(&treebank.induce(&options)?, &mut output)?;
        Ok(output.finish()?)
    }
}
