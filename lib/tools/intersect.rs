//! `intersect`: filter automata to their products with the generator.

use std::time::Instant;

use anyhow::Result;
use clap::Args;

use super::flags::stages::{FormatFlag, GeneratorFlags, StageFlags};
use super::stage::{Measures, Takes};
use crate::dyck::fragment::Fragments;
use crate::stream::{AutomatonFormat, Legend};

/// The flags of `intersect`.
#[derive(Args)]
pub struct Job {
    #[command(flatten)]
    generator: GeneratorFlags,

    #[command(flatten)]
    format: FormatFlag,

    #[command(flatten)]
    stage: StageFlags,
}

impl Job {
    /// Runs the tool.
    pub fn run(self) -> Result<()> {
        let representation = self.stage.representation()?;
        let fragments = Fragments::new(&representation);
        let legend = Legend::new(&fragments);
        let (input, format) = (&self.stage.input, self.format.format);
        let is_binary = format == AutomatonFormat::Binary;
        self.stage.write(is_binary, |output, stats| {
            format.begin(&legend, output)?;
            input.each_automaton(&legend, Takes::Filters, |filter| {
                let started = Instant::now();
                let product = filter.intersect(self.generator.kind(), &fragments);
                stats.write(&Measures::of(&product, started))?;
                format.write(&product, &legend, output)
            })?;
            format.end(output)
        })
    }
}
