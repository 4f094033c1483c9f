//! `enumerate-dyck`: products to their bracket words, best first.

use std::time::Instant;

use anyhow::Result;
use clap::{Arg, Args};

use super::flags::SearchFlags;
use super::flags::stages::{EnumerationFlags, StageFlags};
use super::stage::{Measures, Takes};
use crate::cli::Progress;
use crate::derivation::Ending;
use crate::dyck::fragment::Fragments;
use crate::dyck::{Alphabet, Enumerator, Want};
use crate::stream::{CandidateWriter, Closing, Legend};

/// How many of a sentence's candidates are passed on one by one. The others go a buffer at a time.
const PROMPT_CANDIDATES: u64 = 100;

/// The flags of `enumerate-dyck`.
#[derive(Args)]
#[command(
    mut_arg(
        "budget",
        help("Stop after N units of work per sentence, the same on every machine")
    ),
    mut_arg(
        "time_limit",
        help("Stop after SECONDS per sentence; the output then depends on the machine")
    ),
    mut_arg(
        "fast",
        help("With --multiple, give up exactness as soon as a sentence proves hard")
    ),
    mut_arg(
        "portable",
        help("With --multiple, use only the instructions that every processor has")
    )
)]
pub struct Job {
    #[command(flatten)]
    enumeration: EnumerationFlags,

    #[command(flatten)]
    search: SearchFlags,

    #[command(flatten)]
    stage: StageFlags,
}

/// Replaces a flag's help. The search's own is true of only one of the enumerators.
fn help(text: &'static str) -> impl FnOnce(Arg) -> Arg {
    move |flag| flag.help(text).long_help(None)
}

impl Job {
    /// Runs the tool.
    pub fn run(self) -> Result<()> {
        let representation = self.stage.representation()?;
        let fragments = Fragments::new(&representation);
        let options = self.enumeration.options(representation.rules.weights())?;
        let mut enumerator = Enumerator::new(&fragments, options, self.search.options().search());
        let alphabet = Alphabet::of(&representation);
        let mut progress = Progress::new("sentences");
        self.stage.write(false, |output, stats| {
            let writer = &mut CandidateWriter::begin(&representation, &alphabet, output)?;
            let input = &self.stage.input;
            input.each_automaton(&Legend::new(&fragments), Takes::Products, |product| {
                let (id, started) = (&product.subject.id, Instant::now());
                let mut count = 0;
                let listing = enumerator.list(&product, Want::All, &mut |candidate| {
                    writer.candidate(id, &candidate, None)?;
                    count += 1;
                    if count <= PROMPT_CANDIDATES {
                        writer.flush()?;
                    }
                    Ok(Want::All)
                })?;
                progress.count(match listing.ending {
                    Ending::Exhausted(_) => "exhausted",
                    Ending::Stopped(_) => "stopped",
                });
                stats.write(&Measures {
                    candidates: Some(listing.count),
                    ..Measures::of(&product, started)
                })?;
                writer.close(Closing::new(product.subject, listing.ending))
            })
        })?;
        progress.finish();
        Ok(())
    }
}
