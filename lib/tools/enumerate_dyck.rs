//! `enumerate-dyck`: products to their bracket words, best first.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::{Args, ValueHint};

use super::flags::SearchFlags;
use super::stage::{Measures, StreamFlags, Takes};
use crate::cli::{OutputFlag, Progress, StatsFlag};
use crate::dyck::fragment::Fragments;
use crate::dyck::{Alphabet, Candidate, Consumer, Ending, EnumerationFlags, Enumerator};
use crate::repr::Representation;
use crate::stream::{CandidateWriter, Closing, Legend};

/// How many of a sentence's candidates are passed on one by one. The others go a buffer at a time.
const PROMPT_CANDIDATES: u64 = 100;

/// The flags of `enumerate-dyck`.
#[derive(Args)]
pub struct Job {
    /// The representation, from cs-extract
    #[arg(value_name = "REP", value_hint = ValueHint::FilePath)]
    representation: PathBuf,

    #[command(flatten)]
    enumeration: EnumerationFlags,

    #[command(flatten)]
    search: SearchFlags,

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
        let fragments = Fragments::new(&representation);
        let mut enumerator = Enumerator::new(&fragments, self.enumeration, self.search.options())?;
        let (mut output, mut stats) = (self.output.text()?, self.stats.open()?);
        let alphabet = Alphabet::of(&representation);
        let mut writer = CandidateWriter::begin(&representation, &alphabet, &mut output)?;
        let mut progress = Progress::new("sentences");
        self.stream
            .each_automaton(&Legend::new(&fragments), Takes::Products, |product| {
                let started = Instant::now();
                let mut printer = Printer {
                    id: &product.subject.id,
                    writer: &mut writer,
                    count: 0,
                };
                let listing = enumerator.list(&product, &mut printer)?;
                progress.count(if let Ending::Exhausted(_) = listing.ending {
                    "exhausted"
                } else {
                    "stopped"
                });
                stats.write(&Measures {
                    candidates: Some(listing.count),
                    ..Measures::of(&product, started)
                })?;
                writer.close(Closing::new(product.subject, listing.ending))
            })?;
        progress.finish();
        output.finish()?;
        stats.finish()
    }
}

struct Printer<'p, 'w> {
    id: &'p str,
    writer: &'p mut CandidateWriter<'w>,
    count: u64,
}

impl Consumer for Printer<'_, '_> {
    fn wants_inconsistent(&self) -> bool {
        true
    }

    fn take(&mut self, candidate: Candidate) -> Result<ControlFlow<()>> {
        self.writer.candidate(self.id, &candidate, None)?;
        self.count += 1;
        if self.count <= PROMPT_CANDIDATES {
            self.writer.flush()?;
        }
        Ok(ControlFlow::Continue(()))
    }
}
