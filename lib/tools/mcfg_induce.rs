//! `mcfg-induce`: the canonical grammar of a treebank.

use anyhow::{Result, ensure};
use clap::Args;

use super::flags::treebank::{HeadFlag, MarkovFlags, SourceFlags};
use crate::cli::OutputFlag;
use crate::grammar::Target;
use crate::treebank::{Counts, LexiconModel, Punctuation};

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
        let source = self.source.source(Punctuation::Move);
        let binarisation = self.markov.binarisation(self.heads.rules(&source)?);
        let mut counts = Counts::default();
        source.for_training(|tree| match self.no_binarise {
            true => counts.add(&binarisation.refine(tree)),
            false => counts.add(&binarisation.binarise(tree)),
        })?;
        ensure!(
            !counts.is_empty(),
            "there are no trees to read a grammar off"
        );
        Target::Canonical.write(&counts.into_grammar(self.words)?, &mut output)?;
        Ok(output.finish()?)
    }
}
