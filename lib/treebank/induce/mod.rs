//! Reads a probabilistic LCFRS off a treebank (Maier and Søgaard 2008).
//!
//! Each phrase gives one rule, with a component for each of its blocks. A nonterminal is a label
//! together with a fan-out, and a rule's probability is its relative frequency.

mod counts;
mod lexicon;

use anyhow::{Result, ensure};

pub(crate) use counts::ProductionCounts;
pub use lexicon::LexiconModel;

use super::source::Treebank;
use super::transform::Binarisation;
use crate::grammar::Grammar;

/// How a grammar is read off trees. The default is that of `mcfg-induce`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct InduceOptions {
    /// How the trees are refined and binarised first.
    pub binarisation: Binarisation,
    /// Whether they are only refined, so that each phrase gives one rule.
    pub no_binarise: bool,
    /// How the lexical rules are weighed.
    pub words: LexiconModel,
}

impl Treebank {
    /// The grammar of the trees, as `mcfg-induce` writes it. It is an error if there are none.
    pub fn induce(self, options: &InduceOptions) -> Result<Grammar> {
        let binarisation = Binarisation {
            marks_edges: true,
            ..options.binarisation.clone()
        };
        binarisation.check()?;
        let mut counts = ProductionCounts::default();
        self.for_training(|tree| match options.no_binarise {
            true => Ok(counts.add(&binarisation.refined(tree))?),
            false => Ok(counts.add(&binarisation.binarise(tree))?),
        })?;
        ensure!(
            !counts.is_empty(),
            "there are no trees to read a grammar off"
        );
        Ok(counts.into_grammar(options.words)?)
    }
}
