//! `mcfg-induce`: the canonical grammar of a treebank.

use anyhow::{Result, ensure};
use clap::Args;

use crate::cli::{OutputFlag, warn};
use crate::grammar::Target;
use crate::treebank::{Cleaning, Counts, LexiconModel, MarkovFlags, Punctuation, Refusal, Source};

/// The flags of `mcfg-induce`.
#[derive(Args, Debug)]
pub struct Job {
    #[command(flatten)]
    markov: MarkovFlags,

    /// Give each phrase one rule, however many children it has
    #[arg(long, conflicts_with_all = ["horizontal", "head_rules"])]
    no_binarise: bool,

    /// How to weigh the lexical rules
    #[arg(long, value_name = "MODEL", default_value = "smoothed")]
    words: LexiconModel,

    #[command(flatten)]
    cleaning: Cleaning,

    #[command(flatten)]
    source: Source,

    #[command(flatten)]
    output: OutputFlag,
}

impl Job {
    /// Counts the rules of all trees, and writes the grammar.
    pub fn run(self) -> Result<()> {
        let mut output = self.output.text()?;
        let counts = self.count()?;
        ensure!(
            !counts.is_empty(),
            "there are no trees to read a grammar off"
        );
        Target::Canonical.write(&counts.into_grammar(self.words)?, &mut output)?;
        Ok(output.finish()?)
    }

    fn count(&self) -> Result<Counts> {
        let binarisation = self.markov.load(self.source.encoding())?;
        let cleaning = self.cleaning.by_default(Punctuation::Move);
        let (mut counts, mut unused, mut has_traces) = (Counts::default(), 0, false);
        self.source.for_each(cleaning, |mut entry| {
            if !Counts::can_use(&entry.tree) {
                unused += 1;
                return Ok(());
            }
            has_traces |= Counts::has_traces(&entry.tree);
            let tree = Counts::prune(entry.tree);
            entry.tree = if self.no_binarise {
                binarisation.refine(tree)
            } else {
                binarisation.binarise(tree)
            };
            counts
                .add(&entry.tree)
                .map_err(|cause| Refusal::BadTree(entry.fault(cause)))
        })?;
        if unused > 0 {
            warn(format_args!(
                "trees left out as NOPARSE or without tokens: {unused}"
            ));
        }
        if has_traces {
            warn("the trees have traces, which become words of the grammar; use --remove-traces");
        }
        Ok(counts)
    }
}
