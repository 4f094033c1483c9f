//! `filter-fsa`: sentences to filter automata.

use std::time::Instant;

use anyhow::{Result, bail};
use clap::Args;

use super::flags::SentenceFlags;
use super::flags::stages::{FilterFlag, FormatFlag, StageFlags};
use super::stage::Measures;
use crate::automaton::{Form, Lattice};
use crate::bad_option::BadOption;
use crate::cli::warnings;
use crate::dyck::fragment::Fragments;
use crate::io::NO_SPAN_COSTS;
use crate::stream::{AutomatonFormat, Legend};

/// The flags of `filter-fsa`.
#[derive(Args)]
pub struct Job {
    #[command(flatten)]
    filter: FilterFlag,

    #[command(flatten)]
    format: FormatFlag,

    #[command(flatten)]
    stage: StageFlags<SentenceFlags>,
}

impl Job {
    /// Runs the tool.
    pub fn run(self) -> Result<()> {
        if self.stage.input.form() == Form::Priced {
            bail!(BadOption::new(NO_SPAN_COSTS));
        }
        let representation = self.stage.representation()?;
        if representation.scorer.is_some() {
            warnings().warn(
                "the stage filters cannot carry span costs, so they use this parser's grammar without its scorer; cs-parse uses both",
            );
        }
        let fragments = Fragments::new(&representation);
        let legend = Legend::new(&fragments);
        let format = self.format.format;
        let is_binary = format == AutomatonFormat::Binary;
        self.stage.write(is_binary, |output, stats| {
            format.begin(&legend, output)?;
            for sentence in self.stage.input.read() {
                let (sentence, started) = (sentence?, Instant::now());
                let lattice = Lattice::new(sentence.acceptor, &representation.rules);
                let filter = self.filter.filter.build(sentence.id, &lattice, &fragments);
                stats.write(&Measures::of(&filter, started))?;
                format.write(&filter, &legend, output)?;
            }
            format.end(output)
        })
    }
}
