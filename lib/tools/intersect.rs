//! `intersect`: filter automata to their products with the generator.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::{Args, ValueHint};

use super::stage::{Measures, StreamFlags, Takes};
use crate::cli::{OutputFlag, StatsFlag};
use crate::dyck::fragment::{Fragments, GeneratorFlags};
use crate::repr::Representation;
use crate::stream::{AutomatonWriter, FormatFlag, Legend};

/// The flags of `intersect`.
#[derive(Args)]
pub struct Job {
    /// The representation, from cs-extract
    #[arg(value_name = "REP", value_hint = ValueHint::FilePath)]
    representation: PathBuf,

    #[command(flatten)]
    generator: GeneratorFlags,

    #[command(flatten)]
    format: FormatFlag,

    #[command(flatten)]
    stream: StreamFlags,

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
        self.stream
            .each_automaton(&legend, Takes::Filters, |filter| {
                let started = Instant::now();
                let product = filter.intersect(self.generator.kind(), &fragments);
                stats.write(&Measures::of(&product, started))?;
                writer.write(&product, &legend)
            })?;
        writer.end()?;
        output.finish()?;
        stats.finish()
    }
}
