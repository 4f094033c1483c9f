//! `to-deriv`: bracket words to derivations, and back.

use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::{Args, ValueHint};

use super::flags::RecordFlags;
use super::stage::{Measures, StreamFlags};
use crate::cli::{OutputFlag, Progress, StatsFlag};
use crate::derivation::Records;
use crate::dyck::fragment::{Fragments, Subject};
use crate::dyck::{Alphabet, Ending, Repairer, Report};
use crate::io::inputs;
use crate::repr::Representation;
use crate::stream::{CandidateReader, CandidateWriter, Closing, ParseReader, ParseRecord, Record};

/// The flags of `to-deriv`.
#[derive(Args)]
pub struct Job {
    /// The representation, from cs-extract
    #[arg(value_name = "REP", value_hint = ValueHint::FilePath)]
    representation: PathBuf,

    #[command(flatten)]
    records: RecordFlags,

    /// Give a repaired tree for each sentence without a derivation
    #[arg(long)]
    fallback: bool,

    /// Go the other way: read derivations as --format jsonl has them, and write their bracket words
    #[arg(long, conflicts_with_all = ["k", "format", "raw_labels", "fallback", "stats"])]
    reverse: bool,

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
        let alphabet = Alphabet::of(&representation);
        let mut output = self.output.text()?;
        if self.reverse {
            self.write_words(&representation, &alphabet, &mut output)?;
            return Ok(output.finish()?);
        }
        let mut stats = self.stats.open()?;
        let fragments = Fragments::new(&representation);
        let mut repairer = Repairer::new(&fragments);
        let mut progress = Progress::new("sentences");
        for input in inputs(&self.stream.files) {
            let mut reader =
                CandidateReader::open(input?, self.stream.encoding, &representation, &alphabet)?;
            while let Some(first) = reader.read()? {
                let id = first.id().to_owned();
                let records = Records::new(
                    self.records.options(),
                    &representation.rules,
                    &id,
                    &mut output,
                );
                let measures = self.answer(
                    first,
                    &mut reader,
                    Report::new(&representation, records),
                    &mut repairer,
                )?;
                output.flush()?;
                measures
                    .status
                    .into_iter()
                    .for_each(|status| progress.count(status));
                stats.write(&measures)?;
            }
        }
        progress.finish();
        output.finish()?;
        stats.finish()
    }

    /// Reads the rest of one sentence's records, and writes its results.
    fn answer(
        &self,
        mut record: Record,
        reader: &mut CandidateReader,
        mut report: Report,
        repairer: &mut Repairer,
    ) -> Result<Measures> {
        let (mut count, mut time) = (0, Duration::ZERO);
        loop {
            let started = Instant::now();
            match record {
                Record::Candidate {
                    candidate,
                    rejection: Some(_),
                    ..
                } => report.reject(candidate),
                Record::Candidate {
                    candidate,
                    rejection: None,
                    ..
                } => report.accept(candidate)?,
                Record::End(Closing {
                    subject,
                    ending,
                    nearest,
                    fallback,
                }) => {
                    nearest
                        .into_iter()
                        .for_each(|candidate| report.reject(candidate));
                    let status = report.close(
                        &subject,
                        ending,
                        (self.fallback || fallback).then_some(repairer),
                    )?;
                    let measures = Measures::of_subject(&subject, time + started.elapsed());
                    return Ok(Measures {
                        status: Some(status.name()),
                        candidates: Some(count),
                        ..measures
                    });
                }
            }
            report.flush()?;
            (count, time) = (count + 1, time + started.elapsed());
            record = reader.read_within_sentence()?;
        }
    }

    fn write_words(
        &self,
        representation: &Representation,
        alphabet: &Alphabet,
        output: &mut dyn Write,
    ) -> Result<()> {
        let mut writer = CandidateWriter::begin(representation, alphabet, output)?;
        let cut_short = |subject| {
            Closing::new(
                subject,
                Ending::Stopped("no more derivations were given".into()),
            )
        };
        let mut open: Option<Subject> = None;
        for input in inputs(&self.stream.files) {
            let mut reader = ParseReader::open(input?, self.stream.encoding, representation)?;
            while let Some(ParseRecord {
                id,
                rank,
                tokens,
                content,
            }) = reader.read()?
            {
                if let Some(subject) = open.take_if(|subject| subject.id != id || rank == 1) {
                    writer.close(cut_short(subject))?;
                }
                let subject = open.take().unwrap_or(Subject {
                    id,
                    tokens,
                    tags: Vec::new(),
                });
                match content {
                    Ok(candidate) => {
                        writer.candidate(&open.insert(subject).id, &candidate, None)?;
                        writer.flush()?;
                    }
                    Err(ending) => writer.close(Closing::new(subject, ending))?,
                }
            }
        }
        open.map_or(Ok(()), |subject| writer.close(cut_short(subject)))
    }
}
