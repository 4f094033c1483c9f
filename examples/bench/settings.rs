//! The benchmark's command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Parser, ValueEnum};

/// Times mdyck's tools, which must be on the PATH, and the peers that are named.
#[derive(Parser)]
pub struct Settings {
    /// The folder to work in, which gets the tables and plots
    #[arg(long)]
    pub out: PathBuf,
    /// A grammar in any notation
    #[arg(long)]
    pub grammar: PathBuf,
    /// Its lexicon, if that is kept apart
    #[arg(long)]
    pub lexicon: Option<PathBuf>,
    /// Sentences, one to a line
    #[arg(long)]
    pub sentences: PathBuf,
    /// A second set with long ones among them
    #[arg(long)]
    pub long_sentences: Option<PathBuf>,
    /// The folder of real treebanks and grammars
    #[arg(long)]
    pub data: Option<PathBuf>,
    /// A folder with the executables of another version, to time them too
    #[arg(long)]
    pub baseline: Option<PathBuf>,
    /// rustomata's executable
    #[arg(long)]
    pub rustomata: Option<PathBuf>,
    /// disco-dop's executable
    #[arg(long, requires = "discodop_model")]
    pub discodop: Option<PathBuf>,
    /// What `discodop runexp` made of the treebank behind the grammar
    #[arg(long)]
    pub discodop_model: Option<PathBuf>,
    /// How many runs a median is taken of
    #[arg(long, default_value = "3")]
    pub runs: NonZeroUsize,
    /// The same for the peers, if it differs
    #[arg(long)]
    pub peer_runs: Option<NonZeroUsize>,
    /// By default, all that are possible
    pub sections: Vec<Section>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Section {
    /// Compiling the grammar, and a run on one short sentence
    Compile,
    /// The sentences, beside both peers
    Peers,
    /// The long sentences beside disco-dop, and the slowest of them alone
    Long,
    /// Two threads against one
    Threads,
    /// The 100 and 10,000 best against the best
    Ranks,
    /// The chart against the machine's min-add rate
    Chart,
    /// The pipeline and the published parser
    Stages,
    /// Ten times the sentences, and ten times the grammar
    Scale,
    /// The copy language at growing lengths
    Copy,
    /// The chart on very long sentences
    Cliff,
    /// Grammars under which the search's bounds fail
    Hard,
    /// Sums under a treebank grammar
    Sums,
    /// Training a parser
    Training,
    /// Parsing with it, its sums and its accuracy
    Trained,
    /// Flat, induced, Minimalist and context-free grammars
    Suite,
    /// Surprisal under a Minimalist grammar
    Surprisal,
    /// Lattices against their sentences
    Lattices,
}

impl Section {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn needs_data(self) -> bool {
        use Section::{Cliff, Lattices, Suite, Sums, Surprisal, Trained, Training};
        matches!(
            self,
            Cliff | Sums | Training | Trained | Suite | Surprisal | Lattices
        )
    }
}
