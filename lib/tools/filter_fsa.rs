//! `filter-fsa`: sentences to filter automata.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::{Args, ValueHint};

use super::flags::SentenceFlags;
use super::stage::Measures;
use crate::automaton::Lattice;
use crate::cli::{OutputFlag, StatsFlag};
use crate::dyck::fragment::{FilterFlag, Fragments};
use crate::repr::Representation;
use crate::stream::{AutomatonWriter, FormatFlag, Legend};

/// The flags of `filter-fsa`.
#[derive(Args)]
pub struct Job {
    /// The representation, from cs-extract
    #[arg(value_name = "REP", value_hint = ValueHint::FilePath)]
    representation: PathBuf,

    #[command(flatten)]
    filter: FilterFlag,

    #[command(flatten)]
    sentences: SentenceFlags,

    #[command(flatten)]
    format: FormatFlag,

    #[command(flatten)]
    stats: StatsFlag,

    #[command(flatten)]
    output: OutputFlag,
}

impl Job {
    /// Runs the tool.
    pub fn run(self) -> Result<()> {
        let representation = Representation::open(&self.representation)?;
        let (mut output, mut stats) = (self.format.format.open(&self.output)?, self.stats.open()?);
        let fragments = Fragments::new(&representation);
        let legend = Legend::new(&fragments);
        let mut writer = AutomatonWriter::begin(self.format.format, &legend, &mut output)?;
        for sentence in self.sentences.read() {
            let (sentence, started) = (sentence?, Instant::now());
            let lattice = Lattice::new(sentence.acceptor, &representation.rules);
            let filter = self.filter.filter.build(sentence.id, &lattice, &fragments);
            stats.write(&Measures::of(&filter, started))?;
            writer.write(&filter, &legend)?;
        }
        writer.end()?;
        output.finish()?;
        stats.finish()
    }
}
